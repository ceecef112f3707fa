// I(q) of any shape that sticks.

struct Sample {
  Particles particles;
  Fluid fluid;
  int is_linear;  // Model II, where Y is sigma
};

static void set_state(Sample *sample, double volfraction, double polydispersity, double adhesion,
  double size_exponent, double core_ratio, double distribution, double closure, double well_width,
  double larger_share, double larger_ratio)
{
  Particles *p = &sample->particles;
  adhesion = usable_adhesion(adhesion);
  const double growth = widen_to_well(&adhesion, well_width), packing = volfraction*cube(growth);
  set_particles(p, packing, polydispersity, distribution, core_ratio/growth, larger_share,
    larger_ratio, 6.0);
  if (!(p->density > 0.0)) return;
  sample->is_linear = size_exponent == 1.0;
  FOR_EACH_RUNG(p->kinds) {
    rung->coupling = sample->is_linear ? rung->sigma
      : exp(size_exponent*log(rung->sigma + 1e-300));
  }
  sum_over_rungs(p);
  set_fluid(&sample->fluid, &p->moments, packing, adhesion, closure);
}

static double sum_at(Sample *sample, double k, double *denominator)
{
  Particles *p = &sample->particles;
  Averages a;
  average_rungs(p, &p->shape, k, !sample->is_linear, &a);
  if (!sample->is_linear) return coherent_sum(&sample->fluid, 0, &a, k, denominator);
  SET(a.f.y, OF(a.f.s));
  SET(a.u.y, OF(a.u.s));
  SET(a.v.y, OF(a.v.s));
  a.w = a.v;
  const Line y = {0.0, 1.0};
  return coherent_sum(&sample->fluid, &y, &a, k, denominator);
}
