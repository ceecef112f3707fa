// Which method averages one population, and what that method needs before the first q.

// Schulz cores in a shell and a well would need three sums for Y, which cost more than quadrature.
INLINE void prepare_averages(Sizes *sizes, Nodes *nodes, int has_well)
{
  const int is_schulz = sizes->distribution == SCHULZ;
  nodes->lifted_count = 0;
  if (is_schulz && sizes->margin == 0.0) return;
  tabulate(sizes, !is_schulz || (has_well && !sizes->is_linear && sizes->width <= 0.5), nodes);
  if (!is_schulz || !sizes->is_linear) sum_moments(sizes, nodes);
}

// Returns 0 for Schulz spheres that do not fill their hard cores. Their method depends on what
// lies in the gap, and each model carries only its own: schulz_cores.c or schulz_shells.c.
INLINE int average_any_particle(const Sizes *sizes, const Nodes *nodes, const Particle *particle,
  double k, Averages *a)
{
  if (nodes->lifted_count) average_by_quadrature(sizes, nodes, particle, k, a);
  else if (particle->is_filled) average_filled_schulz(sizes, particle, k, a);
  else return 0;
  return 1;
}
