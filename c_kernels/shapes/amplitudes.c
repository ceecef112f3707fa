// The amplitudes of a sasmodels shape at the relative size x. The code before this file has the
// shape's own C, and defines shape_amplitudes, shape_volume, shape_reach and the SHAPE_ constants.
//
// If all its lengths scale, F(q, x) = x^dimension F(qx, 1). One table in qx then serves every size
// and every q, and is filled as they ask. It holds F1 and F2 - F1^2, so that F2 stays above F1^2.

#define MOST_ENTRIES 2048

// The finest rule follows F^2 up to q reach width = 40. Where F is costly it stops at 10, since
// the average over orientations has all but washed the oscillations out by then.
#define FINEST (SHAPE_IS_ROUND || SHAPE_IS_SIMILAR ? 80.0 : 20.0)

typedef struct {
  double values[SHAPE_PARAMETERS];
  double reach;   // how much further the shape extends for each unit of x
  double step;    // of the table
  int dimension;  // 0 if the table does not serve, and -1 until that is known
  Amplitude table[MOST_ENTRIES];
  Table curve;
} Shape;

INLINE void start_shape(Shape *shape, int sizes)
{
  shape->dimension = SHAPE_IS_SIMILAR && sizes > 1 ? -1 : 0;
}

INLINE void start_ladder(Shape *shape, const Ladder *ladder, double q)
{
  (void)shape, (void)ladder, (void)q;
}

INLINE void set_sld(Shape *shape, int place, double sld)
{
  if (shape->values[place] != sld && shape->dimension > 0) shape->dimension = -1;
  set_contrast(&shape->curve, shape->values + place, sld);
}

INLINE void set_amplitude(Amplitude *f, const Shape *shape, double q, double x)
{
  shape_amplitudes(q, x, shape->values, &f->mean, &f->variance);
  if (!(f->mean == f->mean)) f->mean = 0.0;  // some shapes give 0/0 for a wall of no thickness
  const double variance = f->variance - f->mean*f->mean;
  f->variance = variance > 0.0 ? variance : 0.0;
}

// A solid has dimension 3, and a shape of thin walls 2.
static void start_amplitudes(Shape *shape)
{
  double f1, once, twice;
  shape->step = 0.35/shape->reach;
  shape_amplitudes(2.0*shape->step, 1.0, shape->values, &f1, &once);
  shape_amplitudes(shape->step, 2.0, shape->values, &f1, &twice);
  shape->dimension = 3;
  for (double ratio = 64.0; shape->dimension && !(fabs(twice/once - ratio) < 1e-6); ratio /= 4.0) {
    shape->dimension--;
  }
  for (int n = 0; n < MOST_ENTRIES; n++) shape->table[n].variance = -1.0;
}

// Lagrange's polynomial through the six entries around `place`. F is even in q.
INLINE void interpolate(Amplitude *f, Shape *shape, double place)
{
  const int centre = (int)place;
  const double t = place - centre, inner = t*(t - 1.0), middle = inner - 2.0, outer = inner - 6.0;
  const double near = middle*outer/12.0, next = inner*outer/24.0, far = inner*middle/120.0;
  const double weights[6] = {
    far*(3.0 - t), next*(t - 2.0), near*(1.0 - t), near*t, -next*(t + 1.0), far*(t + 2.0),
  };
  double mean = 0.0, variance = 0.0;
  for (int n = 0; n < 6; n++) {
    const int index = centre + n < 2 ? 2 - centre - n : centre + n - 2;
    Amplitude *entry = shape->table + index;
    if (entry->variance < 0.0) set_amplitude(entry, shape, (index + 1e-4*!index)*shape->step, 1.0);
    mean += weights[n]*entry->mean;
    variance += weights[n]*entry->variance;
  }
  f->mean = mean;
  f->variance = variance > 0.0 ? variance : 0.0;
}

INLINE void find_amplitude(Amplitude *f, Shape *shape, double q, double x)
{
  if (shape->dimension < 0) start_amplitudes(shape);
  if (!(SHAPE_IS_SIMILAR && shape->dimension && q*x < (MOST_ENTRIES - 4)*shape->step)) {
    set_amplitude(f, shape, q, x);
    return;
  }
  const double factor = shape->dimension == 3 ? x*x*x : shape->dimension == 2 ? x*x : x;
  interpolate(f, shape, q*x/shape->step);
  f->mean *= factor;
  f->variance *= factor*factor;
}
