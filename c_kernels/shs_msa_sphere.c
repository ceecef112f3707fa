// I(q) of homogeneous spheres.

typedef struct {
  Population population;
  Particle particle;
} Sample;

static void prepare(Sample *sample, double radius, double volfraction, double polydispersity,
  double adhesion, double size_exponent, double core_ratio, double distribution, double closure,
  double well_width)
{
  Population *p = &sample->population;
  set_population(p, distribution, polydispersity, 0.0, volfraction, adhesion, size_exponent,
    closure, well_width);
  set_diameter(p, radius < SMALLEST_RADIUS ? 0.0 : 2.0*radius/core_ratio);
  set_particle(&sample->particle, &p->sizes, core_ratio/p->growth, 1.0, 0.0);
  p->unit *= square(cube(core_ratio));
}

INLINE double Iq(double q, const Sample *sample, double sld, double sld_solvent)
{
  const Population *p = &sample->population;
  const double contrast = sld - sld_solvent, k = reduced_k(q, p->diameter);
  double ideal;
  return p->unit*contrast*contrast*homogeneous_sum(p, &sample->particle, k, &ideal);
}
