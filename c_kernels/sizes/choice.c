// The `distribution` choice: the one place that lists the size distributions.

// Below this, a width changes no digit even at q radius = 1e6.
#define NARROWEST_WIDTH 1e-14
#define NEGLIGIBLE_WEIGHT 2e-11

INLINE Sizes sizes_from(double distribution, double width, double shell, double exponent)
{
  Sizes sizes;
  sizes.width = width < NARROWEST_WIDTH ? 0.0 : width;
  sizes.distribution = sizes.width == 0.0 ? SCHULZ : (int)(distribution + 0.5);
  sizes.shell = shell;
  sizes.exponent = exponent;
  switch (sizes.distribution) {
  case LOGNORMAL: sizes.mean = shell + lognormal_mean(width); break;
  case GAUSSIAN: sizes.mean = shell + gaussian_mean(width); break;
  default: sizes.mean = shell + 1.0;
  }
  return sizes;
}

INLINE Path path_of(const Sizes *sizes, int is_lifted)
{
  switch (sizes->distribution) {
  case LOGNORMAL: return lognormal_path(sizes->width, sizes->exponent, is_lifted);
  case GAUSSIAN: return gaussian_path(sizes->width, sizes->shell > 0.0, is_lifted);
  default: return schulz_path(sizes->width);
  }
}

INLINE Node node_at(const Sizes *sizes, const Path *path, double v)
{
  switch (sizes->distribution) {
  case LOGNORMAL: return lognormal_node(sizes->width, path, v);
  case GAUSSIAN: return gaussian_node(sizes->width, path, v);
  default: return schulz_node(sizes->width, path, v);
  }
}

// Visits nodes 0, 1, 2, ... and then -1, -2, ..., each way until the weight,
// times x^6 as in the intensity, is negligible. Start with *index = 0.
INLINE int next_node(const Sizes *sizes, const Path *path, int *index, Node *node)
{
  for (;;) {
    *node = node_at(sizes, path, *index*path->spacing);
    const double sixth = cube(larger(cx_dot(node->x, node->x), 1.0));
    if (cx_dot(node->weight, node->weight)*sixth*sixth > square(NEGLIGIBLE_WEIGHT)) {
      *index += *index < 0 ? -1 : 1;
      return 1;
    }
    if (*index < 0) return 0;
    *index = -1;
  }
}
