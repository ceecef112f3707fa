// Schulz spheres with no shell: closed forms, or series where those cancel.

// Moments that give <F^2> below 1e-5 of its envelope have lost 5 digits. That
// happens only near a zero of F, for sizes so alike that few nodes sum them.
#define IS_NEAR_ZERO_OF_F(spread_in_phase, ff, envelope) \
  ((spread_in_phase) < 0.05 && (ff) < 1e-5*(envelope))

INLINE void set_schulz_hard_columns(const Sizes *sizes, double k, Averages *a)
{
  if (SERIES_APPLIES(sizes, k)) {
    set_hard_columns_by_series(sizes, k, a);
  } else {
    Twisted twisted;
    schulz_twisted(sizes, k, &twisted);
    set_hard_columns(sizes, k, &twisted, a);
  }
}

// Homogeneous spheres that fill their hard cores have F = u.
INLINE void average_filled_schulz(const Sizes *sizes, const Particle *filled, double k, Averages *a)
{
  set_schulz_hard_columns(sizes, k, a);
  if (k > 1.0 && IS_NEAR_ZERO_OF_F(k*sizes->width, a->uu*k*k*k*k, 72.0)) {
    sum_over_new_nodes(sizes, filled, k, a);
  }
}
