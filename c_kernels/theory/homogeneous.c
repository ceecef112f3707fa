// One population of homogeneous spheres.

// R(k)/rho of Model II with F = u, which is the default. The determinant D is then 2x2, and the
// sum is <|(1 + per_v <v sigma>) u - per_v <u sigma> v|^2>/|D|^2.
INLINE double filled_sum(const Fluid *fluid, const Averages *a, double k, double *denominator)
{
  *denominator = 1.0;
  if (fluid->wall > 0.0) return fluid->wall*a->uu;
  const double per_u = fluid->per_u, per_v = 3.0*per_u + fluid->per_w;
  LET(of_u, CX(1.0 + per_v*a->v.s.re, per_v*a->v.s.im));
  LET(first, CX(1.0 + per_u*a->u.one.re, per_u*a->u.one.im));
  LET(second, CX(per_u*(per_v*a->v.one.re - fluid->lever - fluid->drag),
    per_u*(per_v*a->v.one.im + 0.5*k)));
  LET(determinant, MINOR(first, second, a->u.s, of_u));
  const double with_v = per_v*DOT(a->u.s, a->u.s)*a->v.s.im - 2.0*DOT(of_u, a->u.s)*a->u.s.im;
  const double above = k*DOT(of_u, of_u)*a->uu + 2.0*per_v*with_v;
  *denominator = DOT(determinant, determinant);
  const double below = k*(*denominator);
  return !(above < 1e40*a->uu*below) ? WALL_HEIGHT*a->uu : above > 0.0 ? above/below : 0.0;
}

// R(k)/rho. *ideal gets the same with no interactions.
INLINE double homogeneous_sum(const Population *p, const Particle *particle, double k,
  double *ideal, double *denominator)
{
  Averages a;
  if (!average_any_particle(&p->sizes, &p->nodes, particle, k, &a)) {
    average_schulz_cores(&p->sizes, particle, k, &a);
  }
  if (particle->is_filled && p->sizes.exponent == 1.0) {
    *ideal = a.uu;
    return filled_sum(&p->fluid, &a, k, denominator);
  }
  complete_averages(&p->sizes, particle, &a);
  *ideal = a.ff;
  return population_sum(p, &a, k, denominator);
}
