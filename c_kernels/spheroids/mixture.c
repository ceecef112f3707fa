// Coated spheroids of many sizes and all orientations. Each hard core is its particle's outer
// surface over core_ratio. Lengths are in units of the mean diameter of hard spheres of equal volume.

#define MOST_ORIENTATIONS 1500

typedef struct {
  double a, c, shell_a, shell_c;  // the core's semi-axes at x = 1, and the shell along each
  double width, core_ratio;
  double diameter, density;       // in angstroms; and 0 if the particles have no volume
  double wall;                    // S where there is no stable fluid, and else 0
  int has_shell;
  Kinds kinds;
  Surface surfaces[2][MOST_RUNGS];  // with no shell, the first serves all
  Convex fluid;
} Sample;

// Captures w.
#define ADD_ROW(row, weight) do { \
  const double weighted = (weight); \
  row[0] += weighted*w[0]; \
  row[1] += weighted*w[1]; \
  row[2] += weighted*w[2]; \
  row[3] += weighted*w[3]; \
} while (0)

// V 3 j1(qr)/(qr)
INLINE double filled_amplitude(double a, double c, double mu, double q)
{
  const double z2 = q*q*(a*a + mu*mu*(c*c - a*a)), z = sqrt(z2);
  return M_4PI_3*a*a*c*(z > 0.35 ? 3.0*(sin(z) - z*cos(z))/(z2*z) : SMALL_SHAPE(z2));
}

// F is `core` times the amplitude of the core, and `outer` times that of the whole.
static void add_orientation(const Sample *s, int kind, double k, double mu, double share,
  double core, double outer, Products *sums)
{
  const Ladder *ladder = s->kinds.ladders + kind;
  const double ratio = s->core_ratio, reach = sqrt(s->a*s->a + mu*mu*(s->c*s->c - s->a*s->a));
  const Surface *surface = s->surfaces[0];
  double w[4];
  Products a = *sums;  // tcc reads local variables faster
  Series series;
  Climb climb;
  set_climb(&climb, ladder, 2.0*k*reach/smaller(ratio, 1.0));
  set_series(&series, surface, mu);
  for (int n = climb.first; n <= climb.last; n += climb.stride) {
    const double x = ladder->rungs[n].x, weight = share*climb.stride*ladder->rungs[n].weight;
    const double across = x*s->a + s->shell_a;
    double f = 0.0;
    if (s->has_shell) {
      set_series(&series, surface = s->surfaces[kind] + n, mu);
      f = core*filled_amplitude(x*s->a, x*s->c, mu, k);
    }
    set_measures(w, &series, surface->ratio, across/ratio, k);
    f += outer*(ratio == 1.0 ? w[3] : filled_amplitude(across, x*s->c + s->shell_c, mu, k));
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

// The orientations follow F^2 only up to the k at which the sizes wash its oscillations out.
static void average_spheroids(const Sample *s, double k, double core, double outer, Products *a)
{
  CLEAR(*a);
  for (int kind = 0; kind < s->kinds.count; kind++) {
    const Ladder *ladder = s->kinds.ladders + kind;
    const double x = ladder->rungs[ladder->count/2].x, width = kind ? LARGER_WIDTH : s->width;
    const double across = x*s->a + s->shell_a, along = x*s->c + s->shell_c;
    const double pull = sqrt((4.0 + square(k*along))/(4.0 + square(k*across)));
    const double span = larger(fabs(along - across), x*fabs(s->c - s->a));
    const double alive = k/larger(1.0, k*x*smaller(s->a, s->c)*width/2.3);
    const double phase = alive*span/smaller(s->core_ratio, 1.0);
    const int count = (int)smaller(span > 0.0 ? 2.5 + 1.5*fabs(log(pull)) + 0.7*phase + sqrt(phase) : 1.0,
      MOST_ORIENTATIONS);
    double mu, weight, total = 0.0;
    for (int n = 0; n < count; n++) {
      set_cosine(&mu, &weight, n, count, pull);
      total += weight;
    }
    for (int n = 0; n < count; n++) {
      set_cosine(&mu, &weight, n, count, pull);
      add_orientation(s, kind, k, mu, s->density*weight/total, core, outer, a);
    }
  }
}

// Sets each size's surface, and n to the means of its measures at k = 0.
static void set_surfaces(Sample *s, double *n)
{
  clear_doubles(n, 4);
  FOR_EACH_RUNG(s->kinds) {
    const double across = rung->x*s->a + s->shell_a, along = rung->x*s->c + s->shell_c;
    const double a = across/s->core_ratio;
    Surface *surface = s->surfaces[0];
    if (s->has_shell) surface = s->surfaces[ladder - s->kinds.ladders] + (rung - ladder->rungs);
    if (s->has_shell || rung == s->kinds.ladders->rungs) set_surface(surface, along/across);
    n[0] += rung->weight;
    n[1] += rung->weight*a*surface->mean[0];
    n[2] += rung->weight*a*a*surface->area[0];
    n[3] += rung->weight*M_4PI_3*cube(a)*surface->ratio;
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
  set_kinds(&s->kinds, distribution, s->width, larger_share, larger_ratio, 5.5, 60.0);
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
  average_spheroids(s, reduced_k(0.0, 1.0), 0.0, 0.0, &at_zero);
  const int has_root = set_convex(&s->fluid, n, &at_zero, adhesion);
  convex_sum(&s->fluid, &at_zero, 0.0, &determinant);
  s->wall = has_root && determinant > -1e-9 ? 0.0 : WALL_HEIGHT*(1.0 + adhesion);
}

// The contrasts are those of the core and the shell against the solvent.
INLINE double spheroid_intensity(double q, const Sample *s, double core, double shell)
{
  if (!(s->density > 0.0)) return 0.0;
  const double k = reduced_k(q, s->diameter), unit = 1e-4*cube(s->diameter);
  double determinant;
  Products a;
  average_spheroids(s, k, core - shell, s->has_shell ? shell : core, &a);
  if (s->wall > 0.0) return unit*s->wall*a.ff;
  // far beyond the ratios that the series serves, the fluid can fail at some k above 0
  const double sum = convex_sum(&s->fluid, &a, k, &determinant);
  return unit*(sum > 0.0 && sum < WALL_HEIGHT*a.ff ? sum : WALL_HEIGHT*a.ff);
}
