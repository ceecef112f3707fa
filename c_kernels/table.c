// The curve from a table in k, since data lie closer together than it needs.
//
// The sum has poles, which make the peaks of S. Its denominator |det Q|^2 has none, and nor has
// their product: both oscillate no faster than the particles are wide. So these two are
// interpolated, by Everett's formula. Where its last term is not negligible, as in a deep minimum,
// the sum is worked out afresh. No value depends on which other q are asked for.
//
// Entry n lies at k = bend sinh(growth n), since the spread of sizes damps the oscillations.

#define ENTRIES 56
#define ORDER 7  // the last central difference is the 14th

typedef struct {
  double above, below;
} Fraction;

typedef struct {
  double widest, bend, growth;
  double most;     // that the last difference may be, over the value
  int count, end;  // entries that are filled, and intervals that serve
  Fraction central[ENTRIES][ORDER + 1];
} Table;

// Each model defines these.
typedef struct Sample Sample;
static double sum_at(Sample *sample, double k, double *denominator);

// `widest` is the largest diameter that shows in the curve, and `width` the relative spread of the
// hard diameters. Sizes that are all but alike get no table, since their minima are deep. Nor does
// a GPU, where each q would fill its own.
INLINE void start_table(Table *table, double widest, double width, double tolerance)
{
  const double ratio = exp(log(tolerance*sqrt(M_PI*ORDER))/ORDER);  // of each term to the last
  const double phase = 2.2*sqrt(ratio);  // from one entry to the next
  table->growth = 0.3*phase*smaller(width, 0.3);
  table->count = table->end = 0;
  table->widest = widest;
#ifndef USE_GPU
  if (!(width > 0.002 && widest > 0.0 && widest < 1e30)) return;
  table->bend = phase/(widest*table->growth);
  table->most = 2.0*exp(ORDER*log(4.0*ratio));
  table->end = ENTRIES - ORDER - 1;
#endif
}

// Every hard diameter grows by so much.
INLINE void swell_table(Table *table, double swelling)
{
  if (table->end) table->bend /= 1.0 + swelling/table->widest;
}

// Magnetism changes the contrasts from one q to the next, and no table then serves.
INLINE void set_contrast(Table *table, double *kept, double contrast)
{
  if (table->count && *kept != contrast) table->end = 0;
  *kept = contrast;
}

// Both functions are even in k.
INLINE void add_entry(Table *table, Sample *sample)
{
  int n = table->count++;
  const double u = table->growth*n, k = table->bend*(u < 1e-5 ? u : 0.5*(exp(u) - exp(-u)));
  Fraction *f = table->central[n];
  f->above = sum_at(sample, reduced_k(k, 1.0), &f->below);
  f->above *= f->below;
  for (int m = 0; m < ORDER && n--; m++) {
    const Fraction *next = table->central[n + 1] + m, *last = n ? table->central[n - 1] + m : next;
    f = table->central[n] + m;
    f[1].above = next->above - 2.0*f->above + last->above;
    f[1].below = next->below - 2.0*f->below + last->below;
  }
  // No spread of sizes damps a shell's oscillation. Longer steps would alias it, and look smooth.
  if (table->growth*n < 1.3) return;
  if (!(fabs(f[1].above) < table->most*table->central[n]->above)) table->end = n - 1;
}

INLINE double tabulated_sum(Table *table, Sample *sample, double k)
{
  double above = 0.0, below = 0.0;
  if (!table->end || k < 1e-9) return sum_at(sample, k, &below);
  const double x = k/table->bend;
  const double place = log_1_plus(x + x*x/(1.0 + sqrt(1.0 + x*x)))/table->growth;
  while (place < table->end && table->count <= place + ORDER + 1) add_entry(table, sample);
  if (place < table->end) {
    const int n = (int)place;
    const Fraction *left = table->central[n], *right = table->central[n + 1];
    const double t = place - n, s = 1.0 - t;
    double of_left = s, of_right = t;
    for (double m = 1.0;; m += 1.0, left++, right++) {
      above += of_left*left->above + of_right*right->above;
      below += of_left*left->below + of_right*right->below;
      if (m > ORDER) break;
      const double scale = 0.25/(m*(m + 0.5));
      of_left *= (s*s - m*m)*scale;
      of_right *= (t*t - m*m)*scale;
    }
    if (fabs(left->above) + fabs(right->above) < table->most*above
      && fabs(left->below) + fabs(right->below) < table->most*below) return above/below;
  }
  return sum_at(sample, k, &below);
}
