// Coated spheroids of many sizes and all orientations. Each hard core is its particle's outer
// surface over core_ratio. Lengths are in units of the mean diameter of hard spheres of equal volume.

struct Sample {
  Spheroid spheroid;
  double core_ratio;
  double diameter, density;       // in angstroms; and 0 if the particles have no volume
  double wall;                    // S where there is no stable fluid, and else 0
  int has_shell;
  Kinds kinds;
  Surface surfaces[2][2];         // of each kind, at two axial ratios
  Convex fluid;
  Table table;
};

// Captures w.
#define ADD_ROW(row, weight) do { \
  const double weighted = (weight); \
  row[0] += weighted*w[0]; \
  row[1] += weighted*w[1]; \
  row[2] += weighted*w[2]; \
  row[3] += weighted*w[3]; \
} while (0)

// A shell makes the axial ratio change with the size. Each surface is interpolated between two.
INLINE double between(const Surface *surfaces, double ratio)
{
  return (ratio - surfaces[0].ratio)/(surfaces[1].ratio - surfaces[0].ratio);
}

static void add_orientation(const Sample *s, int kind, double k, double mu, double share,
  Products *sums)
{
  const Ladder *ladder = s->kinds.ladders + kind;
  const Surface *surfaces = s->surfaces[kind];
  const Spheroid *b = &s->spheroid;
  const double grown = 1.0/s->core_ratio, along_q = mu*mu*k*k, across_q = k*k - along_q;
  const double core_z = sqrt(across_q*b->a*b->a + along_q*b->c*b->c);
  const double core = b->core*M_4PI_3*b->a*b->a*b->c;
  double w[4];
  Products a = *sums;  // tcc reads local variables faster
  Term series[ORDERS], low[ORDERS], high[ORDERS];
  Climb climb;
  set_climb(&climb, ladder, 2.0*core_z*larger(grown, 1.0));
  set_series(s->has_shell ? low : series, surfaces, mu);
  if (s->has_shell) set_series(high, surfaces + 1, mu);
  for (int n = climb.first; n <= climb.last; n += climb.stride) {
    const double x = ladder->rungs[n].x, weight = share*climb.stride*ladder->rungs[n].weight;
    const double across = x*b->a + b->shell_a, along = x*b->c + b->shell_c, ratio = along/across;
    double f = 0.0, z = core_z*x;
    if (s->has_shell) {
      blend_series(series, low, high, between(surfaces, ratio));
      f = core*x*x*x*filled_shape(z);
      z = sqrt(across_q*across*across + along_q*along*along);
    }
    set_measures(w, series, ratio, across*grown, z*grown);
    f += b->outer*(grown == 1.0 ? w[3] : M_4PI_3*across*across*along*filled_shape(z));
    const double w1 = weight*w[1], w2 = weight*w[2];
    ADD_ROW(a.v, weight*f);
    ADD_ROW(a.m[0], weight*w[0]);
    a.m[1][1] += w1*w[1];
    a.m[1][2] += w1*w[2];
    a.m[1][3] += w1*w[3];
    a.m[2][2] += w2*w[2];
    a.m[2][3] += w2*w[3];
    a.m[3][3] += weight*w[3]*w[3];
    a.ff += weight*f*f;
  }
  *sums = a;
}

static void average_spheroids(const Sample *s, double k, Products *a)
{
  Orientations rule;
  CLEAR(*a);
  for (int kind = 0; kind < s->kinds.count; kind++) {
    const Ladder *ladder = s->kinds.ladders + kind;
    set_orientations(&rule, &s->spheroid, ladder, k, larger(1.0/s->core_ratio, 1.0), 1.0);
    if (!rule.is_washed_out) {
      for (int n = 0; n < rule.count; n++) {
        add_orientation(s, kind, k, rule.mu[n], s->density*rule.weight[n], a);
      }
      continue;
    }
    Climb climb;
    set_climb(&climb, ladder, k*rule.uneven);
    for (int n = climb.first; n <= climb.last; n += climb.stride) {
      double mean, mean_square;
      average_amplitude(&s->spheroid, &rule, k, ladder->rungs[n].x, &mean, &mean_square);
      a->ff += s->density*climb.stride*ladder->rungs[n].weight*mean_square;
    }
  }
}

// Sets the surfaces a deviation to each side of the mean ratio by volume, and n to the means
// of the measures at k = 0.
static void set_surfaces(Sample *s, double *n)
{
  const Spheroid *b = &s->spheroid;
  clear_doubles(n, 4);
  for (int kind = 0; kind < s->kinds.count; kind++) {
    const Ladder *ladder = s->kinds.ladders + kind;
    const Rung *end = ladder->rungs + ladder->count;
    Surface *low = s->surfaces[kind], *high = low + 1;
    double total = 0.0, mean = 0.0, squares = 0.0;
    for (const Rung *rung = ladder->rungs; rung < end; rung++) {
      const double ratio = (rung->x*b->c + b->shell_c)/(rung->x*b->a + b->shell_a);
      const double weight = rung->weight*cube(rung->sigma);
      total += weight;
      mean += weight*ratio;
      squares += weight*ratio*ratio;
    }
    mean /= total;
    const double spread = 1.0 + sqrt(squares/(total*mean*mean) - 1.0 + 1e-12);
    set_surface(low, mean/spread);
    set_surface(high, mean*spread);
    for (const Rung *rung = ladder->rungs; rung < end; rung++) {
      const double across = rung->x*b->a + b->shell_a, ratio = (rung->x*b->c + b->shell_c)/across;
      const double a = across/s->core_ratio, t = between(low, ratio);
      n[0] += rung->weight;
      n[1] += rung->weight*a*(low->mean[0] + t*(high->mean[0] - low->mean[0]));
      n[2] += rung->weight*a*a*(low->area[0] + t*(high->area[0] - low->area[0]));
      n[3] += rung->weight*M_4PI_3*cube(a)*ratio;
    }
  }
}

// The semi-axes and the shell are in angstroms.
static void set_spheroids(Sample *s, double a, double c, double shell_a, double shell_c,
  double volfraction, double width, double adhesion, double core_ratio, double distribution,
  double well_width, double larger_share, double larger_ratio)
{
  s->density = 0.0;
  if (!(smaller(a + shell_a, c + shell_c) > SMALLEST_RADIUS && volfraction > 0.0)) return;
  adhesion = smaller(usable_adhesion(adhesion), 1e30);
  const double growth = widen_to_well(&adhesion, well_width);
  s->core_ratio = core_ratio/growth;
  s->has_shell = shell_a + shell_c > 0.0;
  set_kinds(&s->kinds, distribution, a + c > 0.0 ? width : 0.0, larger_share, larger_ratio, 4.0, 60.0);
  FOR_EACH_RUNG(s->kinds) {
    rung->sigma = equal_diameter(M_4PI_3*square(rung->x*a + shell_a)*(rung->x*c + shell_c));
  }
  const double unit = s->diameter = weigh_kinds(&s->kinds, larger_share)/s->core_ratio;
  const Spheroid spheroid = {a/unit, c/unit, shell_a/unit, shell_c/unit, 0.0, 0.0};
  s->spheroid = spheroid;
  double n[4], determinant;
  set_surfaces(s, n);
  s->density = volfraction*cube(growth)/n[3];
  for (int i = 0; i < 4; i++) n[i] *= s->density;
  Products at_zero;
  average_spheroids(s, reduced_k(0.0, 1.0), &at_zero);
  const int has_root = set_convex(&s->fluid, n, &at_zero, adhesion);
  convex_sum(&s->fluid, &at_zero, 0.0, &determinant);
  s->wall = has_root && determinant > -1e-9 ? 0.0 : WALL_HEIGHT*(1.0 + adhesion);
  const double x = large_rung(&s->kinds), reach = larger(x*a + shell_a, x*c + shell_c)/unit;
  start_table(&s->table, 2.0*reach/smaller(s->core_ratio, 1.0), narrowest_spread(&s->kinds), 2e-4);
}

static double sum_at(Sample *s, double k, double *determinant)
{
  Products a;
  average_spheroids(s, k, &a);
  *determinant = 1.0;
  if (s->wall > 0.0) return s->wall*a.ff;
  // far beyond the ratios that the series serves, the fluid can fail at some k above 0
  const double sum = convex_sum(&s->fluid, &a, k, determinant);
  return sum > 0.0 && sum < WALL_HEIGHT*a.ff ? sum : WALL_HEIGHT*a.ff;
}

// The contrasts are those of the core and the shell against the solvent.
INLINE double spheroid_intensity(double q, Sample *s, double core, double shell)
{
  if (!(s->density > 0.0)) return 0.0;
  set_contrast(&s->table, &s->spheroid.core, s->has_shell ? core - shell : 0.0);
  set_contrast(&s->table, &s->spheroid.outer, s->has_shell ? shell : core);
  return 1e-4*cube(s->diameter)*tabulated_sum(&s->table, s, reduced_k(q, s->diameter));
}
