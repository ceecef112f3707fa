// I(q) of charged spheres that also stick.

static void prepare(Sample *sample, double radius, double volfraction, double polydispersity,
  double charge, double charge_exponent, double concentration_salt, double temperature,
  double dielectconst, double core_ratio, double adhesion)
{
  set_charges(sample, radius, volfraction, polydispersity, charge, charge_exponent,
    concentration_salt, dielectconst*temperature, core_ratio);
  adhesion = smaller(usable_adhesion(adhesion), 1e30);
  const int is_solved = solve_with_adhesion(&sample->screening, &sample->sizes, &sample->nodes,
    adhesion);
  couple_by_charge(sample, 1.0);
  if (!is_solved || (adhesion > 0.0 && !is_stable(sample, 1.0))) {
    sample->wall = WALL_HEIGHT*(1.0 + adhesion);
  }
  set_particle(&sample->particle, &sample->sizes, core_ratio, 1.0, 0.0);
}
