// Sticky spheres, K_ij = adhesion Y_i Y_j: the three dyads of eq. (f4), and the spinodal.

// alpha = per_u u,  beta = 3 per_u v + (lever - ik/2) alpha,  delta = per_w w + drag alpha
typedef struct {
  double per_u, per_w, lever, drag;
  double wall;  // S past the spinodal, and else 0
} Fluid;

// The moments and the averages may share any factor.
INLINE void set_fluid(Fluid *fluid, const Moments *m, double packing, double adhesion,
  double closure)
{
  const double density = packing/m->sss, ssy = density*m->ssy;  // (pi/6) rho, and xi_21
  // from det Q(0): adhesion over its value at the spinodal, here still for adhesion 1
  double depth = 12.0*density*m->syy - 36.0*ssy*ssy/(1.0 + 2.0*packing);
  if (closure > 0.5 && m->ssy > 0.0 && m->sy > 0.0 && packing < DENSEST_PACKING) {
    adhesion = close_by_percus_yevick(m, density, packing, adhesion, &depth);
  } else {
    depth *= adhesion;
  }
  depth = larger(depth, packing*(1.0/DENSEST_PACKING));
  fluid->wall = depth >= 1.0 ? WALL_HEIGHT*smaller(depth, 1e100) : 0.0;
  fluid->per_u = density/(1.0 - smaller(packing, DENSEST_PACKING));
  fluid->per_w = -12.0*density*adhesion;
  fluid->lever = 3.0*fluid->per_u*m->ss;
  fluid->drag = fluid->per_w*m->sy;
}

// One row of the three dyads. Captures alpha, beta, delta, a, per_u, per_v, per_w, lever, drag.
#define SET_ROW(row) do { \
  SET(alpha.row, TIMES(per_u, a->u.row)); \
  SET(beta.row, PLUS(TIMES(per_v, a->v.row), MUL(lever, alpha.row))); \
  SET(delta.row, PLUS(TIMES(per_w, a->w.row), TIMES(drag, alpha.row))); \
} while (0)

// R(k)/rho. `linear` gives Y if that is linear in sigma, and is else 0. *denominator is |det Q|^2.
INLINE double coherent_sum(const Fluid *fluid, const Line *linear, const Averages *a, double k,
  double *denominator)
{
  *denominator = 1.0;
  if (fluid->wall > 0.0) return fluid->wall*a->ff;
  const double per_u = fluid->per_u, per_v = 3.0*per_u, per_w = fluid->per_w, drag = fluid->drag;
  LET(lever, CX(fluid->lever, -0.5*k));
  Column alpha, beta, delta;
  Cofactors c;
  Complex determinant;
  SET_ROW(one);
  SET_ROW(s);
  if (linear) {  // the third dyad is a combination of the other two
    const double y0 = linear->offset, y1 = linear->slope;
    ADD(alpha.one, TIMES(y0, delta.one));
    ADD(alpha.s, TIMES(y0, delta.s));
    ADD(beta.one, TIMES(y1, delta.one));
    ADD(beta.s, TIMES(y1, delta.s));
    expand_3x3(&a->f, &alpha, &beta, &c, &determinant);
    SET(c.third, PLUS(TIMES(y0, c.first), TIMES(y1, c.second)));
  } else {
    SET_ROW(y);
    expand_4x4(&a->f, &alpha, &beta, &delta, &c, &determinant);
  }
  *denominator = DOT(determinant, determinant);
  LET(of_alpha, PLUS(OF(c.first), PLUS(MUL(lever, c.second), TIMES(drag, c.third))));
  LET(of_u, TIMES(per_u, of_alpha));
  LET(of_v, TIMES(per_v, c.second));
  LET(of_w, TIMES(per_w, c.third));
  const double sum = mean_square(a, k, &of_u, &of_v, &of_w);
  // within rounding of the spinodal the determinant can be 0
  return !(sum < 1e40*a->ff) ? WALL_HEIGHT*a->ff : sum > 0.0 ? sum : 0.0;
}
