// Quadrature nodes. They do not depend on q, so each call tabulates them once.

#define NEGLIGIBLE_WEIGHT 2e-11
#define DEEPEST_DECAY 25.0

// Y at the complex size x.
INLINE void set_coupling(const Sizes *sizes, const Complex *x, Complex *y)
{
  SET(*y, CX((x->re + sizes->margin)/sizes->mean, x->im/sizes->mean));
  if (sizes->exponent == 0.0) SET(*y, CX(1.0, 0.0));
  else if (!sizes->is_linear) raise_to(y, sizes->exponent);
  SET(*y, TIMES(sizes->mean, *y));
}

// Visits nodes 0, 1, 2, ... and then -1, -2, ..., each way until the weight,
// times x^6 as in the intensity, is negligible. Start with *index = 0.
static inline int next_node(const Sizes *sizes, const Path *path, double spacing, int *index, Node *node)
{
  for (;;) {
    set_node(sizes, path, *index*spacing, node);
    const double sixth = cube(larger(DOT(node->x, node->x), 1.0));
    if (DOT(node->weight, node->weight)*sixth*sixth > NEGLIGIBLE_WEIGHT*NEGLIGIBLE_WEIGHT) {
      set_coupling(sizes, &node->x, &node->coupling);
      *index += *index < 0 ? -1 : 1;
      return 1;
    }
    if (*index < 0) return 0;
    *index = -1;
  }
}

INLINE void set_real_node(RealNode *real, const Node *node, double norm)
{
  real->x = node->x.re;
  real->coupling = node->coupling.re;
  real->weight = norm*node->weight.re;
}

// Returns 0 if the table is too short for this spacing. Nodes below 0 fill it from its end.
INLINE int tabulate_real(const Sizes *sizes, Nodes *nodes)
{
  Node node;
  RealNode found[MOST_NODES];
  int above = 0, below = 0;
  double total = 0.0;
  for (int index = 0; next_node(sizes, &nodes->path, nodes->spacing, &index, &node);) {
    if (above + below == MOST_NODES) return 0;
    set_real_node(found + (index > 0 ? above++ : MOST_NODES - ++below), &node, 1.0);
    total += node.weight.re;
  }
  nodes->count = above + below;
  for (int n = 0; n < nodes->count; n++) {
    nodes->real[n] = found[(n + MOST_NODES - below) % MOST_NODES];
    nodes->real[n].weight /= total;
  }
  return 1;
}

// No width within the limits needs more than 90 lifted nodes.
INLINE void tabulate_lifted(const Sizes *sizes, const Path *path, Nodes *nodes)
{
  Node *node = nodes->lifted, *end = node + MOST_NODES;
  double total = 0.0;
  for (int index = 0; node < end && next_node(sizes, path, path->spacing, &index, node); node++) {
    total += node->weight.re;
  }
  nodes->lifted_count = (int)(node - nodes->lifted);
  while (node > nodes->lifted) {
    node--;
    SET(node->weight, TIMES(1.0/total, node->weight));
  }
}

// Real nodes this far apart cost as much as the lifted ones.
#define BREAK_EVEN 0.6

static inline void tabulate(const Sizes *sizes, int needs_lifted, Nodes *nodes)
{
  nodes->lifted_count = nodes->has_own_coupling = 0;
  if (sizes->width == 0.0) {
    nodes->count = 1;
    nodes->path.sixth = 1.0;
    nodes->real[0].x = nodes->real[0].weight = 1.0;
    nodes->real[0].coupling = sizes->mean;
    return;
  }
  Path lifted;
  set_path(sizes, 0, &nodes->path);
  set_path(sizes, 1, &lifted);
  nodes->lifted_spacing = lifted.spacing;
  nodes->spacing = 0.5*smaller(nodes->path.spacing, BREAK_EVEN*lifted.spacing);
  while (!tabulate_real(sizes, nodes)) nodes->spacing *= 1.25;
  if (needs_lifted) tabulate_lifted(sizes, &lifted, nodes);
}

// About the largest hard diameter whose oscillations show in the curve.
INLINE double large_size(const Sizes *sizes, const Nodes *nodes)
{
  return sizes->margin + square(nodes->path.sixth)*(1.0 + 2.0*sizes->width);
}

// sum += w (1, x, x^2, Y, xY, Y^2) at a node, or only the first `terms`: 3, 5 or 6.
// It is a macro because tcc reads local variables twice as fast as it follows pointers.
#define ADD_TWISTED(sum, w, node, terms) do { \
  LET(wx, MUL(w, node.x)); \
  ADD(sum.one, OF(w)); \
  ADD(sum.x, OF(wx)); \
  ADD(sum.xx, MUL(wx, node.x)); \
  if (terms == 3) break; \
  LET(wy, MUL(w, node.coupling)); \
  ADD(sum.y, OF(wy)); \
  ADD(sum.xy, MUL(wy, node.x)); \
  if (terms == 6) ADD(sum.yy, MUL(wy, node.coupling)); \
} while (0)

// The plain moments share the nodes of the twisted ones, so the rule's errors
// cancel wherever the moments themselves do.
static inline void sum_moments(Sizes *sizes, const Nodes *nodes)
{
  Moments *m = &sizes->moments;
  CLEAR(*m);
  CLEAR(sizes->plain);
  for (const RealNode *real = nodes->real; real < nodes->real + nodes->count; real++) {
    const double y = real->coupling, weight = real->weight;
    add_moments(m, real->x + sizes->margin, y, weight);
    if (nodes->lifted_count) continue;
    Node node;
    SET(node.x, CX(real->x, 0.0));
    SET(node.coupling, CX(y, 0.0));
    SET(node.weight, CX(weight, 0.0));
    ADD_TWISTED(sizes->plain, node.weight, node, 6);
  }
  for (const Node *node = nodes->lifted; node < nodes->lifted + nodes->lifted_count; node++) {
    ADD_TWISTED(sizes->plain, node->weight, (*node), 6);
  }
  over_hard_diameter(sizes, &sizes->plain, 0.0, &sizes->hard_plain);
}
