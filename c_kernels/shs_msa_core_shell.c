// I(q) of polydisperse cores under a shell of constant thickness.

struct Sample {
  Population population;
  int has_core, has_shell;
  Particle particle;
};

// With either part missing, what is left is a homogeneous sphere.
static void prepare(Sample *sample, double radius, double thickness, double volfraction,
  double polydispersity, double adhesion, double size_exponent, double distribution,
  double closure, double well_width, double core_ratio)
{
  Population *p = &sample->population;
  const int has_core = sample->has_core = radius >= SMALLEST_RADIUS;
  const int has_shell = sample->has_shell = thickness >= SMALLEST_RADIUS;
  // A margin too thin to matter gets the method for shells to bare spheres that do not fill
  // their hard cores.
  const int is_filled = !(well_width > 0.0) && core_ratio == 1.0;
  const double margin = has_core && has_shell ? thickness/radius : is_filled ? 0.0 : 1e-30;
  set_population(p, distribution, has_core ? polydispersity : 0.0, margin,
    volfraction, adhesion, size_exponent, closure, well_width);
  set_diameter(p, 2.0*(has_core ? radius : has_shell ? thickness : 0.0)/core_ratio);
  p->unit *= square(cube(core_ratio));
  set_particle(&sample->particle, &p->sizes, core_ratio/p->growth, 1.0, 0.0);
  set_table(p, sample->particle.core_ratio);
}

static double sum_at(Sample *sample, double k, double *denominator)
{
  const Population *p = &sample->population;
  Averages a;
  average_coated(&p->sizes, &p->nodes, &sample->particle, k, &a);
  return population_sum(p, &a, k, denominator);
}

INLINE double Iq(double q, Sample *sample, double sld_core, double sld_shell, double sld_solvent)
{
  Population *p = &sample->population;
  double contrast = 1.0;
  if (sample->has_core && sample->has_shell) {
    set_contrast(&p->table, &sample->particle.core, sld_core - sld_shell);
    set_contrast(&p->table, &sample->particle.outer, sld_shell - sld_solvent);
  } else {
    contrast = (sample->has_core ? sld_core : sld_shell) - sld_solvent;
  }
  return p->unit*contrast*contrast*tabulated_sum(&p->table, sample, reduced_k(q, p->diameter));
}
