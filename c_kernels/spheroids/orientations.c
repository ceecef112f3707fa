// Coated spheroids of one ladder of sizes, and their average over orientations.

#define MOST_ORIENTATIONS 1500

typedef struct {
  double a, c, shell_a, shell_c;  // the core's semi-axes at x = 1, and the shell along each
  double core, outer;             // F is these times the amplitudes of the core and of the whole
} Spheroid;

typedef struct {
  int count;
  int is_washed_out;  // the sizes leave no oscillation but the shell's, and k is too high for any S
  double uneven;      // how far the shell's depth along q changes with orientation and size
  double mu[MOST_ORIENTATIONS], weight[MOST_ORIENTATIONS];
} Orientations;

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

// The orientations follow the oscillations of F^2 where the sizes do not wash them out, which is
// soonest along the longest axis. The constants are fitted to keep the error below 1e-3 if `finer`
// is 1. `grown` is the factor by which hard cores of the same shape are larger.
static void set_orientations(Orientations *rule, const Spheroid *s, const Ladder *ladder, double k,
  double grown, double finer)
{
  const double x = ladder->rungs[ladder->count/2].x, spread = k*ladder->width + 1e-30;
  const double shortest = x*smaller(s->a, s->c), longest = x*larger(s->a, s->c) + 1e-30;
  const double across = x*s->a + s->shell_a, along = x*s->c + s->shell_c;
  const double span = larger(fabs(along - across), longest - shortest) + 1e-30;
  const double alive = sqrt(larger(smaller(0.8*(1.9*finer/spread - shortest)/span, 1.0), 0.0));
  rule->is_washed_out = spread*shortest > 6.0 && k*shortest > 100.0;
  rule->uneven = fabs(s->shell_c - s->shell_a)
    + smaller(smaller(s->shell_a, s->shell_c), longest)*0.5*square(1.0 - shortest/longest);
  const double phase = k*(alive*span*grown + (1.0 - alive)*rule->uneven);
  const double log_pull = 0.6*log((4.0 + square(k*along))/(4.0 + square(k*across)));
  const double count = finer*(2.3 + 2.8*fabs(log_pull) + 0.45*phase + 0.9*sqrt(phase));
  const double pull = exp(log_pull);
  double total = 0.0;
  rule->count = span > 1e-12*longest ? (int)smaller(count, MOST_ORIENTATIONS) : 1;
  for (int n = 0; n < rule->count; n++) {
    set_cosine(rule->mu + n, rule->weight + n, n, rule->count, pull);
    total += rule->weight[n];
  }
  for (int n = 0; n < rule->count; n++) rule->weight[n] /= total;
}

// <F> and <F^2> at one size. If the rule is washed out, they are their means over a period in x.
static void average_amplitude(const Spheroid *s, const Orientations *rule, double k, double x,
  double *mean, double *mean_square)
{
  const double a = x*s->a, c = x*s->c, across = a + s->shell_a, along = c + s->shell_c;
  const double core = s->core*M_4PI_3*a*a*c, outer = s->outer*M_4PI_3*across*across*along;
  double sum = 0.0, squares = 0.0;
  for (int n = 0; n < rule->count; n++) {
    const double along_q = square(k*rule->mu[n]), across_q = k*k - along_q;
    const double y = sqrt(across_q*a*a + along_q*c*c);
    const double z = sqrt(across_q*across*across + along_q*along*along);
    if (rule->is_washed_out) {  // 3 j1(z)/z is the imaginary part of 3 (1 - iz) exp(iz)/z^3
      const double of_y = 3.0*core/cube(y), of_z = 3.0*outer/cube(z);
      Complex lag;
      set_phase(&lag, z - y);
      squares += 0.5*rule->weight[n]*(square(of_y + of_z*(lag.re + z*lag.im))
        + square(of_y*y + of_z*(z*lag.re - lag.im)));
    } else {
      const double f = outer*filled_shape(z) + (core == 0.0 ? 0.0 : core*filled_shape(y));
      sum += rule->weight[n]*f;
      squares += rule->weight[n]*f*f;
    }
  }
  *mean = sum;
  *mean_square = squares;
}
