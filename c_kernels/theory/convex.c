// Convex bodies that stick, in Model II under Percus-Yevick. The direct correlation function is
// -w_i C w_j, a bilinear form in the four measures w of each body. With M = rho <w w> and
// v = rho <F w>, the intensity is rho <F^2> - v (1 + C M)^-1 C v.

typedef struct {
  double c[4][4];       // at k = 0
  double by_23, by_33;  // what k^2 adds
} Convex;

// The averages over sizes and orientations. Only the upper half of m is filled.
typedef struct {
  double m[4][4], v[4], ff;
} Products;

// `n` holds rho <w(0)>. Returns 0 if the closure has no stable root.
static int set_convex(Convex *fluid, const double *n, const Products *at_zero, double adhesion)
{
  const double over = 1.0/(1.0 - smaller(n[3], DENSEST_PACKING)), p = 2.0*at_zero->m[1][2];
  const double own = 0.75*adhesion*(1.0 + 2.0*n[3]/p), cavity = over + 0.25*p*over*over;
  const double middle = 1.0 + 2.0*p*own*over, root = middle*middle - 8.0*p*own*own*cavity;
  const double strength = 2.0*cavity*own/(middle + sqrt(larger(root, 0.0)));
  const double t = over - 4.0*strength, bent = n[2]*t*t/(4.0*M_PI);
  CLEAR(*fluid);
  fluid->c[0][3] = fluid->c[3][0] = over;
  fluid->c[1][2] = fluid->c[2][1] = t;
  fluid->c[1][3] = fluid->c[3][1] = t*n[2]*over;
  fluid->c[2][2] = bent;
  fluid->c[2][3] = fluid->c[3][2] = (n[1]*t + n[2]*bent)*over;
  fluid->c[3][3] = (n[0] + n[2]*(2.0*n[1]*t + n[2]*bent))*over*over;
  fluid->by_23 = strength/M_PI;
  fluid->by_33 = n[2]*(over - 2.0*t)*over/(4.0*M_PI);
  return n[3] < DENSEST_PACKING && root >= 0.0 && 1.0 + 0.5*p*t > 0.0;
}

// Gauss's elimination of [1 + C M | C v], which also gives det(1 + C M).
static double convex_sum(const Convex *fluid, const Products *a, double k, double *determinant)
{
  Convex at = *fluid;
  double rows[4][5];
  at.c[2][3] = at.c[3][2] += k*k*at.by_23;
  at.c[3][3] += k*k*at.by_33;
  for (int i = 0; i < 4; i++) {
    for (int j = 0; j < 5; j++) {
      double sum = i == j;
      for (int n = 0; n < 4; n++) sum += at.c[i][n]*(j == 4 ? a->v[n] : n < j ? a->m[n][j] : a->m[j][n]);
      rows[i][j] = sum;
    }
  }
  *determinant = 1.0;
  for (int j = 0; j < 4; j++) {
    int best = j;
    for (int i = j + 1; i < 4; i++) best = fabs(rows[i][j]) > fabs(rows[best][j]) ? i : best;
    const double pivot = rows[best][j];
    *determinant *= best == j ? pivot : -pivot;
    for (int n = j + 1; n < 5; n++) {
      const double scaled = rows[best][n]/pivot;
      rows[best][n] = rows[j][n];
      rows[j][n] = scaled;
    }
    rows[best][j] = rows[j][j];
    for (int i = 0; i < 4; i++) {
      for (int n = j + 1; n < 5 && i != j; n++) rows[i][n] -= rows[i][j]*rows[j][n];
    }
  }
  return a->ff - (a->v[0]*rows[0][4] + a->v[1]*rows[1][4] + a->v[2]*rows[2][4] + a->v[3]*rows[3][4]);
}
