// The structure factor S_M or S_NN.

struct Sample {
  Population population;
  Particle particle;
  int is_empty;
};

static void prepare(Sample *sample, double radius_effective, double volfraction,
  double polydispersity, double adhesion, double size_exponent, double core_ratio,
  double distribution, double by_number, double closure, double well_width)
{
  Population *p = &sample->population;
  sample->is_empty = radius_effective < SMALLEST_RADIUS;
  set_population(p, distribution, polydispersity, 0.0, volfraction, adhesion, size_exponent,
    closure, well_width);
  set_diameter(p, 2.0*radius_effective/p->sizes.mean);
  // with one size F cancels from S_M, and F = 1 has no zeros to divide by
  if (by_number > 0.5 || p->sizes.width == 0.0) set_point_particle(&sample->particle, &p->sizes);
  else set_particle(&sample->particle, &p->sizes, core_ratio/p->growth, 1.0, 0.0);
  set_table(p, sample->particle.core_ratio);
}

static double sum_at(Sample *sample, double k, double *denominator)
{
  double ideal;
  const double sum = homogeneous_sum(&sample->population, &sample->particle, k, &ideal, denominator);
  *denominator *= ideal;
  return ideal > 0.0 ? sum/ideal : 1.0;
}

INLINE double Iq(double q, Sample *sample)
{
  Population *p = &sample->population;
  return sample->is_empty ? 1.0 : tabulated_sum(&p->table, sample, reduced_k(q, p->diameter));
}
