// The `closure` choice. Percus-Yevick keeps K_ij = g adhesion Y_i Y_j, where g is the cavity
// function at contact, averaged over pairs with weights rho sigma Y. The paper's MSA has g = 1.

// g = c - b K + a K^2, for K = g adhesion
typedef struct {
  double a, b, c;
} Cavity;

// `density` is (pi/6) rho.
INLINE void set_cavity(Cavity *cavity, const Moments *m, double density, double packing)
{
  const double per_void = density/(1.0 - packing);
  cavity->a = 12.0*density*m->yy*(m->syy/m->sy)*(m->syy/m->ssy);
  cavity->b = 12.0*per_void*m->syy;
  cavity->c = (1.0 + 1.5*per_void*m->ss*(m->ssy/m->sy))/(1.0 - packing);
}

// Returns g adhesion. *depth comes in as that of the MSA at adhesion 1, and goes out as
// adhesion over the most that has a stable solution.
INLINE double close_by_percus_yevick(const Moments *m, double density, double packing,
  double adhesion, double *depth)
{
  Cavity cavity;
  set_cavity(&cavity, m, density, packing);
  const double a = cavity.a, b = cavity.b, c = cavity.c;
  // K rises with adhesion until it meets the spinodal or the other root
  const double over_most = larger(*depth, sqrt(a/c));
  *depth = over_most > 0.0 ? adhesion*(c*over_most + a/over_most - b) : 0.0;
  const double middle = 1.0 + adhesion*b;
  return 2.0*c*adhesion/(middle + sqrt(larger(middle*middle - 4.0*a*c*adhesion*adhesion, 0.0)));
}
