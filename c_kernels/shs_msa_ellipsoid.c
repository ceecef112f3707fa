// I(q) of homogeneous spheroids.

static void prepare(Sample *sample, double radius_polar, double radius_equatorial,
  double volfraction, double polydispersity, double adhesion, double core_ratio,
  double distribution, double well_width)
{
  set_spheroids(sample, radius_equatorial, radius_polar, 0.0, 0.0, volfraction, polydispersity,
    adhesion, core_ratio, distribution, well_width, 0.0, 0.0);
}

INLINE double Iq(double q, Sample *sample, double sld, double sld_solvent)
{
  return spheroid_intensity(q, sample, sld - sld_solvent, 0.0);
}
