// Schulz sizes of mean 1 and variance s^2. For any real p,
// <x^p exp(i omega x)> = <x^p> (1 - i omega s^2)^-(p + 1/s^2).

typedef struct {
  double variance;
  double y, yy;  // <x^exponent> and <x^(2 exponent)>
} Schulz;

// What Stirling's formula leaves out of ln Gamma(1/r); good to 1e-15 for r <= 1/10.
INLINE double stirling_remainder(double r)
{
  const double r2 = r*r;
  return r*(1.0/12.0 - r2*(1.0/360.0 - r2*(1.0/1260.0 - r2*(1.0/1680.0
    - r2*(1.0/1188.0 - r2*(691.0/360360.0))))));
}

// <x^p> = Gamma(a + p)/(Gamma(a) a^p) with a = 1/s^2. A difference of lgamma
// values would lose digits as the width goes to zero.
static double schulz_moment(double variance, double p)
{
  if (variance == 0.0) return 1.0;
  double a = 1.0/variance, rising = 1.0, shifted = 1.0;
  for (; a < 10.0; a += 1.0) {
    rising *= a;
    shifted *= a + p;
  }
  const double rescale = rising == shifted ? 0.0 : p*log(a*variance);
  return rising/shifted*exp((a + p - 0.5)*log_1_plus(p/a) - p + rescale
    + stirling_remainder(1.0/(a + p)) - stirling_remainder(1.0/a));
}

INLINE Schulz schulz_from(const Sizes *sizes)
{
  Schulz schulz;
  schulz.variance = sizes->width*sizes->width;
  if (has_linear_y(sizes)) {
    schulz.y = 1.0;
    schulz.yy = 1.0 + sizes->exponent*schulz.variance;
  } else {
    schulz.y = schulz_moment(schulz.variance, sizes->exponent);
    schulz.yy = schulz_moment(schulz.variance, 2.0*sizes->exponent);
  }
  return schulz;
}

// With a shell, this and the next two functions hold for Models I and II only.
INLINE Moments schulz_moments(const Sizes *sizes, const Schulz *schulz)
{
  const double variance = schulz->variance, p = sizes->exponent, mean = sizes->mean;
  Moments m;
  m.ss = mean*mean + variance;
  m.sss = mean*mean*mean + variance*(3.0*mean + 2.0*variance);
  if (p == 0.0) {
    m.sy = mean*mean;
    m.ssy = mean*m.ss;
    m.syy = mean*m.sy;
  } else if (p == 1.0) {
    m.sy = m.ss;
    m.ssy = m.syy = m.sss;
  } else {
    m.sy = schulz->y*(1.0 + p*variance);
    m.ssy = m.sy*(1.0 + (p + 1.0)*variance);
    m.syy = schulz->yy*(1.0 + 2.0*p*variance);
  }
  return m;
}

INLINE Twisted schulz_untwisted(const Sizes *sizes, const Schulz *schulz)
{
  Twisted t;
  t.one = t.x = cx(1.0, 0.0);
  t.xx = cx(1.0 + schulz->variance, 0.0);
  if (has_linear_y(sizes)) {
    set_linear_y(sizes, &t);
  } else {
    t.y = cx(schulz->y, 0.0);
    t.xy = cx(schulz->y*(1.0 + sizes->exponent*schulz->variance), 0.0);
    t.yy = cx(schulz->yy, 0.0);
  }
  return t;
}

INLINE Twisted schulz_twisted(const Sizes *sizes, const Schulz *schulz, double omega)
{
  const double variance = schulz->variance, slope = omega*variance;
  const Complex base = cx_inverse(cx(1.0, -slope));
  const Complex log_base = cx(-0.5*log_1_plus(slope*slope), atan(slope));
  Twisted t;
  t.one = cx_exp(variance == 0.0 ? cx(0.0, omega) : cx_scale(1.0/variance, log_base));
  t.x = cx_mul(t.one, base);
  t.xx = cx_mul(t.x, cx_scale(1.0 + variance, base));
  if (has_linear_y(sizes)) {
    set_linear_y(sizes, &t);
  } else {
    const Complex power = cx_exp(cx_scale(sizes->exponent, log_base));
    const Complex once = cx_mul(t.one, power);
    t.y = cx_scale(schulz->y, once);
    t.xy = cx_scale(1.0 + sizes->exponent*variance, cx_mul(t.y, base));
    t.yy = cx_scale(schulz->yy, cx_mul(once, power));
  }
  return t;
}

// Only the real path is needed, since the twisted moments are known.
INLINE Path schulz_path(double width)
{
  const double variance = width*width;
  Path path;
  path.knee = 0.4;
  path.angle = 0.0;
  path.spacing = 2.0*M_PI/sqrt(106.0/variance + 680.0);
  path.stretch = 1.4 + 4.0*width + 20.0*variance;
  path.sixth = 1.0 + 2.0*variance;
  path.direction = cx(1.0, 0.0);
  return path;
}

// The density in t = ln x is exp((t + 1 - x)/s^2).
INLINE Node schulz_node(double width, const Path *path, double v)
{
  const double pull = path->knee*exp(-v), t = v + (path->knee - pull), x = exp(t);
  double gap = t + 1.0 - x;
  if (width < 0.01) {  // the difference cancels, but |t| < 0.1
    double tail = 1.0;
    for (int n = 9; n > 2; n--) tail = 1.0 + t*tail/n;
    gap = -0.5*t*t*tail;
  }
  Node node;
  node.x = cx(x, 0.0);
  node.weight = cx((1.0 + pull)*exp(gap/(width*width)), 0.0);
  return node;
}
