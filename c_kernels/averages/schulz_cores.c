// Schulz spheres whose core ratio is not 1. A core that is small against 1/k takes
// the Taylor series of Phi, though its hard sphere need not be small.

#define OVERLAP_TERMS 24

// The ratio of the terms in z^2j and z^(2j-2) of Phi(z).
INLINE double shape_ratio(double z, double j) { return -z*z/(2.0*j*(2.0*j + 3.0)); }

// <x^power Phi(a x) Phi(b x)>, for a whole power.
INLINE double shape_overlap(double variance, int power, double a, double b)
{
  double of_a[OVERLAP_TERMS], of_b[OVERLAP_TERMS], moment = 1.0;
  for (int p = 1; p < power; p++) moment *= 1.0 + p*variance;
  of_a[0] = of_b[0] = 1.0;
  double sum = moment, term = moment;
  for (int n = 1; n < OVERLAP_TERMS && fabs(term) > SERIES_TOLERANCE*sum; n++) {
    of_a[n] = of_a[n - 1]*shape_ratio(a, n);
    of_b[n] = of_b[n - 1]*shape_ratio(b, n);
    moment *= (1.0 + (power + 2*n - 2)*variance)*(1.0 + (power + 2*n - 1)*variance);
    term = 0.0;
    for (int j = 0; j <= n; j++) term += of_a[j]*of_b[n - j];
    term *= moment;
    sum += term;
  }
  return sum;
}

// <x^(p+3) Phi(z x) exp(iX)>, from the twisted moment of x^p. `next` gets one more x.
INLINE void small_core_series(double variance, double p, const Complex *twisted,
  double k, double z, Complex *sum, Complex *next)
{
  LET(base, CX(1.0, -0.5*k*variance));
  invert(&base);
  LET(term, OF(*twisted));
  for (int n = 0; n < 3; n++, p += 1.0) {
    LET(raise, TIMES(1.0 + p*variance, base));
    SET(term, MUL(term, raise));
  }
  const double negligible = SERIES_TOLERANCE*SERIES_TOLERANCE*DOT(term, term);
  SET(*sum, CX(0.0, 0.0));
  SET(*next, CX(0.0, 0.0));
  for (double j = 1.0; DOT(term, term) > negligible; j += 1.0, p += 2.0) {
    const double odd = 1.0 + p*variance, even = (odd + variance)*shape_ratio(z, j);
    LET(once, TIMES(odd, base));
    LET(twice, TIMES(even, base));
    ADD(*sum, OF(term));
    SET(term, MUL(term, once));
    ADD(*next, OF(term));
    SET(term, MUL(term, twice));
  }
}

INLINE void set_form_column_by_series(const Sizes *sizes, const Particle *particle,
  double k, Averages *a)
{
  const double variance = sizes->variance, core_k = particle->core_ratio*k, z = 0.5*core_k;
  const double r = 2.0/k;
  Twisted t;
  schulz_twisted(sizes, 0.5*k, &t);
  if (particle->is_point) {
    SET(a->f.one, OF(t.one));
    SET(a->f.s, OF(t.x));
    if (!sizes->is_linear) SET(a->f.y, OF(t.y));
    a->ff = 1.0;
  } else {
    Series core;
    Complex unused;
    small_core_series(variance, 0.0, &t.one, k, z, &a->f.one, &a->f.s);
    if (!sizes->is_linear) small_core_series(variance, sizes->exponent, &t.y, k, z, &a->f.y, &unused);
    sum_series(variance, 0.0, 1.0, core_k, &core);
    a->ff = SPHERE_INTENSITY(core, core_k);
  }
  a->fu = SERIES_APPLIES(sizes, 4.0*k)
    ? shape_overlap(variance, particle->is_point ? 3 : 6, z, 0.5*k) : OVERLAP_WITH_U(a->f, r);
}

static void average_schulz_cores(const Sizes *sizes, const Particle *particle,
  double k, Averages *a)
{
  const double core_k = particle->core_ratio*k;
  set_schulz_hard_columns(sizes, k, a);
  if (SERIES_APPLIES(sizes, core_k)) {
    set_form_column_by_series(sizes, particle, k, a);
    return;
  }
  Twisted sum, difference, doubled;
  schulz_twisted(sizes, 0.5*k*(1.0 + particle->core_ratio), &sum);
  schulz_twisted(sizes, 0.5*k*(1.0 - particle->core_ratio), &difference);
  schulz_twisted(sizes, core_k, &doubled);
  const double envelope = set_form_column(sizes, particle, k, &sum, &difference, &doubled, a);
  if (IS_NEAR_ZERO_OF_F(core_k*sizes->width, a->ff, envelope)) {
    sum_over_new_nodes(sizes, particle, k, a);
  }
}
