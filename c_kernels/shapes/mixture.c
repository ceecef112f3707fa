// Many sizes of any shape, each inside the hard sphere of its own volume. In the averages, f is F1
// and ff sums F2. For a shape that is not round, that is the decoupling approximation.

typedef struct {
  Shape shape;
  Kinds kinds;
  Moments moments;
  double diameter;   // the unit of length: the mean hard diameter, in angstroms
  double density;    // of particles, or 0 if they have no volume
  double frequency;  // of the fastest oscillation in x, over k
} Particles;

// `core_ratio` allows for a well's width, and `volfraction` is that of the same hard spheres.
static void set_particles(Particles *p, double volfraction, double width, double distribution,
  double core_ratio, double larger_share, double larger_ratio, double digits)
{
  Shape *shape = &p->shape;
  const double nominal = equal_diameter(shape_volume(1.0, shape->values));
  p->density = 0.0;
  shape->curve.count = 0;
  start_shape(shape, 1);
  if (!(nominal > SMALLEST_RADIUS && volfraction > 0.0 && shape_is_valid(shape->values))) return;
  const double growth = (equal_diameter(shape_volume(2.0, shape->values)) - nominal)/core_ratio;
  shape->reach = larger(shape_reach(2.0, shape->values) - shape_reach(1.0, shape->values),
    0.5*growth*core_ratio);
  const double fastest = larger(2.0*shape->reach, growth);
  set_kinds(&p->kinds, distribution, width, larger_share, larger_ratio, digits,
    SHAPE_IS_ROUND && shape->reach > 0.0 ? FINEST*larger(fastest/(8.0*shape->reach), 1.0) : FINEST);
  start_shape(shape, p->kinds.ladders->count);
  FOR_EACH_RUNG(p->kinds) rung->sigma = equal_diameter(shape_volume(rung->x, shape->values));
  p->diameter = weigh_kinds(&p->kinds, larger_share)/core_ratio;
  p->frequency = fastest/p->diameter;
  const double x = large_rung(&p->kinds);
  const double hard = equal_diameter(shape_volume(x, shape->values))/core_ratio;
  const double widest = larger(2.0*shape_reach(x, shape->values), hard)/p->diameter;
  start_table(&shape->curve, widest, narrowest_spread(&p->kinds), 1e-5);
  double volume = 0.0;
  FOR_EACH_RUNG(p->kinds) volume += rung->weight*cube(rung->sigma);
  p->density = volfraction/(M_PI/6.0*cube(p->diameter)*volume);
}

static void sum_over_rungs(Particles *p)
{
  CLEAR(p->moments);
  FOR_EACH_RUNG(p->kinds) add_moments(&p->moments, rung->sigma, rung->coupling, rung->weight);
}

// Without a shape, the amplitudes are left at 0. Without `with_y`, so is all that has Y in it.
static void add_rungs(const Ladder *ladder, const Climb *climb, Shape *shape, double q, double k,
  int with_y, Averages *sums)
{
  const double half_k = 0.5*k, r = 2.0/k, per_wave = 3.0*r*r*r, share = climb->stride;
  Averages a = *sums;  // tcc reads local variables faster
  Amplitude f = {0.0, 0.0};
  if (shape) start_ladder(shape, ladder, q);
  for (int n = climb->first; n <= climb->last; n += climb->stride) {
    const Rung *rung = ladder->rungs + n;
    if (shape) find_amplitude(&f, shape, q, rung->x);
    const double s = rung->sigma, z = half_k*s, z2 = z*z, sine = sin(z), cosine = cos(z);
    const double u = z > 0.35 ? per_wave*(sine - z*cosine) : s*s*s*SMALL_SHAPE(z2);
    const double weight = share*rung->weight, chord = r*sine, v = s*chord, fs = f.mean*s;
    LET(row, CX(weight*cosine, weight*sine));
    ADD(a.f.one, TIMES(f.mean, row));
    ADD(a.f.s, TIMES(fs, row));
    ADD(a.u.one, TIMES(u, row));
    ADD(a.u.s, TIMES(u*s, row));
    ADD(a.v.one, TIMES(v, row));
    ADD(a.v.s, TIMES(v*s, row));
    a.ff += weight*(f.mean*f.mean + f.variance);
    a.fu += weight*f.mean*u;
    a.uu += weight*u*u;
    if (!with_y) continue;
    ADD(a.chord, TIMES(chord, row));
    SET(row, TIMES(rung->coupling, row));
    ADD(a.f.y, TIMES(f.mean, row));
    ADD(a.u.y, TIMES(u, row));
    ADD(a.v.y, TIMES(v, row));
    ADD(a.w.one, TIMES(chord, row));
    ADD(a.w.y, TIMES(rung->coupling*chord, row));
  }
  *sums = a;
}

INLINE void average_rungs(const Particles *p, Shape *shape, double k, int with_y, Averages *a)
{
  Climb climb;
  CLEAR(*a);
  for (int n = 0; n < p->kinds.count; n++) {
    set_climb(&climb, p->kinds.ladders + n, k*p->frequency);
    add_rungs(p->kinds.ladders + n, &climb, shape, k/p->diameter, k, with_y, a);
  }
  SET(a->w.s, OF(a->v.y));
}
