// Schulz cores under a shell.

// With a shell, Y has a closed form only in Models I and II. Along the path of steepest
// descent <g(x) exp(i omega x)> = <exp(i omega x)> <g(x/(1 - i omega s^2))>, which
// leaves an average that does not oscillate.
INLINE void sum_y_moments(const Sizes *sizes, const Nodes *nodes, double k, Twisted *t)
{
  const int stride = (int)(nodes->path.spacing/nodes->spacing);
  LET(base, CX(1.0, -k*sizes->variance));
  invert(&base);
  Twisted turned;
  Node node;
  CLEAR(turned);
  for (int n = 0; n < nodes->count; n += stride) {
    SET(node.x, TIMES(nodes->real[n].x, base));
    SET(node.weight, CX(stride*nodes->real[n].weight, 0.0));
    set_coupling(sizes, &node.x, &node.coupling);
    ADD_TWISTED(turned, node.weight, node, 6);
  }
  SET(t->y, MUL(t->one, turned.y));
  SET(t->xy, MUL(t->one, turned.xy));
  SET(t->yy, MUL(t->one, turned.yy));
}

static void shell_twisted(const Sizes *sizes, const Nodes *nodes, double omega, int with_y, Twisted *t)
{
  schulz_twisted(sizes, omega, t);
  if (with_y && !sizes->is_linear) sum_y_moments(sizes, nodes, omega, t);
}

// Real sizes are summed where the moments would cancel.
static void average_schulz_shells(const Sizes *sizes, const Nodes *nodes,
  const Particle *particle, double k, Averages *a)
{
  const double core_k = particle->core_ratio*k;
  if (sizes->width > 0.0 && core_k*(1.0 + 2.0*sizes->variance) >= 0.5) {
    Twisted t, sum, difference;
    double envelope;
    shell_twisted(sizes, nodes, k, 1, &t);
    set_hard_columns(sizes, k, &t, a);
    if (particle->core_ratio == 1.0) {
      envelope = set_form_column(sizes, particle, k, &t, &sizes->plain, &t, a);
    } else {
      shell_twisted(sizes, nodes, 0.5*(k + core_k), 1, &sum);
      shell_twisted(sizes, nodes, 0.5*(k - core_k), 1, &difference);
      shell_twisted(sizes, nodes, core_k, 0, &t);
      envelope = set_form_column(sizes, particle, k, &sum, &difference, &t, a);
    }
    if (!IS_NEAR_ZERO_OF_F(core_k*sizes->width, a->ff, envelope)) return;
  }
  sum_over_sizes(sizes, nodes, particle, k, a);
}

INLINE void average_coated(const Sizes *sizes, const Nodes *nodes, const Particle *particle,
  double k, Averages *a)
{
  if (!average_any_particle(sizes, nodes, particle, k, a)) {
    average_schulz_shells(sizes, nodes, particle, k, a);
  }
  complete_averages(sizes, particle, a);
}
