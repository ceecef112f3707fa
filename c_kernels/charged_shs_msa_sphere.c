// I(q) of charged spheres that also stick.

static void prepare(Sample *sample, double radius, double volfraction, double polydispersity,
  double charge, double charge_exponent, double concentration_salt, double temperature,
  double dielectconst, double core_ratio, double adhesion)
{
  set_charges(sample, radius, volfraction, polydispersity, charge, charge_exponent,
    concentration_salt, dielectconst*temperature, core_ratio);
  stick_charges(sample, &sample->sizes.moments, &sample->coarse, adhesion, 1.0);
  set_core_ratio(sample, core_ratio);
}
