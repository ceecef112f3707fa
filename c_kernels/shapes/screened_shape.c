// Any shape with a charge. Its screening is solved on a coarse table of the hard diameters.

#define CHARGED_DIGITS 7.5  // where a charge makes S(0) tiny, the averages nearly cancel

typedef struct {
  Particles particles;
  Screening screening;
  Tail tail;
  double wall;  // S where there is no stable fluid, and else 0
} Sample;

// Gives each rung its share of the charge, and sets up the ions.
static void set_charges(Sample *sample, Nodes *coarse, double volfraction, double charge,
  double exponent, double concentration_salt, double thermal)
{
  Particles *p = &sample->particles;
  double mean = 0.0;
  coarse->count = 0;
  coarse->spacing = coarse->path.spacing = 1.0;
  FOR_EACH_RUNG(p->kinds) {
    const int fewest = 1 + (ladder->count - 1)/(MOST_NODES/p->kinds.count);
    const int stride = (int)larger(ladder->coarsest, fewest);
    rung->coupling = exp(exponent*log(rung->sigma + 1e-300));
    mean += rung->weight*rung->coupling;
    if ((rung - ladder->rungs) % stride) continue;
    const RealNode node = {rung->sigma, rung->coupling, stride*rung->weight};
    coarse->real[coarse->count++] = node;
  }
  sum_over_rungs(p);
  set_ions(&sample->screening, p->diameter, p->sizes.moments.sss, mean, volfraction, charge,
    concentration_salt, thermal);
  sample->wall = 0.0;
}

// The hard cores gain any swelling, and couple by their screened charge.
static void couple_by_charge(Sample *sample)
{
  const Screening *s = &sample->screening;
  Particles *p = &sample->particles;
  CLEAR(sample->tail);
  FOR_EACH_RUNG(p->kinds) {
    LET(size, CX(rung->sigma, 0.0));
    LET(coupling, CX(rung->coupling, 0.0));
    screen(s, &size, &coupling);
    rung->sigma += s->swelling;
    rung->coupling = coupling.re;
    add_to_tail(&sample->tail, s, rung->sigma, rung->coupling, rung->weight);
  }
  sum_over_rungs(p);
}

// For det Q(k) alone, which needs no amplitudes.
INLINE double charged_sum(const Sample *sample, double k, Averages *a, Complex *determinant)
{
  const Particles *p = &sample->particles;
  average_rungs(p, 0, k, 1, a);
  return yukawa_sum(&sample->screening, &p->sizes.moments, &sample->tail, a, k, determinant);
}

INLINE double intensity(double q, Sample *sample)
{
  Particles *p = &sample->particles;
  if (!(p->density > 0.0)) return 0.0;
  const double k = reduced_k(q, p->diameter);
  Averages a;
  Complex determinant;
  average_rungs(p, &p->shape, k, 1, &a);
  if (sample->wall > 0.0) return p->density*sample->wall*a.ff;
  const double sum = yukawa_sum(&sample->screening, &p->sizes.moments, &sample->tail, &a, k,
    &determinant);
  return p->density*larger(sum, 1e-15*a.ff);
}
