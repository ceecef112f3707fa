// In place of the amplitudes of the host's core_shell_ellipsoid, which takes 20 to 76 orientations
// where a few serve. `p` holds that model's parameters.

static void spheroid_amplitudes(double q, double x, const double *p, double *f1, double *f2)
{
  const double a = x*p[0], c = a*p[1], across = a + p[2], along = c + p[2]*p[3];
  const double phase = q*larger(fabs(along - across), fabs(c - a)), qq = q*q;
  const double log_pull = 0.5*log((4.0 + qq*along*along)/(4.0 + qq*across*across));
  if (!(phase < 500.0)) {
    shape_amplitudes(q, x, p, f1, f2);
    return;
  }
  const int count = (int)(3.5 + 2.8*fabs(log_pull) + 0.65*phase + sqrt(phase));
  const double pull = exp(log_pull), unit = 1e-2*M_4PI_3;
  const double core = unit*a*a*c*(p[4] - p[5]), outer = unit*across*across*along*(p[5] - p[6]);
  double mu, weight, total = 0.0, sum = 0.0, squares = 0.0;
  for (int n = 0; n < count; n++) {
    set_cosine(&mu, &weight, n, count, pull);
    const double along_q = qq*mu*mu, across_q = qq - along_q;
    const double f = core*filled_shape(sqrt(across_q*a*a + along_q*c*c))
      + outer*filled_shape(sqrt(across_q*across*across + along_q*along*along));
    total += weight;
    sum += weight*f;
    squares += weight*f*f;
  }
  *f1 = sum/total;
  *f2 = squares/total;
}

#define shape_amplitudes spheroid_amplitudes
