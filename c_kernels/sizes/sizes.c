// The sizes in one population. Lengths are in units of its nominal diameter:
// x follows the distribution, and the hard diameter is sigma = x + margin. The margin holds
// a shell, or the swelling of charged spheres.
//
// For sticky spheres, Y is <sigma> (sigma/<sigma>)^exponent: eq. (sp4) without its factor gamma0.

#define SCHULZ 0
#define LOGNORMAL 1
#define GAUSSIAN 2

// Twisted moments <g exp(i omega x)> for g = 1, x, x^2, Y, xY, Y^2.
// Where Y is linear in sigma, the last three are not needed.
typedef struct {
  Complex one, x, xx, y, xy, yy;
} Twisted;

typedef struct {
  int distribution;
  double width, variance, margin, exponent;
  double shape;                // 1/variance
  double mean;                 // <sigma>
  int is_linear;               // Models I and II, in which
  Line y;                      // Y is linear in sigma
  Moments moments;
  Twisted plain, hard_plain;   // of x and of sigma, at omega = 0
} Sizes;

// Where there is no usable closed form, each distribution maps a variable v to
// a path x(v) on which the trapezoid rule converges exponentially. The path is
// the real axis, or is lifted above it so that exp(i omega x) decays. Real spacings
// keep moments up to x^7 within about 3e-10. Lifted ones serve high k, and are coarser.
typedef struct {
  double spacing;  // in v, with no oscillation to follow
  double stretch;  // dx/dv at the largest size whose oscillations carry weight
  double sixth;    // about <x^6>^(1/6)
  double knee;     // how early the tail towards x = 0 is drawn into a few nodes
  double angle;    // at which the path leaves x = 0
} Path;

typedef struct {
  Complex x, coupling;
  Complex weight;  // density times dx/dv, of order 1 at v = 0
} Node;

// The same moments with sigma in place of x.
INLINE void over_hard_diameter(const Sizes *sizes, const Twisted *t, double omega, Twisted *hard)
{
  const double margin = sizes->margin;
  Complex phase;
  set_polar(&phase, 1.0, omega*margin);
  LET(s, PLUS(OF(t->x), TIMES(margin, t->one)));
  LET(ss, PLUS(OF(t->xx), PLUS(TIMES(margin, t->x), TIMES(margin, s))));
  SET(hard->one, MUL(phase, t->one));
  SET(hard->x, MUL(phase, s));
  SET(hard->xx, MUL(phase, ss));
  if (sizes->is_linear) return;
  LET(sy, PLUS(OF(t->xy), TIMES(margin, t->y)));
  SET(hard->y, MUL(phase, t->y));
  SET(hard->xy, MUL(phase, sy));
  SET(hard->yy, MUL(phase, t->yy));
}

// The weights of each table sum to 1. Every nth real node is a rule too, n times as coarse.
typedef struct {
  Path path;       // the real one
  double spacing;  // of the real table
  double lifted_spacing;
  int count, lifted_count;
  int has_own_coupling;  // it is no power of sigma, so no other nodes can be made
  RealNode real[MOST_NODES];  // in order of size
  Node lifted[MOST_NODES];
} Nodes;
