// I(q) of any shape that is charged and also sticks.

static void set_state(Sample *sample, double volfraction, double polydispersity, double charge,
  double charge_exponent, double concentration_salt, double temperature, double dielectconst,
  double core_ratio, double adhesion, double distribution, double larger_share, double larger_ratio)
{
  Particles *p = &sample->particles;
  Coarse coarse;
  set_particles(p, volfraction, polydispersity, distribution, core_ratio, larger_share,
    larger_ratio, CHARGED_DIGITS);
  if (!(p->density > 0.0)) return;
  set_charges(sample, &coarse, volfraction, charge, charge_exponent, concentration_salt,
    dielectconst*temperature);
  stick_charges(sample, &p->moments, &coarse, adhesion, 1.0);
}
