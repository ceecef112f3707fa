// The Fourier transforms of a spheroid's four fundamental measures (Rosenfeld, 1994).
//
// Its surface is (a u_1, a u_2, c u_3) for unit vectors u. Each measure is then a density on the
// unit sphere, whose Legendre series in u_3 transforms to a sum of (-1)^(l/2) f_l j_l(qr) P_l(nu).
// Here r is the spheroid's reach along q, mu the cosine between q and its axis, and nu = c mu/r.

#define ORDERS 5  // l = 0, 2, 4, 6, 8
#define SURFACE_NODES 12

// For a = 1, with their signs. `turn` belongs to the term of w0 that has the normal in it.
typedef struct {
  double ratio;
  double gauss[ORDERS], turn[ORDERS], mean[ORDERS], area[ORDERS];
} Surface;

// P_l(x) for the even l, with t = x^2. Their recurrence would take longer than all else.
INLINE void set_legendre(double *p, double t)
{
  p[0] = 1.0;
  p[1] = 1.5*t - 0.5;
  p[2] = ((35.0*t - 30.0)*t + 3.0)/8.0;
  p[3] = (((231.0*t - 315.0)*t + 105.0)*t - 5.0)/16.0;
  p[4] = ((((6435.0*t - 12012.0)*t + 6930.0)*t - 1260.0)*t + 35.0)/128.0;
}

static void set_surface(Surface *s, double c)
{
  double u, weight, total = 0.0, p[ORDERS];
  CLEAR(*s);
  s->ratio = c;
  for (int n = 0; n < SURFACE_NODES; n++) {
    set_cosine(&u, &weight, n, SURFACE_NODES, 1.0/c);
    set_legendre(p, u*u);
    total += weight;
    const double h = sqrt(1.0 - u*u + square(u/c));  // the area is c h
    const double mean = (1.0 + u*u + c*c*(1.0 - u*u))/(2.0*c*h*h);
    for (int m = 0; m < ORDERS; m++) {
      const double share = weight*(m % 2 ? -1.0 : 1.0)*(4*m + 1)*p[m];
      s->gauss[m] += share/(c*cube(h));
      s->turn[m] += share*mean/h;
      s->mean[m] += share*mean;
      s->area[m] += share*4.0*M_PI*c*h;
    }
  }
  for (int m = 0; m < ORDERS; m++) {
    s->gauss[m] /= total;
    s->turn[m] /= total;
    s->mean[m] /= total;
    s->area[m] /= total;
  }
}

// One order of the series at one orientation, for a = 1. w0 takes j_l, and z j_(l-1) from its slope.
typedef struct {
  double w0, slope, w1, w2;
} Term;

INLINE void set_series(Term *series, const Surface *s, double mu)
{
  const double c = s->ratio, over = 1.0/(1.0 + mu*mu*(c*c - 1.0));
  const double t = square(c*mu)*over, flat = (1.0 - t)*(1.0/(c*c) - 1.0);  // t is nu^2
  double p[ORDERS], lower = 0.0;  // nu P_l' is l P_l and the sum of (2k + 1) P_k for even k < l
  set_legendre(p, t);
  for (int m = 0; m < ORDERS; m++) {
    const double l = 2*m, even = p[m], slope = series[m].slope = s->turn[m]*even*over;
    series[m].w0 = s->gauss[m]*even - (l + 1.0)*slope + s->turn[m]*flat*(l*even + lower);
    series[m].w1 = s->mean[m]*even;
    series[m].w2 = s->area[m]*even;
    lower += (2.0*l + 1.0)*even;
  }
}

INLINE void blend_series(Term *series, const Term *low, const Term *high, double t)
{
  const double s = 1.0 - t;
  for (const Term *end = low + ORDERS; low < end; series++, low++, high++) {
    series->w0 = s*low->w0 + t*high->w0;
    series->slope = s*low->slope + t*high->slope;
    series->w1 = s*low->w1 + t*high->w1;
    series->w2 = s*low->w2 + t*high->w2;
  }
}

// w[0] to w[3] of the spheroid with this a, where z = kr. The recurrence for j_l loses digits at small z,
// where the higher orders are not needed.
INLINE void set_measures(double *w, const Term *s, double ratio, double a, double z)
{
  Complex phase;
  set_phase(&phase, z);
  const double z2 = z*z, over = 1.0/z, cosine = phase.re, j0 = phase.im*over;
  const double j1 = z > 0.35 ? (j0 - cosine)*over : z/3.0*SMALL_SHAPE(z2);
  const double j2 = z > 0.02 ? 3.0*over*j1 - j0 : z2/15.0;
  double w0 = s[0].w0*j0 + s[1].w0*j2 + s[0].slope*cosine + s[1].slope*z*j1;
  double w1 = s[0].w1*j0 + s[1].w1*j2, w2 = s[0].w2*j0 + s[1].w2*j2;
  if (z > 0.1) {
    const double j3 = 5.0*over*j2 - j1, j4 = 7.0*over*j3 - j2;
    w0 += s[2].w0*j4 + s[2].slope*z*j3;
    w1 += s[2].w1*j4;
    w2 += s[2].w2*j4;
    if (z > 1.0) {
      const double j5 = 9.0*over*j4 - j3, j6 = 11.0*over*j5 - j4;
      const double j7 = 13.0*over*j6 - j5, j8 = 15.0*over*j7 - j6;
      w0 += s[3].w0*j6 + s[4].w0*j8 + z*(s[3].slope*j5 + s[4].slope*j7);
      w1 += s[3].w1*j6 + s[4].w1*j8;
      w2 += s[3].w2*j6 + s[4].w2*j8;
    }
  }
  w[0] = w0;
  w[1] = a*w1;
  w[2] = a*a*w2;
  w[3] = 4.0*M_PI*a*a*a*ratio*j1*over;
}
