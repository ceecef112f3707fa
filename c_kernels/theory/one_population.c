// S and I of a fluid with one population.

typedef struct {
  double structure;  // S_M
  double intensity;  // in units of intensity_unit
} Scattering;

INLINE Scattering one_population(const Sizes *sizes, const Averages *a,
  double k, double volfraction, double adhesion)
{
  Stickiness sticky;
  sticky.adhesion = usable_adhesion(adhesion);
  sticky.is_linear = has_linear_y(sizes) || sticky.adhesion == 0.0;
  sticky.y_constant = sizes->exponent == 0.0 ? sizes->mean : 0.0;
  sticky.y_slope = sizes->exponent == 1.0 ? 1.0 : 0.0;
  const double sum = coherent_sum(a, k, volfraction, &sticky);
  Scattering result;
  result.structure = a->ff > 0.0 ? sum/a->ff : 1.0;
  result.intensity = volfraction*sum/a->moments.sss;
  return result;
}
