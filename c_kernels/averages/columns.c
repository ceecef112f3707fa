// The size averages that fill the determinant.
//
// With X = k sigma/2, the columns of eq. (f9) are F and multiples of
//     u = sigma^3 3 j1(X)/X,    v = sigma^2 j0(X),    w = sigma Y j0(X).

// <h exp(iX)>, <h sigma exp(iX)> and <h Y exp(iX)> for one column h.
typedef struct {
  Complex one, s, y;
} Column;

// The other products of eq. (f10) need no place here:
// <h v> = (2/k) Im <h sigma exp(iX)> and <h w> = (2/k) Im <h Y exp(iX)>.
typedef struct {
  Column f, u, v, w;
  Complex chord;  // <sigma j0(X) exp(iX)>
  double ff, fu, uu;
} Averages;

// <F> and <F^2> - <F>^2 over the orientations of one particle
typedef struct {
  double mean, variance;
} Amplitude;

// 3 j1(z)/z from z^2, within 5e-15 up to z = 0.35. Beyond that, sin z - z cos z is as accurate.
#define SMALL_SHAPE(z2) (1.0 - z2*(1.0/10.0 - z2*(1.0/280.0 - z2*(1.0/15120.0 \
  - z2*(1.0/1330560.0 - z2*(1.0/172972800.0))))))
