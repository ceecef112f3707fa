// Averages over several populations of coated spheres, by quadrature. Nothing here needs a closed
// form, so it serves every distribution and every coupling Y.

#define POPULATIONS 3

// For two structs of nothing but doubles.
#define ACCUMULATE(sum, term) add_doubles((double *)&(sum), (double *)&(term), sizeof(sum)/sizeof(double))

INLINE void add_doubles(double *sums, const double *terms, int count)
{
  while (count--) sums[count] += terms[count];
}

// Once it is placed, its nodes are in the mixture's unit of length, and their weights sum to its
// share of all particles.
typedef struct {
  Sizes sizes;
  Nodes nodes;
  Particle particle;
  double size;  // its nominal core over that unit
} Part;

// The long tail of a wide distribution needs as fine a real table as its length allows.
static void set_sizes_of(Part *part, double distribution, double width, double margin,
  double exponent)
{
  Nodes *nodes = &part->nodes;
  set_sizes(&part->sizes, distribution, width, margin, exponent);
  tabulate(&part->sizes, 1, nodes);
  if (width > 0.3) {
    nodes->spacing *= (nodes->count + 1.0)/MOST_NODES;
    while (!tabulate_real(&part->sizes, nodes)) nodes->spacing *= 1.05;
  }
  sum_moments(&part->sizes, nodes);
}

// `coupling` is the factor on every Y. Adds the part's moments to `sum`.
static void place_part(Part *part, double size, double share, double coupling, Moments *sum)
{
  Nodes *nodes = &part->nodes;
  part->size = size;
  part->sizes.margin *= size;
  part->sizes.is_linear = 0;
  nodes->has_own_coupling = 1;
  nodes->path.sixth *= size;
  if (nodes->count > 1) nodes->path.stretch *= size;
  for (RealNode *node = nodes->real; node < nodes->real + nodes->count; node++) {
    node->x *= size;
    node->weight *= share;
    node->coupling *= coupling;
  }
  for (Node *node = nodes->lifted; node < nodes->lifted + nodes->lifted_count; node++) {
    SET(node->x, TIMES(size, node->x));
    SET(node->weight, TIMES(share, node->weight));
    SET(node->coupling, TIMES(coupling, node->coupling));
  }
  sum_moments(&part->sizes, nodes);
  ACCUMULATE(*sum, part->sizes.moments);
}

static void average_parts(const Part *parts, int count, double k, Averages *a)
{
  Averages own;
  CLEAR(own);
  CLEAR(*a);
  for (const Part *part = parts; part < parts + count; part++) {
    average_by_quadrature(&part->sizes, &part->nodes, &part->particle, k, &own);
    ACCUMULATE(*a, own);
  }
  SET(a->w.s, OF(a->v.y));
}
