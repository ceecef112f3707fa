// Charged populations of coated spheres. Their screening is solved on a coarse table of all hard
// diameters, in units of the mean one.

typedef struct {
  Part parts[POPULATIONS];
  int count, is_charged;
  Sizes sizes;  // only the moments, of all parts together
  Fluid fluid;
  Screening screening;
  Tail tail;
  double diameter, unit;
  double wall;  // S where charged spheres have no stable fluid, and else 0
} Sample;

// Gives each node its share of the charge, and returns the mean share.
static double gather_charges(Sample *sample, double exponent, Nodes *all)
{
  double mean = 0.0;
  all->count = 0;
  all->spacing = all->path.spacing = 1.0;
  for (Part *part = sample->parts; part < sample->parts + sample->count; part++) {
    const int fewest = 1 + (part->nodes.count - 1)/(MOST_NODES/sample->count);
    const int stride = (int)larger(stride_at(part, 0.0), fewest);
    for (int n = 0; n < part->nodes.count; n++) {
      RealNode *node = part->nodes.real + n;
      const double sigma = node->x + part->sizes.margin;
      node->coupling = exp(exponent*log(sigma));
      mean += node->weight*node->coupling;
      if (n % stride) continue;
      RealNode *coarse = all->real + all->count++;
      coarse->x = sigma;
      coarse->coupling = node->coupling;
      coarse->weight = stride*node->weight;
    }
  }
  return mean;
}

// The hard cores gain any swelling as a margin that scatters nothing.
static void couple_by_charge(Sample *sample)
{
  const Screening *s = &sample->screening;
  CLEAR(sample->tail);
  for (Part *part = sample->parts; part < sample->parts + sample->count; part++) {
    for (RealNode *node = part->nodes.real; node < part->nodes.real + part->nodes.count; node++) {
      LET(size, CX(node->x + part->sizes.margin, 0.0));
      LET(coupling, CX(node->coupling, 0.0));
      screen(s, &size, &coupling);
      node->coupling = coupling.re;
      add_to_tail(&sample->tail, s, size.re + s->swelling, coupling.re, node->weight);
    }
    part->sizes.margin += s->swelling;
  }
  sum_over_parts(&sample->sizes.moments, sample->parts, sample->count);
}

// R(k)/rho, with the averages and det Q(k) that it came from.
static double charged_sum(const Sample *sample, double k, Averages *a, Complex *determinant)
{
  average_parts(sample->parts, sample->count, k, a);
  return yukawa_sum(&sample->screening, &sample->sizes.moments, &sample->tail, a, k, determinant);
}
