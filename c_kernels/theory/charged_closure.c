// Percus-Yevick adhesion beside the tail, in Model II: K_ij = g adhesion sigma_i sigma_j, where g
// is the mean cavity function at contact. The tail adds (<z>^2 - <X>^2)/<sigma> to g, with sizes
// weighted by sigma^2, and X depends on g in turn.

// Solves for Gamma at this g. Returns the g that follows from the solution, less this one.
static double try_cavity(Screening *s, Mixture *mixture, const Cavity *cavity, double adhesion,
  double g)
{
  const double contact = g*adhesion;
  s->sticky_lever = s->lever - 2.0*M_PI*contact;
  solve_gamma(s, mixture);
  double area = 0.0, volume = 0.0, sum = 0.0, difference = 0.0;
  for (const Species *i = mixture->species; i < mixture->species + mixture->count; i++) {
    const double weight = i->density*i->sigma*i->sigma;
    area += weight;
    volume += weight*i->sigma;
    sum += weight*(i->z + i->x);
    difference += weight*(i->z - i->x);
  }
  return cavity->c + (sum/area)*(difference/volume) + contact*(cavity->a*contact - cavity->b) - g;
}

// Finds the smallest g, and returns 0 if there is none. The mismatch starts above 0 and is about
// a parabola, so secants from g = 0 do not pass its first root. Where the adhesion that a g
// stands for turns back, the fluid's branch ends: the roots beyond are not physical.
static int solve_with_adhesion(Screening *s, const Moments *hard, const Coarse *nodes,
  double adhesion)
{
  Moments m = *hard;  // with Y = sigma
  m.yy = m.sy = m.ss;
  m.ssy = m.syy = m.sss;
  Cavity cavity;
  set_cavity(&cavity, &m, M_PI/6.0*s->density, s->packing);
  Mixture mixture;
  set_mixture(&mixture, s, nodes, 0.0);
  const double first = try_cavity(s, &mixture, &cavity, adhesion, 0.0);
  if (adhesion == 0.0) return 1;
  if (!(first > 0.0)) return 0;

  const double stride = smaller(0.01/s->packing, 1.0)/adhesion;
  double guess = 0.1*smaller(first, stride);
  Bracket b;
  set_bracket(&b, 0.0, first, guess, try_cavity(s, &mixture, &cavity, adhesion, guess));
  for (int n = 0; n < 80 && b.at_last > 1e-11*first && b.at_last*b.old < b.at_old*b.last; n++) {
    guess = 1.25*b.last + stride;
    if (b.at_last < b.at_old) guess = smaller(guess, next_guess(&b));
    set_bracket(&b, b.last, b.at_last, guess, try_cavity(s, &mixture, &cavity, adhesion, guess));
  }
  while (is_open(&b)) {
    guess = next_guess(&b);
    narrow(&b, guess, try_cavity(s, &mixture, &cavity, adhesion, guess));
  }
  if (fabs(b.at_last) < 1e-7*first) return 1;
  try_cavity(s, &mixture, &cavity, adhesion, 0.0);  // the wall needs finite averages too
  return 0;
}
