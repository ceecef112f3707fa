// Real sizes for particles whose amplitude has no closed form. Every nth rung of the ladder is a
// trapezoid rule of its own, so each q takes only as many as its oscillations need.
//
// The rungs are evenly spaced in u, and x = bend sinh(scale ln(1 + exp(u - exp(-u)))/bend). That is
// linear in the bulk, where oscillations matter, and draws both tails into a few rungs.

#define MOST_RUNGS 512

typedef struct {
  double x, weight;
  double sigma, coupling;  // the hard diameter and Y, in the mixture's unit of length
} Rung;

typedef struct {
  Rung rungs[MOST_RUNGS];  // in order of size
  double width;
  int count;
  int coarsest;            // the stride that serves with no oscillation to follow
  int first, last;         // of those that matter where nothing cancels
  double gap;              // in x, at the largest size whose oscillations carry weight
} Ladder;

// The weight is not normalised. Distributions are numbered as in the `distribution` choice.
static void set_rung(Rung *rung, int distribution, double width, double u)
{
  const double scale = 1.2*width, bend = 2.0 + 4.0*width;
  u += bend*log((1.0 + sqrt(1.0 + bend*bend))/bend)/scale;  // so that 0 is near x = 1
  const double pull = exp(-u), growth = exp(smaller(u - pull, 40.0));
  const double arc = scale/bend*(u > 40.0 ? u : log_1_plus(growth)), rise = exp(arc);
  const double x = bend*(arc < 1e-4 ? arc : 0.5*(rise - 1.0/rise)), t = log(x);
  const double fall = distribution == 1 ? 0.5*t*t : distribution == 2 ? 0.5*square(x - 1.0)
    : x - 1.0 - t;
  rung->x = x;
  rung->weight = exp(-fall/(width*width) - (distribution == 2 ? 0.0 : t))
    *(rise + 1.0/rise)*growth/(1.0 + growth)*(1.0 + pull);
}

// An intensity weighs sizes by up to x^6.
INLINE double importance(const Rung *rung)
{
  return rung->weight*square(cube(larger(rung->x, 1.0)));
}

// How many steps lead from the centre to where the sizes no longer matter.
static int steps_to_the_end(int distribution, double width, double step, double negligible)
{
  Rung rung;
  double most = 0.0;
  int count = 0;
  do {
    set_rung(&rung, distribution, width, step*count++);
    most = larger(most, importance(&rung));
  } while (importance(&rung) > negligible*most && count < MOST_RUNGS/2);
  return count - 1;
}

static void find_bulk(Ladder *ladder, double slight)
{
  const Rung *rungs = ladder->rungs;
  double most = 0.0, heaviest = 0.0;
  for (const Rung *rung = rungs; rung < rungs + ladder->count; rung++) {
    most = larger(most, importance(rung));
    heaviest = larger(heaviest, rung->weight);
  }
  ladder->first = ladder->last = 0;
  ladder->gap = 0.0;
  for (int n = 1; n < ladder->count; n++) {
    // where F^2 oscillates, it grows no faster than x^4
    const double share = importance(rungs + n)/most/square(larger(rungs[n].x, 1.0));
    if (!ladder->last && rungs[n].weight < 2.0*slight*heaviest) ladder->first = n;
    else if (share > slight) ladder->last = n;
    if (share > 40.0*slight) ladder->gap = rungs[n].x - rungs[n - 1].x;
  }
}

// Moments are right to about so many `digits`. The finest rule follows exp(i f x) up to
// f = `finest`/width, if the table is long enough. The weights sum to 1.
static void set_ladder(Ladder *ladder, double choice, double width, double digits, double finest)
{
  Rung *rungs = ladder->rungs;
  ladder->count = ladder->coarsest = 1;
  ladder->width = width;
  rungs->x = rungs->weight = 1.0;
  if (width > 1e-6) {  // a narrower one shows only beyond q radius = 1e4
    const int distribution = (int)(choice + 0.5);
    const double skew = distribution == 1 ? 3.0 : distribution == 2 ? 0.8 : 1.8;
    const double longest = 5.2/sqrt(4.6*digits + 12.0)/(1.0 + skew*smaller(width, 0.5));
    const double far = (1.0 + 3.0*width*(1.0 + skew*width))/(2.0 + 4.0*width);  // over the bend
    const double fine = 5.2/(finest + 4.5)/sqrt(1.0 + far*far);
    const double step = fine*(int)(longest/fine), negligible = exp(-2.3*digits);
    const int below = steps_to_the_end(distribution, width, -step, negligible);
    const int steps = below + steps_to_the_end(distribution, width, step, negligible);
    const int parts = (int)smaller(step/fine + 0.5, (MOST_RUNGS - 1)/steps);
    double total = 0.0;
    ladder->coarsest = parts;
    ladder->count = parts*steps + 1;
    for (int n = 0; n < ladder->count; n++) {
      set_rung(rungs + n, distribution, width, step*(n - parts*below)/parts);
      if (!(rungs[n].weight > 0.0)) rungs[n].weight = 0.0;  // x has underflowed
      total += rungs[n].weight;
    }
    for (int n = 0; n < ladder->count; n++) rungs[n].weight /= total;
  }
  find_bulk(ladder, exp(-1.5*smaller(digits, 6.0) - 0.9));
}

// The rungs first, first + stride, ... up to last, each of which stands for `stride`.
typedef struct {
  int first, last, stride;
} Climb;

// For averages that oscillate as exp(i frequency x).
INLINE void set_climb(Climb *climb, const Ladder *ladder, double frequency)
{
  const double aliased = frequency*ladder->gap/(2.0*M_PI), most = ladder->coarsest;
  const int is_smooth = aliased*most < 0.5;
  climb->stride = (int)larger(smaller(1.0/(0.7/most + aliased), most), 1.0);
  climb->first = is_smooth ? 0 : ladder->first;
  climb->last = is_smooth ? ladder->count - 1 : ladder->last;
}
