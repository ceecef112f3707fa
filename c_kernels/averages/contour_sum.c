// Twisted moments with no closed form, at high k. On a path above the real axis
// every exp(i omega x) decays, so one set of nodes serves all frequencies, however high.

#define HAS_DECAYED(omega, x) ((omega)*(x).im > 25.0)

// exp(i omega x)
INLINE void set_twist(Complex *twist, double omega, const Complex *x)
{
  if (HAS_DECAYED(omega, *x)) SET(*twist, CX(0.0, 0.0));
  else set_polar(twist, exp(-omega*x->im), omega*x->re);
}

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
  for (const Node *node = nodes->lifted; node < nodes->lifted + nodes->lifted_count; node++) {
    if (HAS_DECAYED(k, node->x)) continue;
    Complex weight;
    set_twist(&weight, k, &node->x);
    SET(weight, MUL(weight, node->weight));
    add_twisted(&hard, node, &weight, !sizes->is_linear);
  }
  set_hard_columns(sizes, k, &hard, a);
  if (!particle->is_filled) set_form_column(sizes, particle, k, &hard, &sizes->plain, &hard, a);
}

// The four frequencies are the beat, and `base` plus none, one and two beats.
INLINE void sum_four_frequencies(const Sizes *sizes, const Nodes *nodes, const Particle *particle,
  double k, Averages *a)
{
  const int is_small = particle->core_ratio < 1.0, with_y = !sizes->is_linear;
  const double beat = 0.5*k*fabs(1.0 - particle->core_ratio);
  const double base = k*smaller(1.0, particle->core_ratio);
  struct { Twisted beat, low, middle, high; } at;
  CLEAR(at);
  for (const Node *node = nodes->lifted; node < nodes->lifted + nodes->lifted_count; node++) {
    const int has_low = !HAS_DECAYED(base, node->x);
    Complex weight, slow;
    set_twist(&weight, base, &node->x);
    SET(weight, MUL(weight, node->weight));
    if (has_low) add_twisted(&at.low, node, &weight, with_y && !is_small);
    if (HAS_DECAYED(beat, node->x)) continue;
    set_twist(&slow, beat, &node->x);
    LET(beating, MUL(slow, node->weight));
    add_twisted(&at.beat, node, &beating, with_y);
    if (!has_low) continue;
    SET(weight, MUL(weight, slow));
    add_twisted(&at.middle, node, &weight, with_y);
    SET(weight, MUL(weight, slow));
    add_twisted(&at.high, node, &weight, with_y && is_small);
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
