// In place of choice.c, for models that have no `distribution`.

#define mean_size(sizes) 1.0
#define set_path schulz_path
#define set_node schulz_node
