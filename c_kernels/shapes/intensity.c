// I(q) of any shape, whatever its interaction.

INLINE double intensity(double q, Sample *sample)
{
  Particles *p = &sample->particles;
  if (!(p->density > 0.0)) return 0.0;
  return p->density*tabulated_sum(&p->shape.curve, sample, reduced_k(q, p->diameter));
}
