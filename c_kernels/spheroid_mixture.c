// I(q) of coated spheroids with a few larger ones among them, which only fits need.

static void prepare(Sample *sample, double across, double along, double shell_across,
  double shell_along, double volfraction, double polydispersity, double adhesion, double core_ratio,
  double distribution, double well_width, double larger_share, double larger_ratio)
{
  set_spheroids(sample, across, along, shell_across, shell_along, volfraction, polydispersity,
    adhesion, core_ratio, distribution, well_width, larger_share, larger_ratio);
}

INLINE double Iq(double q, Sample *sample, double core, double shell)
{
  return spheroid_intensity(q, sample, core, shell);
}
