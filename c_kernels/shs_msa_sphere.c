// I(q) of homogeneous spheres.

INLINE double Iq(double q,
  double sld, double sld_solvent, double radius, double volfraction,
  double polydispersity, double adhesion, double size_exponent, double core_ratio,
  double distribution)
{
  if (radius < SMALLEST_RADIUS) return 0.0;
  const Sizes sizes = sizes_from(distribution, polydispersity, 0.0, size_exponent);
  const Particle particle = particle_from(core_ratio, 1.0, 0.0);
  const double diameter = 2.0*radius/core_ratio, k = reduced_k(q, diameter);
  Averages a;
  average_homogeneous(&sizes, &particle, k, &a);
  return intensity_unit(diameter)*square((sld - sld_solvent)*cube(core_ratio))
    *one_population(&sizes, &a, k, volfraction, adhesion).intensity;
}
