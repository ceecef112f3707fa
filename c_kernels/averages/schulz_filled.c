// Schulz spheres with no shell: closed forms, or series where those cancel.

// Moments that give <F^2> below 1e-5 of its envelope have lost 5 digits. That
// happens only near a zero of F, for sizes so alike that few nodes sum them.
INLINE int is_near_zero_of_f(double spread_in_phase, double ff, double smooth)
{
  return spread_in_phase < 0.05 && ff < 1e-5*smooth;
}

INLINE void set_schulz_hard_columns(const Sizes *sizes, const Schulz *schulz,
  double k, Averages *a)
{
  a->moments = schulz_moments(sizes, schulz);
  if (series_applies(schulz, k)) {
    set_hard_columns_by_series(sizes, schulz, k, a);
  } else {
    const Twisted twisted = schulz_twisted(sizes, schulz, k);
    const Twisted plain = schulz_untwisted(sizes, schulz);
    set_hard_columns(k, &twisted, &plain, a);
  }
}

// Homogeneous spheres that fill their hard cores have F = u.
INLINE void average_filled_schulz(const Sizes *sizes, double k, Averages *a)
{
  const Schulz schulz = schulz_from(sizes);
  set_schulz_hard_columns(sizes, &schulz, k, a);
  a->f = a->u;
  a->ff = a->fu = a->uu;
  if (k > 1.0 && is_near_zero_of_f(k*sizes->width, a->uu*square(k*k), 72.0)) {
    const Particle filled = particle_from(1.0, 1.0, 0.0);
    sum_over_sizes(sizes, &filled, k, a);
  }
}
