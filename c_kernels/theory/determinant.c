// The dyadic determinant, eq. (f7), expanded along its first row.

// Ratios of the cofactors of the first row: C_alpha of eq. (d5).
typedef struct {
  Complex first, second, third;
} Cofactors;

// With two dyads, as in eq. (sp5). Only the rows 1 and sigma are read.
INLINE void expand_3x3(const Column *f, Column *alpha, Column *beta, Cofactors *c,
  Complex *determinant)
{
  alpha->one.re += 1.0;
  beta->s.re += 1.0;
  LET(inverse, MINOR(alpha->one, beta->one, alpha->s, beta->s));
  SET(*determinant, OF(inverse));
  invert(&inverse);
  LET(first, MINOR(beta->one, f->one, beta->s, f->s));
  LET(second, MINOR(f->one, alpha->one, f->s, alpha->s));
  SET(c->first, MUL(inverse, first));
  SET(c->second, MUL(inverse, second));
}

// The three 2x2 minors of two columns, with alternating signs.
INLINE void set_minors(Column *m, const Column *a, const Column *b)
{
  SET(m->one, MINOR(a->s, b->s, a->y, b->y));
  SET(m->s, MINOR(a->y, b->y, a->one, b->one));
  SET(m->y, MINOR(a->one, b->one, a->s, b->s));
}

// The determinant of a column and the two whose minors are given.
#define EXPAND(a, m) PLUS(PLUS(MUL(a->one, m.one), MUL(a->s, m.s)), MUL(a->y, m.y))

INLINE void expand_4x4(const Column *f, Column *alpha, Column *beta, Column *delta, Cofactors *c,
  Complex *determinant)
{
  alpha->one.re += 1.0;
  beta->s.re += 1.0;
  delta->y.re += 1.0;
  Column right, left;
  set_minors(&right, beta, delta);
  set_minors(&left, alpha, f);
  LET(inverse, EXPAND(alpha, right));
  SET(*determinant, OF(inverse));
  invert(&inverse);
  LET(negated, TIMES(-1.0, inverse));
  LET(first, EXPAND(f, right));
  LET(second, EXPAND(delta, left));
  LET(third, EXPAND(beta, left));
  SET(c->first, MUL(negated, first));
  SET(c->second, MUL(negated, second));
  SET(c->third, MUL(inverse, third));
}

// Vrij's sum, eq. (f10): <|F + of_u u + of_v v + of_w w|^2>
INLINE double mean_square(const Averages *a, double k,
  const Complex *of_u, const Complex *of_v, const Complex *of_w)
{
  const double with_v_or_w = DOT(*of_v, *of_v)*a->v.s.im + DOT(*of_w, *of_w)*a->w.y.im
    + 2.0*(of_v->re*a->f.s.im + of_w->re*a->f.y.im + DOT(*of_v, *of_w)*a->v.y.im
      + DOT(*of_u, *of_v)*a->u.s.im + DOT(*of_u, *of_w)*a->u.y.im);
  return a->ff + 2.0*of_u->re*a->fu + DOT(*of_u, *of_u)*a->uu + 2.0/k*with_v_or_w;
}
