// Which method averages one population, and what that method needs before the first q.

// A well nearly doubles the cost of a node, so that finding fewer of them pays. Bare spheres only.
static inline void economise(const Sizes *sizes, Nodes *nodes)
{
  if (nodes->path.sixth > 2.2) return;  // the tail is too long for any of this
  set_gauss_rule(sizes, nodes);
  nodes->spare = nodes->path.spare;
  for (Node *node = nodes->lifted; node < nodes->lifted + nodes->lifted_count; node++) {
    const double sixth = cube(larger(DOT(node->x, node->x), 1.0));
    node->depth = smaller(node->depth, log(1e9*sixth*sqrt(DOT(node->weight, node->weight))));
  }
}

// Schulz cores in a shell and a well would need three sums for Y, which cost more than quadrature.
INLINE void prepare_averages(Sizes *sizes, Nodes *nodes, int has_well)
{
  const int is_schulz = sizes->distribution == SCHULZ;
  nodes->lifted_count = 0;
  if (is_schulz && sizes->margin == 0.0) return;
  tabulate(sizes, !is_schulz || (has_well && !sizes->is_linear && sizes->width <= 0.5), nodes);
  if (!is_schulz || !sizes->is_linear) sum_moments(sizes, nodes);
  if (has_well && sizes->margin == 0.0) economise(sizes, nodes);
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
