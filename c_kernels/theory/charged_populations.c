// Charged populations of coated spheres. Their screening is solved on a coarse table of all hard
// diameters, in units of the mean one.

struct Sample {
  Part parts[POPULATIONS];
  int count, is_charged;
  Moments moments;  // of all parts together
  Fluid fluid;
  Charges charges;
  Table table;
  double diameter, unit;
};

static void couple_by_charge(Sample *sample)
{
  for (Part *part = sample->parts; part < sample->parts + sample->count; part++) {
    couple_nodes(&sample->charges, &part->sizes, &part->nodes);
  }
}

INLINE void average_cores(const Sample *sample, double k, Averages *a)
{
  average_parts(sample->parts, sample->count, k, a);
}
