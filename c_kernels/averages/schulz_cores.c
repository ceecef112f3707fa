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
INLINE Complex small_core_series(double variance, double p, Complex twisted,
  double k, double z, Complex *next)
{
  const Complex base = cx_inverse(cx(1.0, -0.5*k*variance));
  Complex term = twisted, sum = cx(0.0, 0.0);
  for (int n = 0; n < 3; n++, p += 1.0) term = cx_mul(term, cx_scale(1.0 + p*variance, base));
  const double negligible = SERIES_TOLERANCE*SERIES_TOLERANCE*cx_dot(term, term);
  *next = sum;
  for (double j = 1.0; cx_dot(term, term) > negligible; j += 1.0, p += 2.0) {
    sum = cx_add(sum, term);
    term = cx_mul(term, cx_scale(1.0 + p*variance, base));
    *next = cx_add(*next, term);
    term = cx_mul(term, cx_scale((1.0 + (p + 1.0)*variance)*shape_ratio(z, j), base));
  }
  return sum;
}

INLINE void set_form_column_by_series(const Sizes *sizes, const Schulz *schulz,
  const Particle *particle, double k, Averages *a)
{
  const double variance = schulz->variance, z = 0.5*particle->core_ratio*k;
  const Twisted t = schulz_twisted(sizes, schulz, 0.5*k);
  if (particle->is_point) {
    a->f.one = t.one;
    a->f.s = t.x;
    a->f.y = t.y;
    a->ff = 1.0;
  } else {
    const Series core = moment_series(variance, 0.0, 1.0, 2.0*z);
    Complex unused;
    a->f.one = small_core_series(variance, 0.0, t.one, k, z, &a->f.s);
    a->f.y = small_core_series(variance, sizes->exponent, t.y, k, z, &unused);
    a->ff = sphere_intensity(&core, 2.0*z);
  }
  a->fu = series_applies(schulz, 4.0*k)
    ? shape_overlap(variance, particle->is_point ? 3 : 6, z, 0.5*k)
    : overlap_with_u(&a->f, 2.0/k);
}

// Returns 0 where the moments would cancel, and real sizes must be summed.
static int average_schulz_cores(const Sizes *sizes, const Particle *particle,
  double k, Averages *a)
{
  const Schulz schulz = schulz_from(sizes);
  const double core_ratio = particle->core_ratio;
  set_schulz_hard_columns(sizes, &schulz, k, a);
  if (series_applies(&schulz, core_ratio*k)) {
    set_form_column_by_series(sizes, &schulz, particle, k, a);
    return 1;
  }
  Spectrum spectrum;
  spectrum.plain = schulz_untwisted(sizes, &schulz);
  spectrum.sum = schulz_twisted(sizes, &schulz, 0.5*k*(1.0 + core_ratio));
  spectrum.difference = schulz_twisted(sizes, &schulz, 0.5*k*(1.0 - core_ratio));
  spectrum.doubled = schulz_twisted(sizes, &schulz, k*core_ratio);
  const double smooth = set_form_column(particle, 0.0, k, &spectrum, a);
  return !is_near_zero_of_f(core_ratio*k*sizes->width, a->ff, smooth);
}

INLINE void average_homogeneous(const Sizes *sizes, const Particle *particle, double k, Averages *a)
{
  if (!average_any_particle(sizes, particle, k, a) && !average_schulz_cores(sizes, particle, k, a))
    sum_over_sizes(sizes, particle, k, a);
}
