// From a charge and the salt to the tail, in units of the diameter.

// e^2/(4 pi epsilon_0 k_B) in angstrom kelvin, and ions per cubic angstrom in a 1 M solution
#define BJERRUM_AT_1_KELVIN 167100.94689
#define MOLAR 6.02214076e-4

// Far outside any sample, these keep every product finite.
INLINE double moderate(double value) { return larger(1e-30, smaller(value, 1e30)); }

// `sss` is <sigma^3>, and `share` the mean of the nodes' shares of the charge.
INLINE void set_ions(Charges *charges, double diameter, double sss, double share,
  double volfraction, double charge, double molar, double thermal)
{
  Screening *s = &charges->screening;
  CLEAR(*charges);
  const double bjerrum = moderate(BJERRUM_AT_1_KELVIN/moderate(thermal)/diameter);
  const double salt = MOLAR*moderate(molar)*cube(diameter);
  s->packing = moderate(volfraction);
  s->density = 6.0/M_PI*s->packing/sss;
  s->kappa = moderate(sqrt(4.0*M_PI*bjerrum*(s->density*moderate(charge) + 2.0*salt)));
  s->charge = moderate(charge)*sqrt(bjerrum)/share;
  s->gamma = 1.0;
}
