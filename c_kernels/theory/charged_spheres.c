// Charged homogeneous spheres with Schulz sizes. A model solves for their screening between
// set_charges and couple_by_charge.

typedef struct {
  Sizes sizes;
  Nodes nodes;
  Particle particle;
  Screening screening;
  Tail tail;
  double diameter, unit;
  double wall;  // S where there is no stable fluid, and else 0
} Sample;

static void set_charges(Sample *sample, double radius, double volfraction, double polydispersity,
  double charge, double charge_exponent, double concentration_salt, double thermal,
  double core_ratio)
{
  Sizes *sizes = &sample->sizes;
  set_sizes(sizes, SCHULZ, polydispersity, 0.0, charge_exponent);
  tabulate(sizes, 1, &sample->nodes);
  const double diameter = sample->diameter = 2.0*larger(radius, SMALLEST_RADIUS)/core_ratio;
  sample->unit = radius < SMALLEST_RADIUS ? 0.0
    : intensity_unit(diameter)*square(cube(core_ratio))*volfraction/sizes->moments.sss;
  sample->wall = 0.0;
  set_ions(&sample->screening, diameter, sizes->moments.sss,
    schulz_moment(sizes->variance, charge_exponent), volfraction, charge, concentration_salt,
    thermal);
}

// The hard cores gain any swelling as a margin that scatters nothing, and couple by their
// screened charge.
static void couple_by_charge(Sample *sample, double core_ratio)
{
  Sizes *sizes = &sample->sizes;
  Nodes *nodes = &sample->nodes;
  const Screening *s = &sample->screening;
  CLEAR(sample->tail);
  for (RealNode *real = nodes->real; real < nodes->real + nodes->count; real++) {
    LET(size, CX(real->x, 0.0));
    LET(coupling, CX(real->coupling, 0.0));
    screen(s, &size, &coupling);
    real->coupling = coupling.re;
    add_to_tail(&sample->tail, s, real->x + s->swelling, coupling.re, real->weight);
  }
  for (Node *node = nodes->lifted; node < nodes->lifted + nodes->lifted_count; node++) {
    screen(s, &node->x, &node->coupling);
  }
  nodes->has_own_coupling = 1;
  sizes->margin = s->swelling;
  sizes->is_linear = 0;
  sum_moments(sizes, nodes);
  set_particle(&sample->particle, sizes, core_ratio, 1.0, 0.0);
}

// R(k)/rho, with the averages and det Q(k) that it came from.
static double charged_sum(const Sample *sample, double k, Averages *a, Complex *determinant)
{
  average_by_quadrature(&sample->sizes, &sample->nodes, &sample->particle, k, a);
  complete_averages(&sample->sizes, &sample->particle, a);
  return yukawa_sum(&sample->screening, &sample->sizes.moments, &sample->tail, a, k, determinant);
}

INLINE double Iq(double q, const Sample *sample, double sld, double sld_solvent)
{
  Averages a;
  Complex determinant;
  const double sum = charged_sum(sample, reduced_k(q, sample->diameter), &a, &determinant);
  const double ideal = fabs(a.ff);
  // below 1e-15 of it, rounding has the last word
  return sample->unit*square(sld - sld_solvent)
    *(sample->wall > 0.0 ? sample->wall*ideal : larger(sum, 1e-15*ideal));
}
