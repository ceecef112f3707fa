// Gaussian sizes of centre 1, cut at x = 0.

// The cut moves the mean by width times density/integral of the normal law at
// z = 1/width. Not every host has erf, so this is Abramowitz and Stegun 26.2.11.
INLINE double gaussian_mean(double width)
{
  if (width < 0.12) return 1.0;  // the shift is below 1e-16
  const double z = 1.0/width;
  double term = z, sum = z;
  for (int n = 3; term > 1e-16*sum; n += 2) {
    term *= z*z/n;
    sum += term;
  }
  return 1.0 + width/(sum + sqrt(M_PI_2)*exp(0.5*z*z));
}

// A shell gives weight to cores near 0, whose twist then needs finer nodes.
INLINE Path gaussian_path(double width, int has_shell, int is_lifted)
{
  const double finest = has_shell ? 0.26 : 0.35;
  Path path;
  path.knee = !is_lifted ? 1.0 : has_shell ? 0.1 : 0.3;
  path.angle = is_lifted ? 0.93 : 0.0;
  path.spacing = !is_lifted ? 0.55/(1.0 + 0.5*width)
    : larger(finest, smaller(0.47, finest + 0.52 - 1.3*width));
  path.stretch = 1.5*width;
  path.sixth = 1.0 + width*width;
  path.direction = cx_polar(1.0, path.angle);
  return path;
}

// Re x = 1.5 width ln(1 + exp(u)) is linear in the bulk and exponential towards
// the cut. A lifted path leaves 0 along a ray and levels off at Im x = 2 width.
INLINE Node gaussian_node(double width, const Path *path, double v)
{
  const double scale = 1.5*width, lift = path->direction.im/path->direction.re;
  const double shifted = v + 1.0/scale;
  double offset = v, rise = 1.0, pull = 0.0;
  Node node;
  node.x.re = 1.0 + scale*v;
  if (shifted < 36.0) {
    pull = path->knee*exp(-shifted);
    const double growth = exp(shifted - pull), soft = log_1_plus(growth);
    rise = growth/(1.0 + growth);
    offset = soft - 1.0/scale;
    node.x.re = scale*soft;
  }
  node.x.im = scale*lift*rise;
  const Complex z = cx(1.5*offset, 1.5*lift*rise);  // (x - 1)/width
  node.weight = cx_mul(cx_scale((1.0 + pull)*rise, cx(1.0, lift*(1.0 - rise))),
    cx_exp(cx_scale(-0.5, cx_mul(z, z))));
  return node;
}
