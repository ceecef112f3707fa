// The charge on one population of spheres, whose nodes start with their shares of it.

// Adds no more than `most` of them to the coarse table.
static void gather_charges(Coarse *coarse, const Sizes *sizes, const Nodes *nodes, int most)
{
  const int stride = nodes->count == 1 ? 1
    : (int)larger(nodes->path.spacing/nodes->spacing, 1 + (nodes->count - 1)/most);
  for (int n = 0; n < nodes->count; n += stride) {
    const RealNode *node = nodes->real + n;
    add_coarse(coarse, node->x + sizes->margin, node->coupling, stride*node->weight);
  }
}

// The hard cores gain any swelling as a margin that scatters nothing, and couple by their
// screened charge.
static void couple_nodes(Charges *charges, Sizes *sizes, Nodes *nodes)
{
  for (RealNode *real = nodes->real; real < nodes->real + nodes->count; real++) {
    couple_size(charges, real->x + sizes->margin, &real->coupling, real->weight);
  }
  for (Node *node = nodes->lifted; node < nodes->lifted + nodes->lifted_count; node++) {
    LET(size, CX(node->x.re + sizes->margin, node->x.im));
    screen(&charges->screening, &size, &node->coupling);
  }
  nodes->has_own_coupling = 1;
  sizes->margin += charges->screening.swelling;
  sizes->is_linear = 0;
  sum_moments(sizes, nodes);
}
