// I(q) of two Schulz populations. Their averages add, and share one determinant.

// The determinant cancels in proportion to the ratio of sizes. Spheres smaller than
// this against the others already act as points, and scatter nothing.
#define SMALLEST_SIZE 1e-9

// `ratio` is the population's mean radius over the larger of the two.
static void add_population(Averages *sum, double k, double ratio, double contrast,
  double volfraction, double polydispersity, double adhesion, double size_exponent)
{
  const double size = larger(ratio, SMALLEST_SIZE);
  const Sizes sizes = sizes_from(SCHULZ, polydispersity, 0.0, size_exponent);
  Averages a;
  average_filled_schulz(&sizes, k*size, &a);

  // u carries three powers of length, v and w two each
  const double per_u = volfraction/a.moments.sss, per_v = per_u/size;
  const double gamma = sqrt(usable_adhesion(adhesion)), y = gamma*size;
  add_column(&sum->f, contrast*per_u, size, y, &a.u);
  add_column(&sum->u, per_u, size, y, &a.u);
  add_column(&sum->v, per_v, size, y, &a.v);
  add_column(&sum->w, gamma*per_v, size, y, &a.w);
  const double uu = per_u*cube(size)*a.uu;
  sum->ff += contrast*contrast*uu;
  sum->fu += contrast*uu;
  sum->uu += uu;
  sum->moments.ss += per_v*a.moments.ss;
  sum->moments.sss += volfraction;
  sum->moments.sy += gamma*per_v*a.moments.sy;
  sum->moments.ssy += gamma*per_u*a.moments.ssy;
  sum->moments.syy += gamma*gamma*per_u*a.moments.syy;
}

INLINE double Iq(double q,
  double radius_1, double sld_1, double volfraction_1, double polydispersity_1, double adhesion_1,
  double radius_2, double sld_2, double volfraction_2, double polydispersity_2, double adhesion_2,
  double sld_solvent, double size_exponent)
{
  const int has_1 = radius_1 >= SMALLEST_RADIUS && volfraction_1 > 0.0;
  const int has_2 = radius_2 >= SMALLEST_RADIUS && volfraction_2 > 0.0;
  if (!has_1 && !has_2) return 0.0;
  const double radius = larger(has_1 ? radius_1 : 0.0, has_2 ? radius_2 : 0.0);
  const double k = reduced_k(q, 2.0*radius);

  Averages sum = no_averages();
  if (has_1) {
    add_population(&sum, k, radius_1/radius, sld_1 - sld_solvent,
      volfraction_1, polydispersity_1, adhesion_1, size_exponent);
  }
  if (has_2) {
    add_population(&sum, k, radius_2/radius, sld_2 - sld_solvent,
      volfraction_2, polydispersity_2, adhesion_2, size_exponent);
  }
  // each population's gamma0 is already in its Y
  Stickiness sticky;
  sticky.adhesion = 1.0;
  sticky.is_linear = adhesion_1 == 0.0 && adhesion_2 == 0.0;
  sticky.y_constant = sticky.y_slope = 0.0;
  return intensity_unit(2.0*radius)*coherent_sum(&sum, k, sum.moments.sss, &sticky);
}
