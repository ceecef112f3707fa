// The three dyads of hard spheres with a Yukawa tail. The rows are 1, sigma and the screened
// charge Y. The first two columns are those of Model II, and the third is
//
//     delta = a [(p - ikN) u/12 + N v/2 + (W sigma j0(X) + h exp(-iX))/(kappa - ik)]
//
// with a = 2 pi rho/(kappa + Gamma), p = pi T/Delta - kappa N, h = Y - N sigma
// and W = (kappa + Gamma) Y + N + (sticky_lever T - kappa N/2) sigma.

typedef struct {
  Screening screening;
  Moments moments;                      // of the swollen cores
  struct { double one, s, y, h; } tail;  // <h>, <h sigma>, <h Y> and <h^2>
  double wall;                          // S where there is no stable fluid, and else 0
} Charges;

// Once the screening is solved, this turns the coupling of each real size from its share of the
// charge into its screened charge.
static void couple_size(Charges *c, double sigma, double *coupling, double weight)
{
  LET(size, CX(sigma, 0.0));
  LET(y, CX(*coupling, 0.0));
  screen(&c->screening, &size, &y);
  *coupling = y.re;
  sigma += c->screening.swelling;
  add_moments(&c->moments, sigma, y.re, weight);
  const double h = y.re - c->screening.n*sigma;
  c->tail.one += weight*h;
  c->tail.s += weight*h*sigma;
  c->tail.y += weight*h*y.re;
  c->tail.h += weight*h*h;
}

// `chord` is that row of the column sigma j0(X).
// Captures alpha, beta, delta, a, charges, per_u, per_v, lever, by_u, by_v, by_h, decay, n.
#define SET_YUKAWA_ROW(row, chord) do { \
  SET(alpha.row, TIMES(per_u, a->u.row)); \
  SET(beta.row, PLUS(TIMES(per_v, a->v.row), MUL(lever, alpha.row))); \
  SET(delta.row, PLUS(MUL(by_u, a->u.row), MUL(by_v, a->v.row))); \
  LET(beyond, PLUS(PLUS(TIMES(decay, a->w.row), TIMES(n, a->chord)), CX(charges->tail.row, 0.0))); \
  ADD(delta.row, MUL(by_h, beyond)); \
} while (0)

// <column h exp(iX)>. Captures a, n.
#define WITH_TAIL(column) MINUS(OF(a->column.y), TIMES(n, a->column.s))

// R(k)/rho, and det Q(k)
static double charged_sum(const Charges *charges, const Averages *a, double k, Complex *determinant)
{
  const Screening *s = &charges->screening;
  const double n = s->n, decay = s->kappa + s->gamma, p = 2.0*s->lever*s->t - s->kappa*n;
  const double per_u = s->lever*s->density/3.0, per_v = s->sticky_lever*s->density;
  const double strength = 2.0*M_PI*s->density/decay;
  LET(lever, CX(per_v*charges->moments.ss, -0.5*k));
  LET(by_h, CX(s->kappa, -k));
  invert(&by_h);
  SET(by_h, TIMES(strength, by_h));
  LET(by_u, CX(strength*p/12.0, -strength*k*n/12.0));
  LET(by_v, PLUS(CX(0.5*strength*n, 0.0), TIMES(s->sticky_lever*s->t - 0.5*s->kappa*n, by_h)));
  Column alpha, beta, delta;
  Cofactors c;
  SET_YUKAWA_ROW(one, chord);
  SET_YUKAWA_ROW(s, v.one);
  SET_YUKAWA_ROW(y, w.one);
  expand_4x4(&a->f, &alpha, &beta, &delta, &c, determinant);

  // <|F + of_u u + of_v v + of_w w + of_h (N sigma j0(X) + h exp(-iX))|^2>
  LET(of_alpha, PLUS(OF(c.first), MUL(lever, c.second)));
  LET(of_u, PLUS(TIMES(per_u, of_alpha), MUL(by_u, c.third)));
  LET(of_v, PLUS(TIMES(per_v, c.second), MUL(by_v, c.third)));
  LET(of_h, MUL(by_h, c.third));
  LET(of_w, TIMES(decay, of_h));
  const double chords = 2.0*n/k;  // <column sigma j0(X)> = (2/k) Im <column exp(iX)>
  LET(with_f, PLUS(WITH_TAIL(f), CX(chords*a->f.one.im, 0.0)));
  LET(with_u, PLUS(WITH_TAIL(u), CX(chords*a->u.one.im, 0.0)));
  LET(with_v, PLUS(WITH_TAIL(v), CX(chords*a->v.one.im, 0.0)));
  LET(with_w, PLUS(WITH_TAIL(w), CX(chords*a->w.one.im, 0.0)));
  LET(cross, PLUS(PLUS(OF(with_f), MUL(of_u, with_u)), PLUS(MUL(of_v, with_v), MUL(of_w, with_w))));
  const double own = charges->tail.h
    + n*(chords*a->chord.im + 2.0*(a->w.one.re - n*a->v.one.re));
  const double sum = mean_square(a, k, &of_u, &of_v, &of_w) + 2.0*DOT(cross, of_h)
    + DOT(of_h, of_h)*own, ideal = fabs(a->ff);
  // below 1e-15 of the ideal sum, rounding has the last word
  return charges->wall > 0.0 ? charges->wall*ideal : larger(sum, 1e-15*ideal);
}

// The same for a table. The factor on |det Q|^2 removes the tail's own pole.
INLINE double charged_fraction(const Charges *charges, const Averages *a, double k,
  double *denominator)
{
  Complex determinant;
  const double sum = charged_sum(charges, a, k, &determinant);
  *denominator = DOT(determinant, determinant)*(k*k + square(charges->screening.kappa));
  return sum;
}
