// Complex numbers and small real helpers. tcc has no complex.h, and an old C
// library may lack log1p, fmin and fmax, so the kernel needs only C89's maths.

// The host calls Iq once for each q. Inlined into that loop, work that does not
// depend on q moves out of it, which saves a tenth of the time.
#if defined(__GNUC__) && !defined(USE_GPU) && !defined(__TINYC__)
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static inline
#endif

typedef struct {
  double re, im;
} Complex;

INLINE Complex cx(double re, double im)
{
  Complex z;
  z.re = re;
  z.im = im;
  return z;
}

INLINE Complex cx_add(Complex a, Complex b) { return cx(a.re + b.re, a.im + b.im); }
INLINE Complex cx_sub(Complex a, Complex b) { return cx(a.re - b.re, a.im - b.im); }
INLINE Complex cx_scale(double s, Complex a) { return cx(s*a.re, s*a.im); }
INLINE Complex cx_conj(Complex a) { return cx(a.re, -a.im); }

// Re(a conj(b))
INLINE double cx_dot(Complex a, Complex b) { return a.re*b.re + a.im*b.im; }

// a + s b
INLINE Complex cx_add_scaled(Complex a, double s, Complex b)
{
  return cx(a.re + s*b.re, a.im + s*b.im);
}

INLINE Complex cx_mul(Complex a, Complex b)
{
  return cx(a.re*b.re - a.im*b.im, a.re*b.im + a.im*b.re);
}

// a b + c d
INLINE Complex cx_mul_add(Complex a, Complex b, Complex c, Complex d)
{
  return cx_add(cx_mul(a, b), cx_mul(c, d));
}

// The determinant of [a b; c d]
INLINE Complex cx_minor(Complex a, Complex b, Complex c, Complex d)
{
  return cx_sub(cx_mul(a, d), cx_mul(b, c));
}

INLINE Complex cx_inverse(Complex a) { return cx_scale(1.0/cx_dot(a, a), cx_conj(a)); }

INLINE Complex cx_polar(double modulus, double angle)
{
  double sine, cosine;
  SINCOS(angle, sine, cosine);
  return cx(modulus*cosine, modulus*sine);
}

INLINE Complex cx_exp(Complex a)
{
  return a.im == 0.0 ? cx(exp(a.re), 0.0) : cx_polar(exp(a.re), a.im);
}

INLINE double smaller(double a, double b) { return a < b ? a : b; }
INLINE double larger(double a, double b) { return a > b ? a : b; }

// log(1 + x) for x >= 0: the second term puts back what rounding 1 + x lost.
INLINE double log_1_plus(double x)
{
  const double sum = 1.0 + x;
  return log(sum) + (x - (sum - 1.0))/sum;
}
