// Twisted moments with no closed form, at high k. On a path above the real axis
// every exp(i omega x) decays, so one set of nodes serves all frequencies, however high.

// Declares twist = exp(i omega x).
#define LET_TWIST(twist, omega, x) \
  const double twist##_size = exp(-omega*x.im), twist##_angle = omega*x.re; \
  LET(twist, CX(twist##_size*cos(twist##_angle), twist##_size*sin(twist##_angle)))

// The moments at -omega are the conjugates of those at omega.
INLINE void reverse_frequency(Twisted *t)
{
  t->one.im = -t->one.im;
  t->x.im = -t->x.im;
  t->xx.im = -t->xx.im;
  t->y.im = -t->y.im;
  t->xy.im = -t->xy.im;
}

// With core ratio 1 the form factor's frequency is k/2, and brings no new moments.
INLINE void sum_one_frequency(const Sizes *sizes, const Nodes *nodes, const Particle *particle,
  double k, Averages *a)
{
  Twisted hard;
  CLEAR(hard);
  const int terms = sizes->is_linear ? 3 : 6;
  for (int n = 0; n < nodes->lifted_count; n++) {
    const Node node = nodes->lifted[n];
    if (k*node.x.im > DEEPEST_DECAY) continue;
    LET_TWIST(fast, k, node.x);
    LET(weight, MUL(fast, node.weight));
    ADD_TWISTED(hard, weight, node, terms);
  }
  set_hard_columns(sizes, k, &hard, a);
  if (!particle->is_filled) set_form_column(sizes, particle, k, &hard, &sizes->plain, &hard, a);
}

// The four frequencies are the beat, and `base` plus none, one and two beats.
INLINE void sum_four_frequencies(const Sizes *sizes, const Nodes *nodes, const Particle *particle,
  double k, Averages *a)
{
  const int is_small = particle->core_ratio < 1.0, with_y = !sizes->is_linear;
  const int wave_terms = with_y ? 5 : 3, low_terms = with_y && !is_small ? 6 : 3;
  const int high_terms = with_y && is_small ? 6 : 3;
  const double beat = 0.5*k*fabs(1.0 - particle->core_ratio);
  const double base = k*smaller(1.0, particle->core_ratio);
  struct { Twisted beat, low, middle, high; } at;
  CLEAR(at);
  for (int n = 0; n < nodes->lifted_count; n++) {
    const Node node = nodes->lifted[n];
    LET(slow, CX(0.0, 0.0));
    if (beat*node.x.im <= DEEPEST_DECAY) {
      LET_TWIST(twist, beat, node.x);
      SET(slow, OF(twist));
      LET(beating, MUL(slow, node.weight));
      ADD_TWISTED(at.beat, beating, node, wave_terms);
    }
    if (base*node.x.im > DEEPEST_DECAY) continue;
    LET_TWIST(fast, base, node.x);
    LET(low, MUL(fast, node.weight));
    LET(middle, MUL(low, slow));
    LET(high, MUL(middle, slow));
    ADD_TWISTED(at.low, low, node, low_terms);
    ADD_TWISTED(at.middle, middle, node, wave_terms);
    ADD_TWISTED(at.high, high, node, high_terms);
  }
  if (!is_small) reverse_frequency(&at.beat);
  set_hard_columns(sizes, k, is_small ? &at.high : &at.low, a);
  set_form_column(sizes, particle, k, &at.middle, &at.beat, is_small ? &at.low : &at.high, a);
}

// For any distribution and any Y, by whichever path is accurate and cheapest at this k.
static void average_by_quadrature(const Sizes *sizes, const Nodes *nodes,
  const Particle *particle, double k, Averages *a)
{
  const double slowest = particle->is_point ? k : k*smaller(1.0, particle->core_ratio);
  // Twisted moments cancel while k times the spread of sizes is small. Wide
  // distributions must use them sooner, since their tails take so many real nodes.
  if (nodes->count == 1
    || slowest*nodes->path.sixth*sizes->width*(5.0 + 4.0*sizes->width) < 1.0
    || resolving_spacing(&nodes->path, particle, k) > BREAK_EVEN*nodes->lifted_spacing) {
    sum_over_sizes(sizes, nodes, particle, k, a);
  } else if (particle->core_ratio == 1.0) {
    sum_one_frequency(sizes, nodes, particle, k, a);
  } else {
    sum_four_frequencies(sizes, nodes, particle, k, a);
  }
}
