// The MSA can make g negative at contact. The cores are then swollen until it is 0, which
// changes little, since such particles never touch (Hansen and Hayter, 1982).

// No rescaling goes further. Only absurd charges would.
#define DENSEST_RESCALING 0.99

// Solves for Gamma at this swelling. Returns ln of the charges' part of the mean g at contact
// over the hard spheres' part: above 0, g is negative.
static double try_swelling(Screening *s, const Coarse *nodes, double swelling)
{
  Mixture mixture;
  set_mixture(&mixture, s, nodes, swelling);
  solve_gamma(s, &mixture);
  double area = 0.0, mean_x = 0.0;
  for (const Species *i = mixture.species; i < mixture.species + mixture.count; i++) {
    area += i->density*i->sigma*i->sigma;
    mean_x += i->density*i->x/s->density;
  }
  const double mean = 1.0 + swelling, over_void = 2.0/M_PI*s->lever;
  return log(mean_x*mean_x + 1e-290) - log(over_void*mean*(1.0 + 0.5*s->lever*area*mean));
}

static void solve_with_rescaling(Screening *s, const Moments *m, const Coarse *nodes)
{
  const double excess = try_swelling(s, nodes, 0.0);
  if (!(excess > 0.0)) return;
  const double fullest = exp(log(m->sss)/3.0)
    *(exp(log(DENSEST_RESCALING/s->packing)/3.0) - 1.0);
  const double most = smaller(fullest, (5.0 + 2.0*log(1.0 + s->charge))/s->kappa);
  Bracket b;
  for (set_bracket(&b, 0.0, excess, log_1_plus(most), try_swelling(s, nodes, most)); is_open(&b);) {
    const double guess = next_guess(&b);
    narrow(&b, guess, try_swelling(s, nodes, exp(guess) - 1.0));
  }
}
