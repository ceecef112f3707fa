// Form factors: F = core x^3 Phi(core_ratio k x/2) + outer sigma^3 Phi(k sigma/2),
// where Phi(z) = 3 j1(z)/z. A particle has a core ratio or a shell, never both.

typedef struct {
  int is_point;  // F = 1, which gives S_NN
  double core_ratio;
  double core;
  double outer;
} Particle;

// F = Re[(offset + slope x) exp(i frequency x)]
typedef struct {
  Complex offset, slope;
  double frequency;
} Wave;

INLINE Particle particle_from(double core_ratio, double core, double outer)
{
  Particle particle;
  particle.is_point = 0;
  particle.core_ratio = core_ratio;
  particle.core = core;
  particle.outer = outer;
  return particle;
}

INLINE Particle point_particle(void)
{
  Particle particle = particle_from(0.0, 0.0, 0.0);
  particle.is_point = 1;
  return particle;
}

// F is then the amplitude of the whole hard sphere. With no shell, core is 1 and outer 0.
INLINE int is_filled(const Particle *particle, const Sizes *sizes)
{
  return particle->core_ratio == 1.0 && sizes->shell == 0.0;
}

#define SHAPE_CUTOFF 0.35  // Phi is within 5e-15 on either side

// Phi(z), given exp(iz) if z is above the cut-off.
INLINE double sphere_shape(double z, Complex phase)
{
  const double z2 = z*z;
  if (z > SHAPE_CUTOFF) return 3.0*(phase.im - z*phase.re)/(z*z2);
  return 1.0 - z2*(1.0/10.0 - z2*(1.0/280.0 - z2*(1.0/15120.0 - z2*(1.0/1330560.0
    - z2*(1.0/172972800.0)))));
}

// F for one size, given the amplitude u of its whole hard sphere.
INLINE double form_factor(const Particle *particle, double k, double x, double u)
{
  if (particle->is_point) return 1.0;
  const double z = 0.5*particle->core_ratio*k*x;
  const Complex phase = z > SHAPE_CUTOFF ? cx_polar(1.0, z) : cx(0.0, 0.0);
  return particle->core*x*x*x*sphere_shape(z, phase) + particle->outer*u;
}

INLINE Wave wave_of(const Particle *particle, double k, double shell)
{
  Wave wave;
  wave.frequency = 0.5*particle->core_ratio*k;
  if (particle->is_point) {
    wave.offset = cx(1.0, 0.0);
    wave.slope = cx(0.0, 0.0);
    return wave;
  }
  const double r = 1.0/wave.frequency, height = -3.0*r*r;
  const Complex outer = particle->outer == 0.0 ? cx(0.0, 0.0)
    : cx_polar(height*particle->outer, wave.frequency*shell);
  wave.slope = cx(outer.re + height*particle->core, outer.im);
  wave.offset = cx_add_scaled(cx_mul(cx(0.0, r), wave.slope), shell, outer);
  return wave;
}
