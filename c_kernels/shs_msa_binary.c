// I(q) of two Schulz populations. Their averages add, and share one determinant.

// The determinant cancels in proportion to the ratio of sizes. Spheres smaller than
// this against the others already act as points, and scatter nothing.
#define SMALLEST_SIZE 1e-9

typedef struct {
  Sizes sizes;
  Particle particle;
  double size;     // its mean radius over the larger of the two
  double gamma;    // gamma0, which is part of Y here
  double density;  // (pi/6) rho size^3
} Part;

typedef struct {
  Part parts[2];
  Fluid fluid;
  double diameter, unit;
} Sample;

INLINE void set_part(Part *part, Moments *sum, double ratio, double volfraction,
  double polydispersity, double adhesion, double size_exponent, double core_ratio)
{
  const Moments *m = &part->sizes.moments;
  set_sizes(&part->sizes, SCHULZ, polydispersity, 0.0, size_exponent);
  set_particle(&part->particle, &part->sizes, core_ratio, 1.0, 0.0);
  const double size = part->size = larger(ratio, SMALLEST_SIZE);
  const double gamma = part->gamma = sqrt(usable_adhesion(adhesion));
  const double density = part->density = volfraction/m->sss;
  sum->ss += density*m->ss/size;
  sum->sss += volfraction;
  sum->yy += gamma*gamma*density*m->yy/size;
  sum->sy += gamma*density*m->sy/size;
  sum->ssy += gamma*density*m->ssy;
  sum->syy += gamma*gamma*density*m->syy;
}

static void prepare(Sample *sample,
  double radius_1, double volfraction_1, double polydispersity_1, double adhesion_1,
  double radius_2, double volfraction_2, double polydispersity_2, double adhesion_2,
  double size_exponent, double closure, double core_ratio)
{
  const int has_1 = radius_1 >= SMALLEST_RADIUS && volfraction_1 > 0.0;
  const int has_2 = radius_2 >= SMALLEST_RADIUS && volfraction_2 > 0.0;
  const double radius = larger(has_1 ? radius_1 : 0.0, has_2 ? radius_2 : 0.0);
  sample->diameter = 2.0*radius/core_ratio;
  sample->unit = intensity_unit(2.0*radius)*cube(core_ratio);
  Moments sum;
  CLEAR(sum);
  set_part(sample->parts, &sum, has_1 ? radius_1/radius : 1.0, has_1 ? volfraction_1 : 0.0,
    polydispersity_1, adhesion_1, size_exponent, core_ratio);
  set_part(sample->parts + 1, &sum, has_2 ? radius_2/radius : 1.0, has_2 ? volfraction_2 : 0.0,
    polydispersity_2, adhesion_2, size_exponent, core_ratio);
  const double packing = sum.sss;
  if (packing == 0.0) sum.sss = 1.0;
  set_fluid(&sample->fluid, &sum, packing, 1.0, closure);
}

// sum += weight column, with the rows of sigma and Y in the mixture's units.
INLINE void add_column(Column *sum, double weight, const Part *part, const Column *column)
{
  const double s = weight*part->size, y = s*part->gamma;
  ADD(sum->one, TIMES(weight, column->one));
  ADD(sum->s, TIMES(s, column->s));
  ADD(sum->y, TIMES(y, column->y));
}

// u carries three powers of length, v and w two each.
static void add_part(Averages *sum, const Part *part, double k, double contrast)
{
  if (part->density == 0.0) return;
  Averages a;
  k *= part->size;
  if (part->particle.is_filled) average_filled_schulz(&part->sizes, &part->particle, k, &a);
  else average_schulz_cores(&part->sizes, &part->particle, k, &a);
  complete_averages(&part->sizes, &part->particle, &a);
  const double per_u = part->density, per_v = per_u/part->size, per_uu = per_u*cube(part->size);
  add_column(&sum->f, contrast*per_u, part, &a.f);
  add_column(&sum->u, per_u, part, &a.u);
  add_column(&sum->v, per_v, part, &a.v);
  add_column(&sum->w, part->gamma*per_v, part, &a.w);
  sum->ff += contrast*contrast*per_uu*a.ff;
  sum->fu += contrast*per_uu*a.fu;
  sum->uu += per_uu*a.uu;
}

INLINE double Iq(double q, const Sample *sample, double sld_1, double sld_2, double sld_solvent)
{
  const double k = reduced_k(q, sample->diameter);
  double denominator;
  Averages sum;
  CLEAR(sum);
  add_part(&sum, sample->parts, k, sld_1 - sld_solvent);
  add_part(&sum, sample->parts + 1, k, sld_2 - sld_solvent);
  return sample->unit*coherent_sum(&sample->fluid, 0, &sum, k, &denominator);
}
