// Twisted moments with no closed form, at high k. On a path above the real axis
// every exp(i omega x) decays, so one set of nodes serves all frequencies, however high.

INLINE int has_decayed(double omega, Complex x) { return omega*x.im > 25.0; }

// exp(i omega x)
INLINE Complex twist(double omega, Complex x)
{
  return has_decayed(omega, x) ? cx(0.0, 0.0) : cx_polar(exp(-omega*x.im), omega*x.re);
}

INLINE void add_twisted(Twisted *sum, const Twisted *node, Complex factor, int with_y)
{
  sum->one = cx_add(sum->one, cx_mul(factor, node->one));
  sum->x = cx_add(sum->x, cx_mul(factor, node->x));
  sum->xx = cx_add(sum->xx, cx_mul(factor, node->xx));
  if (!with_y) return;
  sum->y = cx_add(sum->y, cx_mul(factor, node->y));
  sum->xy = cx_add(sum->xy, cx_mul(factor, node->xy));
  sum->yy = cx_add(sum->yy, cx_mul(factor, node->yy));
}

INLINE void add_complex_moments(Moments *m, const Twisted *node, Complex s)
{
  const Complex ss = cx_mul(s, s);
  m->ss += cx_mul(node->one, ss).re;
  m->sss += cx_mul(node->one, cx_mul(ss, s)).re;
  m->sy += cx_mul(node->y, s).re;
  m->ssy += cx_mul(node->y, ss).re;
  m->syy += cx_mul(node->yy, s).re;
}

// The moments at -omega are the conjugates of those at omega.
INLINE void reverse_frequency(Twisted *t)
{
  t->one.im = -t->one.im;
  t->x.im = -t->x.im;
  t->xx.im = -t->xx.im;
  t->y.im = -t->y.im;
  t->xy.im = -t->xy.im;
  t->yy.im = -t->yy.im;
}

// The plain moments share the nodes of the twisted ones, so the rule's errors
// cancel wherever the moments themselves do.
static void sum_along_contour(const Sizes *sizes, double core_ratio, double k,
  Spectrum *spectrum, Moments *moments)
{
  const Path path = path_of(sizes, 1);
  const double beat = 0.5*k*(1.0 - core_ratio), base = k*smaller(1.0, core_ratio);
  const int with_y = !has_linear_y(sizes);
  *spectrum = no_spectrum();
  *moments = no_averages().moments;
  Node point;
  for (int index = 0; next_node(sizes, &path, &index, &point);) {
    const Complex x = point.x, s = cx(x.re + sizes->shell, x.im), y = complex_y(sizes, s);
    Twisted node;
    node.one = point.weight;
    node.x = cx_mul(node.one, x);
    node.xx = cx_mul(node.x, x);
    node.y = cx_mul(node.one, y);
    node.xy = cx_mul(node.y, x);
    node.yy = cx_mul(node.y, y);
    add_complex_moments(moments, &node, s);
    add_twisted(&spectrum->plain, &node, cx(1.0, 0.0), with_y);

    // the four frequencies are the beat, and `base` plus none, one and two beats
    if (beat == 0.0) {
      if (!has_decayed(k, x)) add_twisted(&spectrum->hard, &node, twist(k, x), with_y);
      continue;
    }
    const Complex lowest = twist(base, x);
    if (beat > 0.0) add_twisted(&spectrum->doubled, &node, lowest, 0);
    else add_twisted(&spectrum->hard, &node, lowest, with_y);
    if (has_decayed(fabs(beat), x)) continue;
    const Complex slow = twist(fabs(beat), x);
    const Complex middle = cx_mul(lowest, slow), highest = cx_mul(middle, slow);
    add_twisted(&spectrum->difference, &node, slow, with_y);
    add_twisted(&spectrum->sum, &node, middle, with_y);
    if (beat > 0.0) add_twisted(&spectrum->hard, &node, highest, with_y);
    else add_twisted(&spectrum->doubled, &node, highest, 0);
  }
  if (beat < 0.0) reverse_frequency(&spectrum->difference);
  if (!with_y) {
    set_linear_y(sizes, &spectrum->plain);
    set_linear_y(sizes, &spectrum->hard);
    set_linear_y(sizes, &spectrum->sum);
    set_linear_y(sizes, &spectrum->difference);
  }
  if (beat == 0.0) set_concentric(spectrum);
}
