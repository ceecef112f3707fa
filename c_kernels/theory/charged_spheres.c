// Charged homogeneous spheres with Schulz sizes. A model solves for their screening between
// set_charges and couple_by_charge, and then sets their core ratio.

typedef struct {
  Sizes sizes;
  Nodes nodes;
  Particle particle;
  Charges charges;
  double diameter, unit;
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
  set_ions(&sample->charges, diameter, sizes->moments.sss,
    schulz_moment(sizes->variance, charge_exponent), volfraction, charge, concentration_salt,
    thermal);
}

// The hard cores gain any swelling as a margin that scatters nothing, and couple by their
// screened charge.
static void couple_by_charge(Sample *sample)
{
  Sizes *sizes = &sample->sizes;
  Nodes *nodes = &sample->nodes;
  const Screening *s = &sample->charges.screening;
  for (RealNode *real = nodes->real; real < nodes->real + nodes->count; real++) {
    couple_size(&sample->charges, real->x, &real->coupling, real->weight);
  }
  for (Node *node = nodes->lifted; node < nodes->lifted + nodes->lifted_count; node++) {
    screen(s, &node->x, &node->coupling);
  }
  nodes->has_own_coupling = 1;
  sizes->margin = s->swelling;
  sizes->is_linear = 0;
  sum_moments(sizes, nodes);
  set_particle(&sample->particle, sizes, 1.0, 1.0, 0.0);
}

static void average_cores(const Sample *sample, double k, Averages *a)
{
  average_by_quadrature(&sample->sizes, &sample->nodes, &sample->particle, k, a);
  complete_averages(&sample->sizes, &sample->particle, a);
}

INLINE double Iq(double q, const Sample *sample, double sld, double sld_solvent)
{
  const double k = reduced_k(q, sample->diameter);
  Averages a;
  Complex determinant;
  average_cores(sample, k, &a);
  return sample->unit*square(sld - sld_solvent)*charged_sum(&sample->charges, &a, k, &determinant);
}
