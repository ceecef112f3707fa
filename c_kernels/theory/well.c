// A square well of finite width scatters like sticky spheres that are a little larger: the two
// Mayer functions then agree in their first two moments.

// Returns the factor by which every hard diameter grows, and turns *adhesion into that of the
// larger spheres.
INLINE double widen_to_well(double *adhesion, double well_width)
{
  if (!(*adhesion > 0.0 && well_width > 0.0)) return 1.0;
  // sqrt(a (a + width)) - a, in a form that does not cancel
  const double gain = well_width/(1.0 + sqrt(1.0 + well_width/(*adhesion)));
  *adhesion = (*adhesion + gain*(1.0 + gain*(1.0 + gain/3.0)))/cube(1.0 + gain);
  return 1.0 + gain;
}
