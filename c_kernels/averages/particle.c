// Form factors: F = core x^3 Phi(core_ratio k x/2) + outer sigma^3 Phi(core_ratio k sigma/2),
// where Phi(z) = 3 j1(z)/z.

typedef struct {
  int is_point;   // F = 1, which gives S_NN
  int is_filled;  // F is the amplitude of the whole hard sphere
  double core_ratio, core, outer;
  double shell;   // the part of the margin that scatters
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
  particle->shell = sizes->margin;
}

INLINE void set_point_particle(Particle *particle, const Sizes *sizes)
{
  set_particle(particle, sizes, 0.0, 0.0, 0.0);
  particle->is_point = 1;
}

// x^3 Phi(half_k x). Up to 2, five more terms of the series are quicker than a sine and a cosine.
INLINE double sphere_amplitude(double half_k, double x)
{
  const double z = half_k*x, z2 = z*z, z4 = z2*z2;
  if (z > 2.0) return 3.0*(sin(z) - z*cos(z))/(half_k*half_k*half_k);
  return x*x*x*(SMALL_SHAPE(z2) + z4*z4*z4*(1.0/31135104000.0)
    *(1.0 - z2*(1.0/238.0 - z2*(1.0/72352.0 - z2*(1.0/27349056.0 - z2*(1.0/12580565760.0))))));
}

INLINE void set_wave(Wave *wave, const Particle *particle, double k)
{
  if (particle->is_point) {
    SET(wave->offset, CX(1.0, 0.0));
    SET(wave->slope, CX(0.0, 0.0));
    return;
  }
  const double r = 2.0/(particle->core_ratio*k), height = -3.0*r*r;
  LET(outer, CX(0.0, 0.0));
  if (particle->outer != 0.0) set_polar(&outer, height*particle->outer, particle->shell/r);
  SET(wave->slope, PLUS(OF(outer), CX(height*particle->core, 0.0)));
  SET(wave->offset, PLUS(CX(-r*wave->slope.im, r*wave->slope.re), TIMES(particle->shell, outer)));
}
