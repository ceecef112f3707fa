// Complex numbers and small real helpers. tcc has no complex.h, and an old C
// library may lack log1p, fmin and fmax, so the kernel needs only C89's maths.

typedef struct {
  double re, im;
} Complex;

static inline Complex cx(double re, double im)
{
  Complex z;
  z.re = re;
  z.im = im;
  return z;
}

static inline Complex cx_add(Complex a, Complex b) { return cx(a.re + b.re, a.im + b.im); }
static inline Complex cx_sub(Complex a, Complex b) { return cx(a.re - b.re, a.im - b.im); }
static inline Complex cx_scale(double s, Complex a) { return cx(s*a.re, s*a.im); }
static inline Complex cx_conj(Complex a) { return cx(a.re, -a.im); }

// Re(a conj(b))
static inline double cx_dot(Complex a, Complex b) { return a.re*b.re + a.im*b.im; }

// a + s b
static inline Complex cx_add_scaled(Complex a, double s, Complex b)
{
  return cx(a.re + s*b.re, a.im + s*b.im);
}

static inline Complex cx_mul(Complex a, Complex b)
{
  return cx(a.re*b.re - a.im*b.im, a.re*b.im + a.im*b.re);
}

// a b + c d
static inline Complex cx_mul_add(Complex a, Complex b, Complex c, Complex d)
{
  return cx_add(cx_mul(a, b), cx_mul(c, d));
}

// The determinant of [a b; c d]
static inline Complex cx_minor(Complex a, Complex b, Complex c, Complex d)
{
  return cx_sub(cx_mul(a, d), cx_mul(b, c));
}

static inline Complex cx_inverse(Complex a) { return cx_scale(1.0/cx_dot(a, a), cx_conj(a)); }

static inline Complex cx_polar(double modulus, double angle)
{
  double sine, cosine;
  SINCOS(angle, sine, cosine);
  return cx(modulus*cosine, modulus*sine);
}

static inline Complex cx_exp(Complex a)
{
  return a.im == 0.0 ? cx(exp(a.re), 0.0) : cx_polar(exp(a.re), a.im);
}

static inline double smaller(double a, double b) { return a < b ? a : b; }
static inline double larger(double a, double b) { return a > b ? a : b; }

// log(1 + x) for x >= 0: the second term puts back what rounding 1 + x lost.
static inline double log_1_plus(double x)
{
  const double sum = 1.0 + x;
  return log(sum) + (x - (sum - 1.0))/sum;
}
