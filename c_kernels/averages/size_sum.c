// Averages as sums over real sizes. Nothing cancels, but the nodes must follow
// every oscillation, so this serves where k times the spread of sizes is small.

// The weights of every `stride`th node count for that many.
INLINE void add_sizes(const Sizes *sizes, const Particle *particle, double k,
  const RealNode *node, int count, int stride, Averages *a)
{
  const double half_k = 0.5*k, r = 2.0/k, margin = sizes->margin, share = stride;
  for (int n = 0; n < count; n += stride) {
    const double x = node[n].x, y = node[n].coupling, weight = share*node[n].weight;
    const double s = x + margin, z = half_k*s, sine = sin(z), cosine = cos(z);
    const double u = s*s*s*SHAPE(z, sine, cosine), chord = r*sine, v = s*chord;
    LET(row, CX(weight*cosine, weight*sine));
    ADD(a->chord, TIMES(chord, row));
    ADD(a->v.one, TIMES(v, row));
    ADD(a->u.one, TIMES(u, row));
    LET(row_s, TIMES(s, row));
    ADD(a->v.s, TIMES(v, row_s));
    ADD(a->u.s, TIMES(u, row_s));
    a->uu += weight*u*u;
    if (!sizes->is_linear) {
      LET(row_y, TIMES(y, row));
      ADD(a->u.y, TIMES(u, row_y));
      ADD(a->v.y, TIMES(v, row_y));
      ADD(a->w.one, TIMES(chord, row_y));
      ADD(a->w.y, TIMES(y*chord, row_y));
    }
    if (particle->is_filled) continue;
    const double f = form_factor(particle, k, x, s, u);
    ADD(a->f.one, TIMES(f, row));
    ADD(a->f.s, TIMES(f, row_s));
    ADD(a->f.y, TIMES(f*y, row));
    a->ff += weight*f*f;
    a->fu += weight*f*u;
  }
}

// Nodes this close follow the fastest oscillation in the averages.
INLINE double resolving_spacing(const Path *path, const Particle *particle, double k)
{
  const double frequency = k*larger(1.0, particle->core_ratio)*path->stretch;
  return path->spacing/(1.0 + path->spacing*frequency/(2.0*M_PI));
}

// With nodes made for this k alone.
static inline void sum_over_new_nodes(const Sizes *sizes, const Particle *particle, double k, Averages *a)
{
  RealNode real;
  CLEAR(*a);
  if (sizes->width == 0.0) {
    real.x = real.weight = 1.0;
    real.coupling = sizes->mean;
    add_sizes(sizes, particle, k, &real, 1, 1, a);
    return;
  }
  Path path;
  Node node;
  set_path(sizes, 0, &path);
  const double spacing = resolving_spacing(&path, particle, k);
  double integral = 0.0;
  for (int index = 0; next_node(sizes, &path, path.spacing, &index, &node);) {
    integral += path.spacing*node.weight.re;
  }
  for (int index = 0; next_node(sizes, &path, spacing, &index, &node);) {
    set_real_node(&real, &node, spacing/integral);
    add_sizes(sizes, particle, k, &real, 1, 1, a);
  }
}

// The table is too coarse only for the long tails of wide distributions.
static inline void sum_over_sizes(const Sizes *sizes, const Nodes *nodes, const Particle *particle,
  double k, Averages *a)
{
  const int stride = nodes->count == 1 ? 1
    : (int)(resolving_spacing(&nodes->path, particle, k)/nodes->spacing);
  if (stride == 0 && !nodes->has_own_coupling) {
    sum_over_new_nodes(sizes, particle, k, a);
  } else {
    CLEAR(*a);
    add_sizes(sizes, particle, k, nodes->real, nodes->count, stride ? stride : 1, a);
  }
}
