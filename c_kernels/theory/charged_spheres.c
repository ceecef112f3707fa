// Charged homogeneous spheres with Schulz sizes. A model solves for their screening between
// set_charges and couple_by_charge, and then sets their core ratio.

struct Sample {
  Sizes sizes;
  Nodes nodes;
  Coarse coarse;
  Particle particle;
  Charges charges;
  Table table;
  double diameter, unit;
};

static void set_charges(Sample *sample, double radius, double volfraction, double polydispersity,
  double charge, double charge_exponent, double concentration_salt, double thermal,
  double core_ratio)
{
  Sizes *sizes = &sample->sizes;
  set_sizes(sizes, SCHULZ, polydispersity, 0.0, charge_exponent);
  tabulate(sizes, 1, &sample->nodes);
  sample->coarse.count = 0;
  gather_charges(&sample->coarse, sizes, &sample->nodes, MOST_NODES);
  const double diameter = sample->diameter = 2.0*larger(radius, SMALLEST_RADIUS)/core_ratio;
  sample->unit = radius < SMALLEST_RADIUS ? 0.0
    : intensity_unit(diameter)*square(cube(core_ratio))*volfraction/sizes->moments.sss;
  set_ions(&sample->charges, diameter, sizes->moments.sss,
    schulz_moment(sizes->variance, charge_exponent), volfraction, charge, concentration_salt,
    thermal);
}

static void couple_by_charge(Sample *sample)
{
  couple_nodes(&sample->charges, &sample->sizes, &sample->nodes);
  set_particle(&sample->particle, &sample->sizes, 1.0, 1.0, 0.0);
}

static void average_cores(const Sample *sample, double k, Averages *a)
{
  average_by_quadrature(&sample->sizes, &sample->nodes, &sample->particle, k, a);
  complete_averages(&sample->sizes, &sample->particle, a);
}

static void set_core_ratio(Sample *sample, double core_ratio)
{
  const Sizes *sizes = &sample->sizes;
  const double widest = larger(core_ratio, 1.0)*large_size(sizes, &sample->nodes);
  set_particle(&sample->particle, sizes, core_ratio, 1.0, 0.0);
  start_table(&sample->table, widest, sizes->width, 5e-7);
}

static double sum_at(Sample *sample, double k, double *denominator)
{
  Averages a;
  average_cores(sample, k, &a);
  return charged_fraction(&sample->charges, &a, k, denominator);
}

INLINE double Iq(double q, Sample *sample, double sld, double sld_solvent)
{
  const double k = reduced_k(q, sample->diameter);
  return sample->unit*square(sld - sld_solvent)*tabulated_sum(&sample->table, sample, k);
}
