// I(q) of homogeneous spheres.

struct Sample {
  Population population;
  Particle particle;
};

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
  set_table(p, sample->particle.core_ratio);
}

static double sum_at(Sample *sample, double k, double *denominator)
{
  double ideal;
  return homogeneous_sum(&sample->population, &sample->particle, k, &ideal, denominator);
}

INLINE double Iq(double q, Sample *sample, double sld, double sld_solvent)
{
  Population *p = &sample->population;
  const double contrast = sld - sld_solvent, k = reduced_k(q, p->diameter);
  return p->unit*contrast*contrast*tabulated_sum(&p->table, sample, k);
}
