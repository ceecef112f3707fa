// The `distribution` choice: the one place that lists the size distributions.

INLINE double mean_size(const Sizes *sizes)
{
  switch (sizes->distribution) {
  case LOGNORMAL: return lognormal_mean(sizes->width);
  case GAUSSIAN: return gaussian_mean(sizes->width);
  default: return 1.0;
  }
}

INLINE void set_path(const Sizes *sizes, int is_lifted, Path *path)
{
  switch (sizes->distribution) {
  case LOGNORMAL: lognormal_path(sizes, is_lifted, path); break;
  case GAUSSIAN: gaussian_path(sizes, is_lifted, path); break;
  default: schulz_path(sizes, is_lifted, path);
  }
}

INLINE void set_node(const Sizes *sizes, const Path *path, double v, Node *node)
{
  switch (sizes->distribution) {
  case LOGNORMAL: lognormal_node(sizes, path, v, node); break;
  case GAUSSIAN: gaussian_node(sizes, path, v, node); break;
  default: schulz_node(sizes, path, v, node);
  }
}
