// Between the host's parameters, in angstroms, and the reduced units used so far.

// Smaller particles count as absent, as in stock hardsphere.
#define SMALLEST_RADIUS 1e-12

#define DENSEST_PACKING 0.9

// Past the spinodal the formulas give a plausible mirror image of the stable
// states. A wall in S that grows with the distance turns a fit back instead.
#define WALL_HEIGHT 1e6

// Keeps adhesion times the moments finite, and a finite-difference step below zero harmless.
INLINE double usable_adhesion(double adhesion) { return smaller(larger(adhesion, 0.0), 1e100); }

// S differs from S(0) as k^2, so the floor changes nothing and keeps 1/k finite.
INLINE double reduced_k(double q, double diameter)
{
  const double k = (q < 0.0 ? -q : q)*diameter;
  return k > 1e-12 ? k : 1e-12;
}

// 1e-4 rho V^2 over (pi/6) rho sigma^3: turns amplitudes and contrasts into 1/cm.
INLINE double intensity_unit(double diameter) { return 1e-4*M_PI/6.0*cube(diameter); }
