// I(q) of polydisperse cores under a shell of constant thickness.

INLINE double Iq(double q,
  double radius, double thickness, double sld_core, double sld_shell,
  double sld_solvent, double volfraction, double polydispersity, double adhesion,
  double size_exponent, double distribution)
{
  const int has_core = radius >= SMALLEST_RADIUS, has_shell = thickness >= SMALLEST_RADIUS;
  if (!has_core && !has_shell) return 0.0;

  // with either part missing, what is left is a homogeneous sphere
  const int is_coated = has_core && has_shell;
  const double diameter = 2.0*(has_core ? radius : thickness);
  const double contrast = is_coated ? 1.0 : (has_core ? sld_core : sld_shell) - sld_solvent;
  const Sizes sizes = sizes_from(distribution, has_core ? polydispersity : 0.0,
    is_coated ? thickness/radius : 0.0, size_exponent);
  const Particle particle = is_coated
    ? particle_from(1.0, sld_core - sld_shell, sld_shell - sld_solvent)
    : particle_from(1.0, 1.0, 0.0);
  const double k = reduced_k(q, diameter);
  Averages a;
  average_coated(&sizes, &particle, k, &a);
  return intensity_unit(diameter)*square(contrast)
    *one_population(&sizes, &a, k, volfraction, adhesion).intensity;
}
