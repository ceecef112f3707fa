// I(q) of charged spheres.

static void prepare(Sample *sample, double radius, double volfraction, double polydispersity,
  double charge, double charge_exponent, double concentration_salt, double temperature,
  double dielectconst, double core_ratio)
{
  set_charges(sample, radius, volfraction, polydispersity, charge, charge_exponent,
    concentration_salt, dielectconst*temperature, core_ratio);
  solve_with_rescaling(&sample->charges.screening, &sample->sizes.moments, &sample->coarse);
  couple_by_charge(sample);
  set_core_ratio(sample, core_ratio);
}
