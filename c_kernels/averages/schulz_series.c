// Averages over bare Schulz spheres at low k, where the closed forms cancel as
// k^-6: Taylor series in k, whose coefficients are moments.

#define SERIES_TOLERANCE 2e-15

// The series converge for k s^2 < 1. At this switch the closed forms have lost 4 or 5 digits.
INLINE int series_applies(const Schulz *schulz, double k)
{
  return k*(1.0 + 4.0*schulz->variance) < 1.0;
}

// Sums over n of (ik)^n <x^(p+n+3)>/(n+3)!, times 1, n + 1 and (n - 1)(n + 2).
typedef struct {
  Complex flat, linear, quadratic;
  double first, second;  // <x^(p+1)> and <x^(p+2)>
} Series;

INLINE Series moment_series(double variance, double p, double moment, double k)
{
  Series s;
  s.flat = s.linear = s.quadratic = cx(0.0, 0.0);
  s.first = moment*(1.0 + p*variance);
  s.second = s.first*(1.0 + (p + 1.0)*variance);
  double even = s.second*(1.0 + (p + 2.0)*variance)*(1.0/6.0);
  const double negligible = SERIES_TOLERANCE*even*k*k*k;  // <u^2> starts at n = 3
  for (double n = 0.0; fabs(even) > negligible; n += 2.0) {
    const double odd = even*(k*(1.0 + (p + n + 3.0)*variance)/(n + 4.0));
    s.flat = cx_add(s.flat, cx(even, odd));
    s.linear = cx_add(s.linear, cx((n + 1.0)*even, (n + 2.0)*odd));
    s.quadratic = cx_add(s.quadratic, cx((n - 1.0)*(n + 2.0)*even, n*(n + 3.0)*odd));
    even = odd*(-k*(1.0 + (p + n + 4.0)*variance)/(n + 5.0));
  }
  return s;
}

// <x^(p+1) j0(X) exp(iX)>
INLINE Complex first_with_j0(const Series *s, double k)
{
  return cx(s->first - k*k*s->flat.re, k*(0.5*s->second - k*s->flat.im));
}

// <x^(p+2) j0(X) exp(iX)>
INLINE Complex second_with_j0(const Series *s, double k)
{
  const Complex tail = cx_add_scaled(s->linear, 2.0, s->flat);
  return cx(s->second - k*tail.im, k*tail.re);
}

// <u^2>, from the series with p = 0.
INLINE double sphere_intensity(const Series *s, double k)
{
  return -72.0*s->quadratic.im/(k*k*k);
}

INLINE void set_hard_columns_by_series(const Sizes *sizes, const Schulz *schulz,
  double k, Averages *a)
{
  const double variance = schulz->variance, p = sizes->exponent;
  const Series s = moment_series(variance, 0.0, 1.0, k);
  const Complex rising = cx_add_scaled(s.quadratic, 2.0, s.flat);  // times n (n + 1)
  a->uu = sphere_intensity(&s, k);
  a->u.one = cx_scale(6.0, s.linear);
  a->u.s = cx_add_scaled(cx_scale(1.0 + 3.0*variance, a->u.one), 6.0*variance, rising);
  a->v.one = second_with_j0(&s, k);
  a->v.s = cx_add_scaled(cx_add_scaled(rising, 4.0, s.linear), 2.0, s.flat);
  if (p == 1.0) {
    a->u.y = a->u.s;
    a->v.y = a->w.y = a->v.s;
    a->w.one = a->v.one;
  } else {
    const Series y = p == 0.0 ? s : moment_series(variance, p, schulz->y, k);
    const Series yy = p == 0.0 ? s : moment_series(variance, 2.0*p, schulz->yy, k);
    a->u.y = cx_scale(6.0, y.linear);
    a->v.y = second_with_j0(&y, k);
    a->w.one = first_with_j0(&y, k);
    a->w.y = first_with_j0(&yy, k);
  }
  a->w.s = a->v.y;
}
