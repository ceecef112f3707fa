// A fit may mix in a few particles that are larger than the rest, but otherwise like them. They
// have a ladder of their own.

#define LARGER_WIDTH 0.15  // too few of them scatter to show their own

typedef struct {
  Ladder ladders[2];
  int count;
} Kinds;

// Runs the next statement for each rung, with `ladder` and `rung` declared.
// Captures ladder, rung.
#define FOR_EACH_RUNG(kinds) \
  for (Ladder *ladder = (kinds).ladders; ladder < (kinds).ladders + (kinds).count; ladder++) \
    for (Rung *rung = ladder->rungs; rung < ladder->rungs + ladder->count; rung++)

static void set_kinds(Kinds *kinds, double distribution, double width, double larger_share,
  double larger_ratio, double digits, double finest)
{
  Ladder *few = kinds->ladders + 1;
  set_ladder(kinds->ladders, distribution, width, digits, finest);
  kinds->count = larger_share > 0.0 ? 2 : 1;
  if (kinds->count == 1) return;
  set_ladder(few, distribution, LARGER_WIDTH, digits, finest);
  few->gap *= larger_ratio;
  for (int n = 0; n < few->count; n++) few->rungs[n].x *= larger_ratio;
}

// Each rung comes with the diameter of the sphere of its volume. This makes the weights number
// fractions and the diameters relative, and returns their mean.
static double weigh_kinds(Kinds *kinds, double larger_share)
{
  double volumes[2] = {0.0, 0.0}, total = 0.0, mean = 0.0;
  FOR_EACH_RUNG(*kinds) volumes[ladder - kinds->ladders] += rung->weight*cube(rung->sigma);
  FOR_EACH_RUNG(*kinds) {
    if (ladder > kinds->ladders) rung->weight *= larger_share/(1.0 - larger_share)*volumes[0]/volumes[1];
    total += rung->weight;
    mean += rung->weight*rung->sigma;
  }
  FOR_EACH_RUNG(*kinds) {
    rung->weight /= total;
    rung->sigma *= total/mean;
  }
  return mean/total;
}

// About the largest size whose oscillations show in the curve.
INLINE double large_rung(const Kinds *kinds)
{
  double x = 0.0;
  for (const Ladder *ladder = kinds->ladders; ladder < kinds->ladders + kinds->count; ladder++) {
    x = larger(x, ladder->rungs[(ladder->first + 3*ladder->last)/4].x);
  }
  return x;
}

// The relative deviation of the hard diameters, in the kind where it is least.
INLINE double narrowest_spread(const Kinds *kinds)
{
  double narrowest = 1.0;
  for (const Ladder *ladder = kinds->ladders; ladder < kinds->ladders + kinds->count; ladder++) {
    double total = 0.0, sum = 0.0, squares = 0.0;
    for (const Rung *rung = ladder->rungs; rung < ladder->rungs + ladder->count; rung++) {
      total += rung->weight;
      sum += rung->weight*rung->sigma;
      squares += rung->weight*square(rung->sigma);
    }
    narrowest = smaller(narrowest, sqrt(fabs(squares*total - sum*sum))/sum);
  }
  return narrowest;
}

INLINE double equal_diameter(double volume)
{
  return volume > 0.0 ? exp(log(volume*(6.0/M_PI))/3.0) : 0.0;
}
