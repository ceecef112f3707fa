// Form factors: F = core x^3 Phi(core_ratio k x/2) + outer sigma^3 Phi(core_ratio k sigma/2),
// where Phi(z) = 3 j1(z)/z.

typedef struct {
  int is_point;   // F = 1, which gives S_NN
  int is_filled;  // F is the amplitude of the whole hard sphere
  double core_ratio, core, outer;
} Particle;

// F = Re[(offset + slope x) exp(i core_ratio k x/2)]
typedef struct {
  Complex offset, slope;
} Wave;

// With no margin, core must be 1 and outer 0.
INLINE void set_particle(Particle *particle, const Sizes *sizes, double core_ratio,
  double core, double outer)
{
  particle->is_point = 0;
  particle->is_filled = core_ratio == 1.0 && sizes->margin == 0.0;
  particle->core_ratio = core_ratio;
  particle->core = core;
  particle->outer = outer;
}

INLINE void set_point_particle(Particle *particle, const Sizes *sizes)
{
  set_particle(particle, sizes, 0.0, 0.0, 0.0);
  particle->is_point = 1;
}

// Phi(z) is within 5e-15 on either side of the cut-off. Only above it are sine and cosine read.
#define SHAPE(z, sine, cosine) \
  (z > 0.35 ? 3.0*(sine - z*cosine)/(z*z*z) : small_shape(z*z))

INLINE double small_shape(double z2)
{
  return 1.0 - z2*(1.0/10.0 - z2*(1.0/280.0 - z2*(1.0/15120.0 - z2*(1.0/1330560.0
    - z2*(1.0/172972800.0)))));
}

// F for one size, given the amplitude u of its whole hard sphere.
INLINE double form_factor(const Particle *particle, double k, double x, double sigma, double u)
{
  if (particle->is_point) return 1.0;
  const double half_k = 0.5*particle->core_ratio*k, z = half_k*x, outer_z = half_k*sigma;
  if (particle->outer != 0.0 && particle->core_ratio != 1.0) {
    u = sigma*sigma*sigma*SHAPE(outer_z, sin(outer_z), cos(outer_z));
  }
  return particle->core*x*x*x*SHAPE(z, sin(z), cos(z)) + particle->outer*u;
}

INLINE void set_wave(Wave *wave, const Particle *particle, double k, double margin)
{
  if (particle->is_point) {
    SET(wave->offset, CX(1.0, 0.0));
    SET(wave->slope, CX(0.0, 0.0));
    return;
  }
  const double r = 2.0/(particle->core_ratio*k), height = -3.0*r*r;
  LET(outer, CX(0.0, 0.0));
  if (particle->outer != 0.0) set_polar(&outer, height*particle->outer, margin/r);
  SET(wave->slope, PLUS(OF(outer), CX(height*particle->core, 0.0)));
  SET(wave->offset, PLUS(CX(-r*wave->slope.im, r*wave->slope.re), TIMES(margin, outer)));
}
