// Lognormal sizes of median 1: t = ln x is normal, with deviation `width`.

INLINE double lognormal_mean(double width) { return exp(0.5*width*width); }

// Weighting by x^p moves the peak to t = p width^2.
INLINE void lognormal_path(const Sizes *sizes, int is_lifted, Path *path)
{
  const double width = sizes->width, variance = sizes->variance;
  path->knee = 0.0;
  path->angle = is_lifted ? smaller(2.0*width, 1.25) : 0.0;
  path->spacing = 2.0*M_PI/(is_lifted ? (19.0 + 11.0*variance)/path->angle : 7.2/width);
  path->stretch = exp(4.8*width + (5.0 + 0.5*sizes->exponent)*variance);
  path->sixth = exp(3.0*variance);
}

// t = v + i angle
INLINE void lognormal_node(const Sizes *sizes, const Path *path, double v, Node *node)
{
  const double angle = path->angle, variance = sizes->variance;
  set_polar(&node->x, exp(v), angle);
  set_polar(&node->weight, exp(0.5*(angle*angle - v*v)/variance), -v*angle/variance);
}
