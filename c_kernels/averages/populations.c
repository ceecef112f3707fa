// Averages over several populations of coated spheres, as sums over real sizes. Nothing here needs
// a closed form, so it serves every distribution and every coupling Y.

#define POPULATIONS 3

// The table of nodes is in the mixture's unit of length, and its weights sum to `share`.
typedef struct {
  Sizes sizes;
  Nodes nodes;
  Particle particle;
  double size;   // its nominal core over that unit
  double share;  // of all particles, by number
} Part;

// A table as fine as its length allows, since no contour takes over at high k.
static void set_sizes_of(Part *part, double distribution, double width, double margin,
  double exponent)
{
  Nodes *nodes = &part->nodes;
  set_sizes(&part->sizes, distribution, width, margin, exponent);
  tabulate(&part->sizes, 0, nodes);
  if (nodes->count > 1) {
    nodes->spacing *= (nodes->count + 1.0)/MOST_NODES;
    while (!tabulate_real(&part->sizes, nodes)) nodes->spacing *= 1.05;
  }
  sum_moments(&part->sizes, nodes);
}

// `coupling` is the factor on every Y.
static void place_part(Part *part, double size, double share, double coupling)
{
  part->size = size;
  part->share = share;
  part->sizes.margin *= size;
  part->sizes.is_linear = 0;
  for (RealNode *node = part->nodes.real; node < part->nodes.real + part->nodes.count; node++) {
    node->x *= size;
    node->weight *= share;
    node->coupling *= coupling;
  }
}

// Every so many nodes follow the oscillations at this k.
INLINE int stride_at(const Part *part, double k)
{
  if (part->nodes.count == 1) return 1;
  const double spacing = resolving_spacing(&part->nodes.path, &part->particle, k*part->size);
  return (int)larger(spacing/part->nodes.spacing, 1.0);
}

static void sum_over_parts(Moments *m, const Part *parts, int count)
{
  CLEAR(*m);
  for (const Part *part = parts; part < parts + count; part++) {
    const RealNode *first = part->nodes.real;
    for (const RealNode *node = first; node < first + part->nodes.count; node++) {
      add_moments(m, node->x + part->sizes.margin, node->coupling, node->weight);
    }
  }
}

static void average_parts(const Part *parts, int count, double k, Averages *a)
{
  CLEAR(*a);
  for (const Part *part = parts; part < parts + count; part++) {
    add_sizes(&part->sizes, &part->particle, k, part->nodes.real, part->nodes.count,
      stride_at(part, k), a);
  }
  SET(a->w.s, OF(a->v.y));
}
