// With repulsion at long range and attraction at short, a fluid can become unstable at any k.
// It is stable if det Q(k) has no zero above the real axis. Then its phase, followed from k = 0
// to where it nears 1, ends without having gone round the origin. `pace` is one over the diameter
// of the largest population, whose phase turns soonest.

#define MOST_PHASE_STEPS 200

static int is_stable(const Sample *sample, double pace)
{
  const Screening *s = &sample->screening;
  // the adhesion's part of det Q falls as 12 xi_12/k, and the hard cores' as 1/k too
  const double end = 12.0 + 4.0*s->packing*(2.0*s->lever - s->sticky_lever);
  double k = larger(0.02*smaller(s->kappa, pace), 1e-7), step = k;
  int turns = 0;
  Averages a;
  Complex last, next;
  charged_sum(sample, k, &a, &last);
  if (!(last.re > 0.0)) return 0;
  for (int n = 0; n < MOST_PHASE_STEPS; n++) {
    charged_sum(sample, k + step, &a, &next);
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
