// The averages of one population, by whichever method is accurate and cheapest at this k.

static void average_by_quadrature(const Sizes *sizes, const Particle *particle,
  double k, Averages *a)
{
  const Path path = resolving_path(sizes, particle, k);
  const double slowest = particle->is_point ? k : k*smaller(1.0, particle->core_ratio);
  // Twisted moments cancel while k times the spread of sizes is small. Wide
  // distributions must use them sooner, since their tails take so many real nodes.
  const int moments_cancel = slowest*path.sixth*sizes->width*(5.0 + 4.0*sizes->width) < 1.0;
  if (moments_cancel || path.spacing > 0.6*path_of(sizes, 1).spacing) {
    sum_over_sizes(sizes, particle, k, a);
  } else {
    Spectrum spectrum;
    sum_along_contour(sizes, particle->core_ratio, k, &spectrum, &a->moments);
    set_columns(particle, sizes->shell, k, &spectrum, a);
  }
}

// Returns 0 for Schulz spheres that do not fill their hard cores, whose method
// depends on what lies in the gap: see schulz_cores.c and schulz_shells.c.
INLINE int average_any_particle(const Sizes *sizes, const Particle *particle, double k, Averages *a)
{
  if (sizes->distribution != SCHULZ) average_by_quadrature(sizes, particle, k, a);
  else if (is_filled(particle, sizes)) average_filled_schulz(sizes, k, a);
  else return 0;
  return 1;
}
