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

// Gives each node its share of the charge, and returns the mean share.
static double gather_charges(Sample *sample, double exponent, Coarse *all)
{
  double mean = 0.0;
  all->count = 0;
  for (Part *part = sample->parts; part < sample->parts + sample->count; part++) {
    const int fewest = 1 + (part->nodes.count - 1)/(MOST_NODES/sample->count);
    const int stride = (int)larger(stride_at(part, 0.0), fewest);
    for (int n = 0; n < part->nodes.count; n++) {
      RealNode *node = part->nodes.real + n;
      const double sigma = node->x + part->sizes.margin;
      node->coupling = exp(exponent*log(sigma));
      mean += node->weight*node->coupling;
      if (n % stride == 0) add_coarse(all, sigma, node->coupling, stride*node->weight);
    }
  }
  return mean;
}

// The hard cores gain any swelling as a margin that scatters nothing.
static void couple_by_charge(Sample *sample)
{
  for (Part *part = sample->parts; part < sample->parts + sample->count; part++) {
    for (RealNode *node = part->nodes.real; node < part->nodes.real + part->nodes.count; node++) {
      couple_size(&sample->charges, node->x + part->sizes.margin, &node->coupling, node->weight);
    }
    part->sizes.margin += sample->charges.screening.swelling;
  }
}

INLINE void average_cores(const Sample *sample, double k, Averages *a)
{
  average_parts(sample->parts, sample->count, k, a);
}
