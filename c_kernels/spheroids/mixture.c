// Coated spheroids of many sizes and all orientations. Each hard core is its particle's outer
// surface over core_ratio. Lengths are in units of the mean diameter of hard spheres of equal volume.

#define MOST_ORIENTATIONS 1500
#define FINEST 60.0  // the sizes follow F^2 up to q reach width = 30

struct Sample {
  double core, outer;             // F is these times the amplitudes of the core and of the whole
  double a, c, shell_a, shell_c;  // the core's semi-axes at x = 1, and the shell along each
  double width, core_ratio;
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
  const double grown = 1.0/s->core_ratio, along_q = mu*mu*k*k, across_q = k*k - along_q;
  const double core_z = sqrt(across_q*s->a*s->a + along_q*s->c*s->c);
  const double core = s->core*M_4PI_3*s->a*s->a*s->c;
  double w[4];
  Products a = *sums;  // tcc reads local variables faster
  Term series[ORDERS], low[ORDERS], high[ORDERS];
  Climb climb;
  set_climb(&climb, ladder, 2.0*core_z*larger(grown, 1.0));
  set_series(s->has_shell ? low : series, surfaces, mu);
  if (s->has_shell) set_series(high, surfaces + 1, mu);
  for (int n = climb.first; n <= climb.last; n += climb.stride) {
    const double x = ladder->rungs[n].x, weight = share*climb.stride*ladder->rungs[n].weight;
    const double across = x*s->a + s->shell_a, along = x*s->c + s->shell_c, ratio = along/across;
    double f = 0.0, z = core_z*x;
    if (s->has_shell) {
      blend_series(series, low, high, between(surfaces, ratio));
      f = core*x*x*x*filled_shape(z);
      z = sqrt(across_q*across*across + along_q*along*along);
    }
    set_measures(w, series, ratio, across*grown, z*grown);
    f += s->outer*(grown == 1.0 ? w[3] : M_4PI_3*across*across*along*filled_shape(z));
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

// The orientations follow the oscillations of F^2 where the sizes do not wash them out, which is
// soonest along the longest axis. The constants are fitted to keep the error below 1e-3.
static int count_orientations(const Sample *s, double x, double width, double k, double log_pull)
{
  const double core_span = x*(s->c - s->a), shell_span = s->shell_c - s->shell_a;
  const double span = larger(fabs(core_span + shell_span), fabs(core_span));
  if (span == 0.0) return 1;
  const double shortest = x*smaller(s->a, s->c), longest = x*larger(s->a, s->c) + 1e-30;
  const double left = 1.9/(k*width + 1e-30) - shortest;
  const double alive = sqrt(larger(smaller(0.8*left/span, 1.0), 0.0));
  // A shell's fringes never fade, and its depth along q changes with the orientation.
  const double uneven = fabs(shell_span)
    + smaller(smaller(s->shell_a, s->shell_c), longest)*0.5*square(core_span/longest);
  k = smaller(k, 0.5*FINEST/(width*longest + 1e-30));  // as far as the sizes follow
  const double phase = k*(alive*span/smaller(s->core_ratio, 1.0) + (1.0 - alive)*uneven);
  return (int)smaller(2.3 + 2.8*fabs(log_pull) + 0.45*phase + 0.9*sqrt(phase), MOST_ORIENTATIONS);
}

static void average_spheroids(const Sample *s, double k, Products *a)
{
  CLEAR(*a);
  for (int kind = 0; kind < s->kinds.count; kind++) {
    const Ladder *ladder = s->kinds.ladders + kind;
    const double x = ladder->rungs[ladder->count/2].x;
    const double across = k*(x*s->a + s->shell_a), along = k*(x*s->c + s->shell_c);
    const double log_pull = 0.6*log((4.0 + along*along)/(4.0 + across*across)), pull = exp(log_pull);
    const int count = count_orientations(s, x, kind ? LARGER_WIDTH : s->width, k, log_pull);
    double mu, weight, total = 0.0;
    for (int n = 0; n < count; n++) {
      set_cosine(&mu, &weight, n, count, pull);
      total += weight;
    }
    for (int n = 0; n < count; n++) {
      set_cosine(&mu, &weight, n, count, pull);
      add_orientation(s, kind, k, mu, s->density*weight/total, a);
    }
  }
}

// Sets the surfaces a deviation to each side of the mean ratio by volume, and n to the means
// of the measures at k = 0.
static void set_surfaces(Sample *s, double *n)
{
  clear_doubles(n, 4);
  for (int kind = 0; kind < s->kinds.count; kind++) {
    const Ladder *ladder = s->kinds.ladders + kind;
    const Rung *end = ladder->rungs + ladder->count;
    Surface *low = s->surfaces[kind], *high = low + 1;
    double total = 0.0, mean = 0.0, squares = 0.0;
    for (const Rung *rung = ladder->rungs; rung < end; rung++) {
      const double ratio = (rung->x*s->c + s->shell_c)/(rung->x*s->a + s->shell_a);
      const double weight = rung->weight*cube(rung->sigma);
      total += weight;
      mean += weight*ratio;
      squares += weight*ratio*ratio;
    }
    mean /= total;
    const double spread = 1.0 + 1e-6 + sqrt(fabs(squares/total - mean*mean))/mean;
    set_surface(low, mean/spread);
    set_surface(high, mean*spread);
    for (const Rung *rung = ladder->rungs; rung < end; rung++) {
      const double across = rung->x*s->a + s->shell_a, ratio = (rung->x*s->c + s->shell_c)/across;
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
  s->width = a + c > 0.0 ? width : 0.0;
  s->has_shell = shell_a + shell_c > 0.0;
  set_kinds(&s->kinds, distribution, s->width, larger_share, larger_ratio, 4.0, FINEST);
  FOR_EACH_RUNG(s->kinds) {
    rung->sigma = equal_diameter(M_4PI_3*square(rung->x*a + shell_a)*(rung->x*c + shell_c));
  }
  const double unit = s->diameter = weigh_kinds(&s->kinds, larger_share)/s->core_ratio;
  s->a = a/unit;
  s->c = c/unit;
  s->shell_a = shell_a/unit;
  s->shell_c = shell_c/unit;
  double n[4], determinant;
  set_surfaces(s, n);
  s->density = volfraction*cube(growth)/n[3];
  for (int i = 0; i < 4; i++) n[i] *= s->density;
  Products at_zero;
  s->core = s->outer = 0.0;
  average_spheroids(s, reduced_k(0.0, 1.0), &at_zero);
  const int has_root = set_convex(&s->fluid, n, &at_zero, adhesion);
  convex_sum(&s->fluid, &at_zero, 0.0, &determinant);
  s->wall = has_root && determinant > -1e-9 ? 0.0 : WALL_HEIGHT*(1.0 + adhesion);
  const double x = large_rung(&s->kinds), reach = larger(x*s->a + s->shell_a, x*s->c + s->shell_c);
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
  set_contrast(&s->table, &s->core, core - shell);
  set_contrast(&s->table, &s->outer, s->has_shell ? shell : core);
  return 1e-4*cube(s->diameter)*tabulated_sum(&s->table, s, reduced_k(q, s->diameter));
}
