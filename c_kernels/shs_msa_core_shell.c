// I(q) of polydisperse cores under a shell of constant thickness.

typedef struct {
  Population population;
  int has_core, has_shell;
  double core_ratio;
} Sample;

// With either part missing, what is left is a homogeneous sphere.
static void prepare(Sample *sample, double radius, double thickness, double volfraction,
  double polydispersity, double adhesion, double size_exponent, double distribution,
  double closure, double well_width, double core_ratio)
{
  const int has_core = sample->has_core = radius >= SMALLEST_RADIUS;
  const int has_shell = sample->has_shell = thickness >= SMALLEST_RADIUS;
  // A margin too thin to matter gets the method for shells to bare spheres that do not fill
  // their hard cores.
  const int is_filled = !(well_width > 0.0) && core_ratio == 1.0;
  const double margin = has_core && has_shell ? thickness/radius : is_filled ? 0.0 : 1e-30;
  set_population(&sample->population, distribution, has_core ? polydispersity : 0.0, margin,
    volfraction, adhesion, size_exponent, closure, well_width);
  set_diameter(&sample->population,
    2.0*(has_core ? radius : has_shell ? thickness : 0.0)/core_ratio);
  sample->population.unit *= square(cube(core_ratio));
  sample->core_ratio = core_ratio;
}

INLINE double Iq(double q, const Sample *sample,
  double sld_core, double sld_shell, double sld_solvent)
{
  const Population *p = &sample->population;
  Particle particle;
  const double ratio = sample->core_ratio/p->growth;
  double contrast = 1.0;
  if (sample->has_core && sample->has_shell) {
    set_particle(&particle, &p->sizes, ratio, sld_core - sld_shell, sld_shell - sld_solvent);
  } else {
    set_particle(&particle, &p->sizes, ratio, 1.0, 0.0);
    contrast = (sample->has_core ? sld_core : sld_shell) - sld_solvent;
  }
  const double k = reduced_k(q, p->diameter);
  Averages a;
  average_coated(&p->sizes, &p->nodes, &particle, k, &a);
  return p->unit*contrast*contrast*population_sum(p, &a, k);
}
