// The sizes in one population. Lengths are in units of its nominal diameter:
// x follows the distribution, and the hard diameter is sigma = x + shell.
// Y = <sigma> (sigma/<sigma>)^exponent is eq. (sp4) without its factor gamma0.

#define SCHULZ 0
#define LOGNORMAL 1
#define GAUSSIAN 2

typedef struct {
  int distribution;
  double width;
  double shell;
  double exponent;
  double mean;  // <sigma>
} Sizes;

// Twisted moments <g exp(i omega x)> for g = 1, x, x^2, Y, xY, Y^2.
typedef struct {
  Complex one, x, xx, y, xy, yy;
} Twisted;

// <sigma^2>, <sigma^3>, <sigma Y>, <sigma^2 Y>, <sigma Y^2>
typedef struct {
  double ss, sss, sy, ssy, syy;
} Moments;

// Where there is no usable closed form, each distribution maps a variable v to
// a path x(v) on which the trapezoid rule converges exponentially. The path is
// the real axis, or is lifted above it so that exp(i omega x) decays. Real spacings
// keep moments up to x^7 within about 3e-10. Lifted ones serve high k, and are coarser.
typedef struct {
  double spacing;     // in v, with no oscillation to follow
  double stretch;     // dx/dv at the largest size whose oscillations carry weight
  double sixth;       // about <x^6>^(1/6)
  double knee;        // how early the tail towards x = 0 is drawn into a few nodes
  double angle;       // at which the path leaves x = 0
  Complex direction;  // exp(i angle)
} Path;

typedef struct {
  Complex x;
  Complex weight;  // density times dx/dv, of order 1 at v = 0
} Node;

// Models I and II, for which Y is linear in sigma.
INLINE int has_linear_y(const Sizes *sizes)
{
  return sizes->exponent == 0.0 || sizes->exponent == 1.0;
}

// Y at the hard diameter s.
INLINE double real_y(const Sizes *sizes, double s)
{
  if (has_linear_y(sizes)) return sizes->exponent == 0.0 ? sizes->mean : s;
  return sizes->mean*exp(sizes->exponent*log(s/sizes->mean));
}

INLINE Complex complex_y(const Sizes *sizes, Complex s)
{
  if (has_linear_y(sizes)) return sizes->exponent == 0.0 ? cx(sizes->mean, 0.0) : s;
  const Complex log_ratio = cx(0.5*log(cx_dot(s, s)/square(sizes->mean)), atan(s.im/s.re));
  return cx_scale(sizes->mean, cx_exp(cx_scale(sizes->exponent, log_ratio)));
}

// Fill in the moments with Y from those without, in Models I and II.
INLINE void set_linear_y(const Sizes *sizes, Twisted *t)
{
  if (sizes->exponent == 0.0) {
    t->y = cx_scale(sizes->mean, t->one);
    t->xy = cx_scale(sizes->mean, t->x);
    t->yy = cx_scale(sizes->mean, t->y);
  } else {
    t->y = cx_add_scaled(t->x, sizes->shell, t->one);
    t->xy = cx_add_scaled(t->xx, sizes->shell, t->x);
    t->yy = cx_add_scaled(t->xy, sizes->shell, t->y);
  }
}

// The same moments with sigma in place of x.
INLINE Twisted over_hard_diameter(const Twisted *t, double shell, double omega)
{
  const Complex phase = cx_polar(1.0, omega*shell);
  const Complex s = cx_add_scaled(t->x, shell, t->one);
  Twisted hard;
  hard.one = cx_mul(phase, t->one);
  hard.x = cx_mul(phase, s);
  hard.xx = cx_mul(phase, cx_add_scaled(t->xx, shell, cx_add(t->x, s)));
  hard.y = cx_mul(phase, t->y);
  hard.xy = cx_mul(phase, cx_add_scaled(t->xy, shell, t->y));
  hard.yy = cx_mul(phase, t->yy);
  return hard;
}
