// I(q) of coated spheroids.

static void prepare(Sample *sample, double radius_equat_core, double x_core, double thick_shell,
  double x_polar_shell, double volfraction, double polydispersity, double adhesion,
  double core_ratio, double distribution, double well_width)
{
  set_spheroids(sample, radius_equat_core, x_core*radius_equat_core, thick_shell,
    x_polar_shell*thick_shell, volfraction, polydispersity, adhesion, core_ratio, distribution,
    well_width, 0.0, 0.0);
}

INLINE double Iq(double q, Sample *sample, double sld_core, double sld_shell,
  double sld_solvent)
{
  return spheroid_intensity(q, sample, sld_core - sld_solvent, sld_shell - sld_solvent);
}
