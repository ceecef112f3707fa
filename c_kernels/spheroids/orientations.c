// What an average over a spheroid's orientations needs.

// cos z + i sin z for z >= 0, within 1e-9. With a compiler that optimises, these series save a fifth
// of a coated spheroid's time.
INLINE void set_phase(Complex *phase, double z)
{
#ifndef __TINYC__
  if (z < 1e6) {
    const int turns = (int)(z*(1.0/M_PI) + 0.5);
    const double sign = 1 - 2*(turns & 1), r = z - turns*M_PI, t = r*r, tt = t*t;
    phase->re = sign*(1.0 - t*0.5 + tt*(1.0/24.0 - t*(1.0/720.0) + tt*(1.0/40320.0
      - t*(1.0/3628800.0) + tt*(1.0/479001600.0 - t*(1.0/87178291200.0)))));
    phase->im = sign*r*(1.0 - t*(1.0/6.0) + tt*(1.0/120.0 - t*(1.0/5040.0) + tt*(1.0/362880.0
      - t*(1.0/39916800.0) + tt*(1.0/6227020800.0))));
    return;
  }
#endif
  phase->re = cos(z);
  phase->im = sin(z);
}

// A node of the upper half of Gauss and Legendre's rule, drawn towards the equator if `pull` is
// above 1. The weights are to be normalised. This is Tricomi's formula, with the factors of its last
// term fitted to the nodes near the pole.
INLINE void set_cosine(double *cosine, double *weight, int index, int count, double pull)
{
  const double order = 2.0*count, angle = M_PI*(index + 0.75)/(order + 0.5);
  Complex turn;
  set_phase(&turn, angle);
  const double along = turn.re, across = turn.im*turn.im;
  const double next = 0.04/square(square(order + 0.5)*across);
  const double s = (1.0 - (order - 1.0)/(8.0*cube(order)) + 1.5*next*across)*along;
  const double norm = 1.0/sqrt(s*s + pull*(1.0 - s*s));
  *cosine = s*norm;
  *weight = turn.im*(1.0 + next*(2.0 - across))*pull*cube(norm);
}

// 3 j1(z)/z
INLINE double filled_shape(double z)
{
  const double z2 = z*z;
  if (z < 0.35) return SMALL_SHAPE(z2);
  Complex phase;
  set_phase(&phase, z);
  return 3.0*(phase.im - z*phase.re)/(z2*z);
}
