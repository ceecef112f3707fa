// The structure factor S_M or S_NN.

typedef struct {
  Population population;
  Particle particle;
  int is_empty;
} Sample;

static void prepare(Sample *sample, double radius_effective, double volfraction,
  double polydispersity, double adhesion, double size_exponent, double core_ratio,
  double distribution, double by_number, double closure)
{
  Population *p = &sample->population;
  sample->is_empty = radius_effective < SMALLEST_RADIUS;
  set_population(p, distribution, polydispersity, 0.0, volfraction, adhesion, size_exponent,
    closure);
  set_diameter(p, 2.0*radius_effective/p->sizes.mean);
  // with one size F cancels from S_M, and F = 1 has no zeros to divide by
  if (by_number > 0.5 || p->sizes.width == 0.0) set_point_particle(&sample->particle, &p->sizes);
  else set_particle(&sample->particle, &p->sizes, core_ratio, 1.0, 0.0);
}

INLINE double Iq(double q, const Sample *sample)
{
  if (sample->is_empty) return 1.0;
  const Population *p = &sample->population;
  const double k = reduced_k(q, p->diameter);
  Averages a;
  average_homogeneous(&p->sizes, &p->nodes, &sample->particle, k, &a);
  return a.ff > 0.0 ? population_sum(p, &a, k)/a.ff : 1.0;
}
