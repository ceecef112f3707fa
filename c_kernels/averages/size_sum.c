// Averages as sums over real sizes. Nothing cancels, but the nodes must follow
// every oscillation, so this serves where k times the spread of sizes is small.

INLINE void add_size(const Sizes *sizes, const Particle *particle,
  double k, double x, double weight, Averages *a)
{
  const double s = x + sizes->shell, z = 0.5*k*s, y = real_y(sizes, s);
  const Complex phase = cx_polar(1.0, z);
  const double u = s*s*s*sphere_shape(z, phase), chord = 2.0/k*phase.im;
  const double f = is_filled(particle, sizes) ? u : form_factor(particle, k, x, u);
  Column row;
  row.one = cx_scale(weight, phase);
  row.s = cx_scale(s, row.one);
  row.y = cx_scale(y, row.one);
  add_column(&a->f, f, 1.0, 1.0, &row);
  add_column(&a->u, u, 1.0, 1.0, &row);
  add_column(&a->v, s*chord, 1.0, 1.0, &row);
  add_column(&a->w, y*chord, 1.0, 1.0, &row);
  a->ff += weight*f*f;
  a->fu += weight*f*u;
  a->uu += weight*u*u;
  a->moments.ss += weight*s*s;
  a->moments.sss += weight*s*s*s;
  a->moments.sy += weight*s*y;
  a->moments.ssy += weight*s*s*y;
  a->moments.syy += weight*s*y*y;
}

// The real path, with nodes close enough for the fastest oscillation in the averages.
INLINE Path resolving_path(const Sizes *sizes, const Particle *particle, double k)
{
  Path path = path_of(sizes, 0);
  const double frequency = k*larger(1.0, particle->core_ratio)*path.stretch;
  path.spacing /= 1.0 + path.spacing*frequency/(2.0*M_PI);
  return path;
}

static void sum_over_sizes(const Sizes *sizes, const Particle *particle, double k, Averages *a)
{
  *a = no_averages();
  if (sizes->width == 0.0) {
    add_size(sizes, particle, k, 1.0, 1.0, a);
    return;
  }
  const Path path = resolving_path(sizes, particle, k);
  Node node;
  for (int index = 0; next_node(sizes, &path, &index, &node);) {
    add_size(sizes, particle, k, node.x.re, node.weight.re, a);
  }
}
