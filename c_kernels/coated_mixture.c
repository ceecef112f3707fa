// I(q) of up to three populations of coated spheres, with any interaction. Fits use it where no
// faster model has the case.

#define STICKY 0
#define CHARGED 1

typedef struct {
  double radius, volfraction, width, adhesion, core;
} Given;

// Sets the parts, and returns the mean outer diameter in angstroms.
static double set_parts(Sample *sample, const Given *given, double thickness, double distribution,
  double exponent, double core_ratio, double shell)
{
  double cores[POPULATIONS], counts[POPULATIONS], total = 0.0, mean = 0.0;
  const Given *used[POPULATIONS];
  double widest = 0.0, narrowest = 1.0;
  sample->count = 0;
  CLEAR(sample->moments);
  for (const Given *g = given; g < given + POPULATIONS; g++) {
    if (!(g->volfraction > 0.0 && g->radius + thickness >= SMALLEST_RADIUS)) continue;
    const int n = sample->count++;
    Part *part = sample->parts + n;
    const double radius = larger(g->radius, 1e-9*thickness);
    set_sizes_of(part, distribution, g->width, thickness/radius, exponent);
    used[n] = g;
    widest = larger(widest, 2.0*radius*large_size(&part->sizes, &part->nodes));
    narrowest = smaller(narrowest, part->sizes.width/part->sizes.mean);
    cores[n] = 2.0*radius;
    counts[n] = g->volfraction/(cube(cores[n])*part->sizes.moments.sss);
    total += counts[n];
    mean += counts[n]*cores[n]*part->sizes.mean;
  }
  for (int n = 0; n < sample->count; n++) {
    Part *part = sample->parts + n;
    const double size = cores[n]*total/mean;
    // a share of the charge is sigma^exponent, in the mixture's unit
    const double coupling = !sample->is_charged ? size*sqrt(used[n]->adhesion)
      : size*exp((exponent - 1.0)*log(size*part->sizes.mean));
    place_part(part, size, counts[n]/total, coupling, &sample->moments);
    set_particle(&part->particle, &part->sizes, core_ratio, used[n]->core - shell, shell);
    part->particle.is_filled = 0;
  }
  if (!sample->count) return 0.0;
  start_table(&sample->table, larger(core_ratio, 1.0)*widest*total/mean, narrowest, 2e-6);
  return mean/total;
}

static void prepare(Sample *sample,
  double radius_1, double volfraction_1, double polydispersity_1, double adhesion_1, double core_1,
  double radius_2, double volfraction_2, double polydispersity_2, double adhesion_2, double core_2,
  double radius_3, double volfraction_3, double polydispersity_3, double adhesion_3, double core_3,
  double thickness, double shell, double core_ratio, double distribution,
  double interaction, double size_exponent, double closure, double well_width, double charge,
  double charge_exponent, double concentration_salt, double temperature, double dielectconst)
{
  Given given[POPULATIONS] = {
    {radius_1, volfraction_1, polydispersity_1, adhesion_1, core_1},
    {radius_2, volfraction_2, polydispersity_2, adhesion_2, core_2},
    {radius_3, volfraction_3, polydispersity_3, adhesion_3, core_3},
  };
  double volfraction = 0.0, growth = 1.0;
  for (int n = POPULATIONS - 1; n >= 0; n--) {  // all share the first one's well
    given[n].adhesion = smaller(usable_adhesion(given[n].adhesion), 1e30);
    growth = widen_to_well(&given[n].adhesion, well_width);
    volfraction += given[n].radius + thickness >= SMALLEST_RADIUS ? given[n].volfraction : 0.0;
  }
  sample->is_charged = (int)(interaction + 0.5) != STICKY;
  const double outer = set_parts(sample, given, thickness, distribution,
    sample->is_charged ? charge_exponent : size_exponent, core_ratio/growth, shell);
  if (!sample->count) return;
  const Moments *m = &sample->moments;
  sample->diameter = growth*outer/core_ratio;
  sample->unit = intensity_unit(outer)*cube(core_ratio)*volfraction/m->sss;
  if (!sample->is_charged) {
    set_fluid(&sample->fluid, m, volfraction*cube(growth), 1.0, closure);
    return;
  }

  Charges *charges = &sample->charges;
  Coarse all;
  double share = 0.0;
  all.count = 0;
  for (const Part *part = sample->parts; part < sample->parts + sample->count; part++) {
    const Nodes *nodes = &part->nodes;
    gather_charges(&all, &part->sizes, nodes, MOST_NODES/sample->count);
    for (int n = 0; n < nodes->count; n++) share += nodes->real[n].weight*nodes->real[n].coupling;
  }
  set_ions(charges, sample->diameter, m->sss, share, smaller(volfraction, DENSEST_PACKING), charge,
    concentration_salt, dielectconst*temperature);
  if ((int)(interaction + 0.5) == CHARGED) {
    solve_with_rescaling(&charges->screening, m, &all);
    couple_by_charge(sample);
    swell_table(&sample->table, charges->screening.swelling);
  } else {
    double largest = 1.0;
    for (int n = 0; n < sample->count; n++) largest = larger(largest, sample->parts[n].size);
    stick_charges(sample, m, &all, given->adhesion, 1.0/largest);
  }
  if (volfraction >= DENSEST_PACKING) charges->wall = WALL_HEIGHT*(1.0 + given->adhesion);
}

static double sum_at(Sample *sample, double k, double *denominator)
{
  Averages a;
  average_cores(sample, k, &a);
  return sample->is_charged ? charged_fraction(&sample->charges, &a, k, denominator)
    : coherent_sum(&sample->fluid, 0, &a, k, denominator);
}

INLINE double Iq(double q, Sample *sample)
{
  if (!sample->count) return 0.0;
  return sample->unit*tabulated_sum(&sample->table, sample, reduced_k(q, sample->diameter));
}
