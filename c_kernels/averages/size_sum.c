// Averages as sums over real sizes. Nothing cancels, but the nodes must follow
// every oscillation, so this serves where k times the spread of sizes is small.

// The weights of every `stride`th node count for that many.
INLINE void add_sizes(const Sizes *sizes, const Particle *particle, double k,
  const RealNode *first, int count, int stride, Averages *sums)
{
  const double half_k = 0.5*k, r = 2.0/k, margin = sizes->margin, share = stride;
  const double form_k = particle->core_ratio*half_k, shell = particle->shell;
  const int with_y = !sizes->is_linear, with_f = !particle->is_filled;
  const int has_shell = particle->outer != 0.0, is_hard = form_k == half_k && shell == margin;
  Averages a = *sums;  // tcc reads local variables faster
  for (int n = 0; n < count; n += stride) {
    const RealNode *node = first + n;
    const double x = node->x, weight = share*node->weight;
    const double s = x + margin, z = half_k*s, z2 = z*z, sine = sin(z), cosine = cos(z);
    const double u = s*s*s*(z > 0.35 ? 3.0*(sine - z*cosine)/(z2*z) : SMALL_SHAPE(z2));
    const double chord = r*sine, v = s*chord;
    LET(row, CX(weight*cosine, weight*sine));
    LET(row_s, TIMES(s, row));
    ADD(a.chord, TIMES(chord, row));
    ADD(a.v.one, TIMES(v, row));
    ADD(a.u.one, TIMES(u, row));
    ADD(a.v.s, TIMES(v, row_s));
    ADD(a.u.s, TIMES(u, row_s));
    a.uu += weight*u*u;
    double f = 1.0;  // of a point
    if (with_f) {
      if (!particle->is_point) f = particle->core*sphere_amplitude(form_k, x);
      if (has_shell) f += particle->outer*(is_hard ? u : sphere_amplitude(form_k, x + shell));
      ADD(a.f.one, TIMES(f, row));
      ADD(a.f.s, TIMES(f, row_s));
      a.ff += weight*f*f;
      a.fu += weight*f*u;
    }
    if (!with_y) continue;
    const double y = node->coupling, y_chord = y*chord;
    LET(row_y, TIMES(y, row));
    ADD(a.u.y, TIMES(u, row_y));
    ADD(a.v.y, TIMES(v, row_y));
    ADD(a.w.one, TIMES(chord, row_y));
    ADD(a.w.y, TIMES(y_chord, row_y));
    ADD(a.f.y, TIMES(f, row_y));
  }
  *sums = a;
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
