// Lognormal sizes of median 1: t = ln x is normal, with deviation `width`.

INLINE double lognormal_mean(double width) { return exp(0.5*width*width); }

// Weighting by x^p moves the peak to t = p width^2.
INLINE Path lognormal_path(double width, double exponent, int is_lifted)
{
  const double variance = width*width;
  Path path;
  path.knee = 0.0;
  path.angle = is_lifted ? smaller(2.0*width, 1.25) : 0.0;
  path.spacing = 2.0*M_PI/(is_lifted ? (19.0 + 11.0*variance)/path.angle : 7.2/width);
  path.stretch = exp(4.8*width + (5.0 + 0.5*exponent)*variance);
  path.sixth = exp(3.0*variance);
  path.direction = cx_polar(1.0, path.angle);
  return path;
}

INLINE Node lognormal_node(double width, const Path *path, double v)
{
  const Complex t = cx(v, path->angle);
  Node node;
  node.x = cx_scale(exp(v), path->direction);
  node.weight = cx_exp(cx_scale(-0.5/(width*width), cx_mul(t, t)));
  return node;
}
