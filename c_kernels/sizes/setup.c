// From the parameters to the sizes of one population.

// Below this, a width changes no digit even at q radius = 1e6.
#define NARROWEST_WIDTH 1e-14

// Complete for Schulz sizes. The others get their moments from their nodes.
INLINE void set_sizes(Sizes *sizes, double distribution, double width, double margin,
  double exponent)
{
  sizes->width = width < NARROWEST_WIDTH ? 0.0 : width;
  sizes->variance = sizes->width*sizes->width;
  sizes->distribution = sizes->width == 0.0 ? SCHULZ : (int)(distribution + 0.5);
  sizes->margin = margin;
  sizes->exponent = exponent;
  sizes->mean = margin + mean_size(sizes);
  sizes->is_linear = exponent == 0.0 || exponent == 1.0;
  sizes->y.offset = exponent == 0.0 ? sizes->mean : 0.0;
  sizes->y.slope = exponent == 1.0 ? 1.0 : 0.0;
  set_schulz_moments(sizes);
  over_hard_diameter(sizes, &sizes->plain, 0.0, &sizes->hard_plain);
}
