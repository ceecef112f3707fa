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

// A margin gives weight to cores near 0, whose twist then needs finer nodes.
INLINE void gaussian_path(const Sizes *sizes, int is_lifted, Path *path)
{
  const int has_margin = sizes->margin > 0.0;
  const double width = sizes->width, finest = has_margin ? 0.26 : 0.35;
  path->knee = !is_lifted ? 1.0 : has_margin ? 0.1 : 0.3;
  path->angle = is_lifted ? 0.93 : 0.0;
  path->spacing = !is_lifted ? 0.55/(1.0 + 0.5*width)
    : larger(finest, smaller(0.47, finest + 0.52 - 1.3*width));
  path->stretch = 1.5*width;
  path->sixth = 1.0 + sizes->variance;
}

// Re x = 1.5 width ln(1 + exp(u)) is linear in the bulk and exponential towards
// the cut. A lifted path leaves 0 along a ray and levels off at Im x = 2 width.
INLINE void gaussian_node(const Sizes *sizes, const Path *path, double v, Node *node)
{
  const double scale = 1.5*sizes->width, lift = sin(path->angle)/cos(path->angle);
  const double shifted = v + 1.0/scale;
  double offset = v, rise = 1.0, pull = 0.0;
  node->x.re = 1.0 + scale*v;
  if (shifted < 36.0) {
    pull = path->knee*exp(-shifted);
    const double growth = exp(shifted - pull), soft = log_1_plus(growth);
    rise = growth/(1.0 + growth);
    offset = soft - 1.0/scale;
    node->x.re = scale*soft;
  }
  node->x.im = scale*lift*rise;
  LET(z, CX(1.5*offset, 1.5*lift*rise));  // (x - 1)/width
  LET(slope, CX(1.0, lift*(1.0 - rise)));
  Complex density;
  set_polar(&density, (1.0 + pull)*rise*exp(0.5*(z.im*z.im - z.re*z.re)), -z.re*z.im);
  SET(node->weight, MUL(density, slope));
}
