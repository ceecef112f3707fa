// I(q) of any shape that is charged and also sticks.

static void set_state(Sample *sample, double volfraction, double polydispersity, double charge,
  double charge_exponent, double concentration_salt, double temperature, double dielectconst,
  double core_ratio, double adhesion, double distribution, double larger_share, double larger_ratio)
{
  Particles *p = &sample->particles;
  Nodes coarse;
  set_particles(p, volfraction, polydispersity, distribution, core_ratio, larger_share,
    larger_ratio, CHARGED_DIGITS);
  if (!(p->density > 0.0)) return;
  set_charges(sample, &coarse, volfraction, charge, charge_exponent, concentration_salt,
    dielectconst*temperature);
  adhesion = smaller(usable_adhesion(adhesion), 1e30);
  const int is_solved = solve_with_adhesion(&sample->screening, &p->sizes, &coarse, adhesion);
  couple_by_charge(sample);
  if (!is_solved || (adhesion > 0.0 && !is_stable(sample, 1.0))) {
    sample->wall = WALL_HEIGHT*(1.0 + adhesion);
  }
}
