// The root of a function between two points where its signs differ, by the Illinois rule.
// The caller evaluates the function, since OpenCL has no pointers to functions.

typedef struct {
  double old, at_old, last, at_last;
  int steps;
} Bracket;

INLINE void set_bracket(Bracket *b, double old, double at_old, double last, double at_last)
{
  b->old = old;
  b->at_old = at_old;
  b->last = last;
  b->at_last = at_last;
  b->steps = 0;
}

// For functions of order 1 that are not far from straight.
INLINE int is_open(const Bracket *b)
{
  return b->at_old*b->at_last < 0.0 && fabs(b->at_last) > 1e-13 && b->steps < 60
    && fabs(b->last - b->old) > 1e-15*fabs(b->last);
}

INLINE double next_guess(const Bracket *b)
{
  return b->last - b->at_last*(b->last - b->old)/(b->at_last - b->at_old);
}

INLINE void narrow(Bracket *b, double guess, double value)
{
  if (value*b->at_last < 0.0) {
    b->old = b->last;
    b->at_old = b->at_last;
  } else {
    b->at_old *= 0.5;
  }
  b->last = guess;
  b->at_last = value;
  b->steps++;
}
