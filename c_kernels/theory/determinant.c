// The dyadic determinant, eq. (f7), and Vrij's sum over its cofactors, eq. (f10).

// Past the spinodal the formulas give a plausible mirror image of the stable
// states. A wall that grows with the distance turns a fit back instead.
#define WALL_HEIGHT 1e6
#define DENSEST_PACKING 0.9

// K_ij = adhesion Y_i Y_j. If is_linear, Y = y_constant + y_slope sigma, so the
// third dyad is a combination of the other two.
typedef struct {
  double adhesion;
  int is_linear;
  double y_constant, y_slope;
} Stickiness;

// Ratios of the cofactors of the first row: C_alpha of eq. (d5).
typedef struct {
  Complex first, second, third;
} Cofactors;

// factor first + weight second
INLINE Column combine(Complex factor, const Column *first, double weight, const Column *second)
{
  Column c;
  c.one = cx_add_scaled(cx_mul(factor, first->one), weight, second->one);
  c.s = cx_add_scaled(cx_mul(factor, first->s), weight, second->s);
  c.y = cx_add_scaled(cx_mul(factor, first->y), weight, second->y);
  return c;
}

INLINE Column scaled(double weight, const Column *column)
{
  Column c;
  c.one = cx_scale(weight, column->one);
  c.s = cx_scale(weight, column->s);
  c.y = cx_scale(weight, column->y);
  return c;
}

// The 3x3 determinant of eq. (sp5), which Model I shares with Model II.
INLINE Cofactors expand_3x3(const Column *f, Column alpha, Column beta, const Column *delta,
  const Stickiness *sticky)
{
  add_column(&alpha, sticky->y_constant, 1.0, 1.0, delta);
  add_column(&beta, sticky->y_slope, 1.0, 1.0, delta);
  alpha.one.re += 1.0;
  beta.s.re += 1.0;
  const Complex inverse = cx_inverse(cx_minor(alpha.one, beta.one, alpha.s, beta.s));
  Cofactors c;
  c.first = cx_mul(inverse, cx_minor(beta.one, f->one, beta.s, f->s));
  c.second = cx_mul(inverse, cx_minor(f->one, alpha.one, f->s, alpha.s));
  c.third = cx_add_scaled(cx_scale(sticky->y_constant, c.first), sticky->y_slope, c.second);
  return c;
}

// The three 2x2 minors of two columns, with alternating signs.
INLINE Column minors(const Column *a, const Column *b)
{
  Column m;
  m.one = cx_minor(a->s, b->s, a->y, b->y);
  m.s = cx_minor(a->y, b->y, a->one, b->one);
  m.y = cx_minor(a->one, b->one, a->s, b->s);
  return m;
}

// The determinant of a column and the two whose minors are given.
INLINE Complex expand(const Column *a, const Column *m)
{
  return cx_add(cx_mul_add(a->one, m->one, a->s, m->s), cx_mul(a->y, m->y));
}

INLINE Cofactors expand_4x4(const Column *f, Column alpha, Column beta, Column delta)
{
  alpha.one.re += 1.0;
  beta.s.re += 1.0;
  delta.y.re += 1.0;
  const Column right = minors(&beta, &delta), left = minors(&alpha, f);
  const Complex inverse = cx_scale(-1.0, cx_inverse(expand(&alpha, &right)));
  Cofactors c;
  c.first = cx_mul(inverse, expand(f, &right));
  c.second = cx_mul(inverse, expand(&delta, &left));
  c.third = cx_mul(cx_scale(-1.0, inverse), expand(&beta, &left));
  return c;
}

// adhesion over its value at the spinodal, from det Q(0). `density` is (pi/6) rho.
INLINE double spinodal_depth(const Moments *m, double density, double packing, double adhesion)
{
  const double ssy = density*m->ssy;
  return adhesion*(12.0*density*m->syy - 36.0*ssy*ssy/(1.0 + 2.0*packing));
}

// R(k)/rho, with whatever factor the averages share.
INLINE double coherent_sum(const Averages *a, double k, double packing, const Stickiness *sticky)
{
  const double density = packing/a->moments.sss;
  const double depth = larger(spinodal_depth(&a->moments, density, packing, sticky->adhesion),
    packing*(1.0/DENSEST_PACKING));
  if (depth >= 1.0) return WALL_HEIGHT*smaller(depth, 1e100)*a->ff;

  // eq. (f4): alpha = per_u u, beta = 3 per_u v + lever alpha, delta = per_w w + drag alpha
  const double per_u = density/(1.0 - packing), per_w = -12.0*density*sticky->adhesion;
  const double drag = per_w*a->moments.sy;
  const Complex lever = cx(3.0*per_u*a->moments.ss, -0.5*k);
  const Column alpha = scaled(per_u, &a->u);
  const Column beta = combine(lever, &alpha, 3.0*per_u, &a->v);
  Column delta = scaled(per_w, &a->w);
  add_column(&delta, drag, 1.0, 1.0, &alpha);
  const Cofactors c = sticky->is_linear ? expand_3x3(&a->f, alpha, beta, &delta, sticky)
    : expand_4x4(&a->f, alpha, beta, delta);

  // <|F + of_u u + of_v v + of_w w|^2>
  const Complex of_u = cx_scale(per_u,
    cx_add_scaled(cx_add(c.first, cx_mul(lever, c.second)), drag, c.third));
  const Complex of_v = cx_scale(3.0*per_u, c.second), of_w = cx_scale(per_w, c.third);
  const double with_v_or_w = cx_dot(of_v, of_v)*a->v.s.im + cx_dot(of_w, of_w)*a->w.y.im
    + 2.0*(of_v.re*a->f.s.im + of_w.re*a->f.y.im + cx_dot(of_v, of_w)*a->v.y.im
      + cx_dot(of_u, of_v)*a->u.s.im + cx_dot(of_u, of_w)*a->u.y.im);
  const double sum = a->ff + 2.0*of_u.re*a->fu + cx_dot(of_u, of_u)*a->uu + 2.0/k*with_v_or_w;
  // within rounding of the spinodal the determinant can be 0
  return sum < 1e40*a->ff ? larger(sum, 0.0) : WALL_HEIGHT*a->ff;
}
