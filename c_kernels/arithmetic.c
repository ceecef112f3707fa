// Complex numbers and small real helpers, for compilers with no complex.h.
//
// Windows' tcc inlines nothing, and its older version miscompiles a function that returns a
// struct. So functions take pointers, and complex arithmetic is spelled out by the preprocessor:
//
//     LET(minor, MINUS(MUL(a, d), MUL(b, c)));      declares minor = a d - b c
//     ADD(sum, TIMES(weight, minor));               sum += weight minor
//
// A value is a pair (re, im). CX, OF, CONJ, TIMES and MUL make one from variables, PLUS and MINUS
// join values, and LET, SET and ADD store one.

#if defined(__GNUC__) && !defined(USE_GPU) && !defined(__TINYC__)
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static inline
#endif

typedef struct {
  double re, im;
} Complex;

#define FIRST(x, y) (x)
#define SECOND(x, y) (y)
#define RE(value) FIRST value
#define IM(value) SECOND value

#define CX(x, y) (x, y)
#define OF(a) ((a).re, (a).im)
#define CONJ(a) ((a).re, -(a).im)
#define TIMES(real, a) ((real)*(a).re, (real)*(a).im)
#define MUL(a, b) ((a).re*(b).re - (a).im*(b).im, (a).re*(b).im + (a).im*(b).re)
#define PLUS(p, q) (RE(p) + RE(q), IM(p) + IM(q))
#define MINUS(p, q) (RE(p) - RE(q), IM(p) - IM(q))

#define LET(z, value) Complex z; z.re = RE(value); z.im = IM(value)
#define SET(z, value) do { const double re_ = RE(value); (z).im = IM(value); (z).re = re_; } while (0)
#define ADD(z, value) ((z).re += RE(value), (z).im += IM(value))  // the value must not hold z

// Re(a conj(b)), and the determinant of [a b; c d]
#define DOT(a, b) ((a).re*(b).re + (a).im*(b).im)
#define MINOR(a, b, c, d) MINUS(MUL(a, d), MUL(b, c))

INLINE void set_polar(Complex *z, double modulus, double angle)
{
  z->re = modulus*cos(angle);
  z->im = modulus*sin(angle);
}

INLINE void invert(Complex *z)
{
  const double scale = 1.0/DOT(*z, *z);
  z->re *= scale;
  z->im *= -scale;
}

// z^power, for Re z > 0
INLINE void raise_to(Complex *z, double power)
{
  const double modulus = exp(0.5*power*log(DOT(*z, *z)));
  if (z->im == 0.0) z->re = modulus;
  else set_polar(z, modulus, power*atan(z->im/z->re));
}

// For a struct of nothing but doubles.
#define CLEAR(sums) clear_doubles((double *)&(sums), sizeof(sums)/sizeof(double))

INLINE void clear_doubles(double *values, int count)
{
  while (count--) values[count] = 0.0;
}

// An old C library may lack fmin, fmax and log1p, so the kernel needs only C89's maths.
INLINE double smaller(double a, double b) { return a < b ? a : b; }
INLINE double larger(double a, double b) { return a > b ? a : b; }

// log(1 + x) for x >= 0: the second term puts back what rounding 1 + x lost.
INLINE double log_1_plus(double x)
{
  const double sum = 1.0 + x;
  return log(sum) + (x - (sum - 1.0))/sum;
}
