// The structure factor S_M or S_NN.

INLINE double Iq(double q,
  double radius_effective, double volfraction, double polydispersity,
  double adhesion, double size_exponent, double core_ratio, double distribution, double average)
{
  if (radius_effective < SMALLEST_RADIUS) return 1.0;
  const Sizes sizes = sizes_from(distribution, polydispersity, 0.0, size_exponent);
  // with one size F cancels from S_M, and F = 1 has no zeros to divide by
  const int by_number = average > 0.5 || sizes.width == 0.0;
  const Particle particle = by_number ? point_particle() : particle_from(core_ratio, 1.0, 0.0);
  const double k = reduced_k(q, 2.0*radius_effective/sizes.mean);
  Averages a;
  average_homogeneous(&sizes, &particle, k, &a);
  return one_population(&sizes, &a, k, volfraction, adhesion).structure;
}
