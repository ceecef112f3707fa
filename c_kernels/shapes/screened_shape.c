// Any shape with a charge. Its screening is solved on a coarse table of the hard diameters.

#define CHARGED_DIGITS 7.5  // where a charge makes S(0) tiny, the averages nearly cancel

struct Sample {
  Particles particles;
  Charges charges;
};

// Gives each rung its share of the charge, and sets up the ions.
static void set_charges(Sample *sample, Coarse *coarse, double volfraction, double charge,
  double exponent, double concentration_salt, double thermal)
{
  Particles *p = &sample->particles;
  double mean = 0.0;
  coarse->count = 0;
  FOR_EACH_RUNG(p->kinds) {
    const int fewest = 1 + (ladder->count - 1)/(MOST_NODES/p->kinds.count);
    const int stride = (int)larger(ladder->coarsest, fewest);
    rung->coupling = exp(exponent*log(rung->sigma + 1e-300));
    mean += rung->weight*rung->coupling;
    if ((rung - ladder->rungs) % stride) continue;
    add_coarse(coarse, rung->sigma, rung->coupling, stride*rung->weight);
  }
  sum_over_rungs(p);
  set_ions(&sample->charges, p->diameter, p->moments.sss, mean, volfraction, charge,
    concentration_salt, thermal);
}

// The hard cores gain any swelling, and couple by their screened charge.
static void couple_by_charge(Sample *sample)
{
  FOR_EACH_RUNG(sample->particles.kinds) {
    couple_size(&sample->charges, rung->sigma, &rung->coupling, rung->weight);
    rung->sigma += sample->charges.screening.swelling;
  }
  swell_table(&sample->particles.shape.curve, sample->charges.screening.swelling);
}

// For det Q(k) alone, which needs no amplitudes.
INLINE void average_cores(const Sample *sample, double k, Averages *a)
{
  average_rungs(&sample->particles, 0, k, 1, a);
}

static double sum_at(Sample *sample, double k, double *denominator)
{
  Averages a;
  average_rungs(&sample->particles, &sample->particles.shape, k, 1, &a);
  return charged_fraction(&sample->charges, &a, k, denominator);
}
