// Schulz cores under a shell. Only Models I and II have a closed form, and at low k it cancels.

// Returns 0 if quadrature must take over.
static inline int average_unfilled_schulz(const Sizes *sizes, const Particle *particle,
  double k, Averages *a)
{
  if (!has_linear_y(sizes) || k*(1.0 + 2.0*square(sizes->width)) < 0.5) return 0;
  const Schulz schulz = schulz_from(sizes);
  Spectrum spectrum;
  spectrum.plain = schulz_untwisted(sizes, &schulz);
  spectrum.hard = schulz_twisted(sizes, &schulz, k);
  set_concentric(&spectrum);
  a->moments = schulz_moments(sizes, &schulz);
  const double smooth = set_columns(particle, sizes->shell, k, &spectrum, a);
  return !is_near_zero_of_f(k*sizes->width, a->ff, smooth);
}
