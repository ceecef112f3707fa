// The size averages that fill the determinant, and their closed forms in twisted moments.
//
// With X = k sigma/2, the columns of eq. (f9) are F and multiples of
//     u = sigma^3 3 j1(X)/X,    v = sigma^2 j0(X),    w = sigma Y j0(X).

// <h exp(iX)>, <h sigma exp(iX)> and <h Y exp(iX)> for one column h.
typedef struct {
  Complex one, s, y;
} Column;

// Only ratios to <sigma^3> matter, so the averages may share any factor.
// The other products of eq. (f10) need no place here:
// <h v> = (2/k) Im <h sigma exp(iX)> and <h w> = (2/k) Im <h Y exp(iX)>.
typedef struct {
  Column f, u, v, w;
  double ff, fu, uu;
  Moments moments;
} Averages;

INLINE Averages no_averages(void)
{
  Averages a;
  a.f.one = a.f.s = a.f.y = cx(0.0, 0.0);
  a.u = a.v = a.w = a.f;
  a.ff = a.fu = a.uu = 0.0;
  a.moments.ss = a.moments.sss = a.moments.sy = a.moments.ssy = a.moments.syy = 0.0;
  return a;
}

// sum += weight column, with the rows of sigma and Y rescaled.
INLINE void add_column(Column *sum, double weight, double s, double y, const Column *column)
{
  sum->one = cx_add_scaled(sum->one, weight, column->one);
  sum->s = cx_add_scaled(sum->s, weight*s, column->s);
  sum->y = cx_add_scaled(sum->y, weight*y, column->y);
}

// <h u>, from u = 3 (sin X - X cos X) r^3 with r = 2/k. Cancels as X^-2.
INLINE double overlap_with_u(const Column *h, double r)
{
  return 3.0*r*r*(r*h->one.im - h->s.re);
}

// <g exp(iX) sin X>, from <g exp(2iX)> and <g>.
INLINE Complex with_sine(Complex twisted, Complex plain)
{
  return cx(0.5*(twisted.im - plain.im), 0.5*(plain.re - twisted.re));
}

// <g u exp(iX)>, from <g exp(iX) sin X>, <g sigma exp(2iX)> and <g sigma>.
INLINE Complex with_u(double r, Complex sine, Complex twisted, Complex plain)
{
  return cx_scale(3.0*r*r, cx_add_scaled(cx_scale(r, sine), -0.5, cx_add(twisted, plain)));
}

// Columns u, v and w from moments of sigma, twisted at omega = k and plain.
INLINE void set_hard_columns(double k, const Twisted *t, const Twisted *plain, Averages *a)
{
  const double r = 2.0/k;
  const Complex s = with_sine(t->x, plain->x), y = with_sine(t->y, plain->y);
  a->u.one = with_u(r, with_sine(t->one, plain->one), t->x, plain->x);
  a->u.s = with_u(r, s, t->xx, plain->xx);
  a->u.y = with_u(r, y, t->xy, plain->xy);
  a->v.one = cx_scale(r, s);
  a->v.s = cx_scale(r, with_sine(t->xx, plain->xx));
  a->v.y = a->w.s = cx_scale(r, with_sine(t->xy, plain->xy));
  a->w.one = cx_scale(r, y);
  a->w.y = cx_scale(r, with_sine(t->yy, plain->yy));
  a->uu = overlap_with_u(&a->u, r);
}

// Moments of x at the frequencies where exp(iX) and a form factor's wave meet.
typedef struct {
  Twisted plain;       // 0
  Twisted hard;        // k
  Twisted sum;         // k/2 + frequency
  Twisted difference;  // k/2 - frequency
  Twisted doubled;     // 2 frequency
} Spectrum;

INLINE Spectrum no_spectrum(void)
{
  Spectrum s;
  s.plain.one = s.plain.x = s.plain.xx = s.plain.y = s.plain.xy = s.plain.yy = cx(0.0, 0.0);
  s.hard = s.sum = s.difference = s.doubled = s.plain;
  return s;
}

// With core ratio 1 the form factor's frequency is k/2, and brings no new moments.
INLINE void set_concentric(Spectrum *s)
{
  s->sum = s->doubled = s->hard;
  s->difference = s->plain;
}

// 2 <g F exp(ikx/2)>, from the moments of g and g x at the sum and the difference.
INLINE Complex with_wave(const Wave *f, Complex sum, Complex sum_x,
  Complex difference, Complex difference_x)
{
  return cx_add(cx_mul_add(f->offset, sum, f->slope, sum_x),
    cx_mul_add(cx_conj(f->offset), difference, cx_conj(f->slope), difference_x));
}

// The part of <F^2> that does not oscillate.
INLINE double envelope(const Wave *f, const Twisted *plain)
{
  return 0.5*(cx_dot(f->offset, f->offset)*plain->one.re
    + 2.0*cx_dot(f->offset, f->slope)*plain->x.re + cx_dot(f->slope, f->slope)*plain->xx.re);
}

// Returns the envelope of <F^2>.
INLINE double set_form_column(const Particle *particle, double shell, double k,
  const Spectrum *spectrum, Averages *a)
{
  const Wave wave = wave_of(particle, k, shell), *f = &wave;
  const Twisted *p = &spectrum->sum, *m = &spectrum->difference, *d = &spectrum->doubled;
  const Complex phase = shell == 0.0 ? cx(0.5, 0.0) : cx_polar(0.5, 0.5*k*shell);
  a->f.one = cx_mul(phase, with_wave(f, p->one, p->x, m->one, m->x));
  a->f.s = cx_add_scaled(cx_mul(phase, with_wave(f, p->x, p->xx, m->x, m->xx)), shell, a->f.one);
  a->f.y = cx_mul(phase, with_wave(f, p->y, p->xy, m->y, m->xy));
  a->fu = overlap_with_u(&a->f, 2.0/k);
  const Complex ripple = cx_mul_add(f->offset, cx_mul_add(f->offset, d->one, f->slope, d->x),
    f->slope, cx_mul_add(f->offset, d->x, f->slope, d->xx));
  const double smooth = envelope(f, &spectrum->plain);
  a->ff = smooth + 0.5*ripple.re;
  return smooth;
}

// Everything but the moments. Returns the envelope of <F^2>.
INLINE double set_columns(const Particle *particle, double shell, double k,
  const Spectrum *spectrum, Averages *a)
{
  const Twisted twisted = over_hard_diameter(&spectrum->hard, shell, k);
  const Twisted plain = over_hard_diameter(&spectrum->plain, shell, 0.0);
  set_hard_columns(k, &twisted, &plain, a);
  return set_form_column(particle, shell, k, spectrum, a);
}
