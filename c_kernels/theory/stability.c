// With repulsion at long range and attraction at short, a fluid can become unstable at any k.
// It is stable if det Q(k) has no zero above the real axis. Then its phase, followed from k = 0
// to where it nears 1, ends without having gone round the origin. `pace` is one over the diameter
// of the largest population, whose phase turns soonest.

#define MOST_PHASE_STEPS 200

static void set_determinant(Complex *determinant, const Sample *sample, double k)
{
  Averages a;
  average_cores(sample, k, &a);
  charged_sum(&sample->charges, &a, k, determinant);
}

static int is_stable(const Sample *sample, double pace)
{
  const Screening *s = &sample->charges.screening;
  // the adhesion's part of det Q falls as 12 xi_12/k, and the hard cores' as 1/k too
  const double end = 12.0 + 4.0*s->packing*(2.0*s->lever - s->sticky_lever);
  double k = larger(0.02*smaller(s->kappa, pace), 1e-7), step = k;
  int turns = 0;
  Complex last, next;
  set_determinant(&last, sample, k);
  if (!(last.re > 0.0)) return 0;
  for (int n = 0; n < MOST_PHASE_STEPS; n++) {
    set_determinant(&next, sample, k + step);
    // within 60 degrees of the last, it is plain which way the phase went
    if (!(DOT(last, next) > 0.5*sqrt(DOT(last, last)*DOT(next, next)))) {
      step *= 0.5;
      continue;
    }
    if ((last.im < 0.0) != (next.im < 0.0) && last.re < 0.0) turns += last.im < 0.0 ? -1 : 1;
    k += step;
    if (k > end && next.re > 0.0) return turns == 0;
    SET(last, OF(next));
    step = smaller(2.0*step, larger(pace, 0.15*k));
  }
  return 0;
}

// Solves for charges that also stick, and raises the wall if they make no stable fluid. The model
// defines Sample, couple_by_charge and average_cores.
static void stick_charges(Sample *sample, const Moments *m, const Coarse *nodes, double adhesion,
  double pace)
{
  adhesion = smaller(usable_adhesion(adhesion), 1e30);
  const int is_solved = solve_with_adhesion(&sample->charges.screening, m, nodes, adhesion);
  couple_by_charge(sample);
  if (!is_solved || (adhesion > 0.0 && !is_stable(sample, pace))) {
    sample->charges.wall = WALL_HEIGHT*(1.0 + adhesion);
  }
}
