// The averages in closed form, from twisted moments.

// Each method leaves out what follows from the rest: the form column of a filled particle,
// and all that has Y in it if Y is linear in sigma.
INLINE void complete_averages(const Sizes *sizes, const Particle *particle, Averages *a)
{
  if (particle->is_filled) {
    SET(a->f.one, OF(a->u.one));
    SET(a->f.s, OF(a->u.s));
    a->ff = a->fu = a->uu;
  }
  if (sizes->is_linear) {
    const double y0 = sizes->y.offset, y1 = sizes->y.slope;
    SET(a->f.y, PLUS(TIMES(y0, a->f.one), TIMES(y1, a->f.s)));
    SET(a->u.y, PLUS(TIMES(y0, a->u.one), TIMES(y1, a->u.s)));
    SET(a->v.y, PLUS(TIMES(y0, a->v.one), TIMES(y1, a->v.s)));
    SET(a->w.one, PLUS(TIMES(y0, a->chord), TIMES(y1, a->v.one)));
    SET(a->w.y, PLUS(TIMES(y0, a->w.one), TIMES(y1, a->v.y)));
  } else if (particle->is_filled) {
    SET(a->f.y, OF(a->u.y));
  }
  SET(a->w.s, OF(a->v.y));
}

// <h u>, from u = 3 (sin X - X cos X) r^3 with r = 2/k. Cancels as X^-2.
#define OVERLAP_WITH_U(h, r) (3.0*r*r*(r*h.one.im - h.s.re))

// <g sigma j0(X) exp(iX)>, from <g exp(2iX)> and <g>. Captures t, plain, over_k.
#define WITH_CHORD(g) CX(over_k*(t->g.im - plain->g.im), over_k*(plain->g.re - t->g.re))

// <g u exp(iX)>, from that, <g sigma exp(2iX)> and <g sigma>. Captures t, plain, factor.
#define WITH_U(chord, gs) CX(factor*(2.0*chord.re - t->gs.re - plain->gs.re), \
  factor*(2.0*chord.im - t->gs.im - plain->gs.im))

// Columns u, v and w from the moments of x twisted at omega = k.
INLINE void set_hard_columns(const Sizes *sizes, double k, const Twisted *t, Averages *a)
{
  const Twisted *plain = &sizes->hard_plain;
  const double over_k = 1.0/k, r = 2.0*over_k, factor = 1.5*r*r;
  Twisted hard;
  if (sizes->margin > 0.0) {
    over_hard_diameter(sizes, t, k, &hard);
    t = &hard;
  }
  SET(a->chord, WITH_CHORD(one));
  SET(a->v.one, WITH_CHORD(x));
  SET(a->v.s, WITH_CHORD(xx));
  SET(a->u.one, WITH_U(a->chord, x));
  SET(a->u.s, WITH_U(a->v.one, xx));
  a->uu = OVERLAP_WITH_U(a->u, r);
  if (sizes->is_linear) return;
  SET(a->w.one, WITH_CHORD(y));
  SET(a->v.y, WITH_CHORD(xy));
  SET(a->w.y, WITH_CHORD(yy));
  SET(a->u.y, WITH_U(a->w.one, xy));
}

// 2 <g F exp(ikx/2)>, from the moments of g and g x at the sum and the difference.
// Captures f, back, sum, difference.
#define WITH_WAVE(g, gx) PLUS(PLUS(MUL(f.offset, sum->g), MUL(f.slope, sum->gx)), \
  PLUS(MUL(back.offset, difference->g), MUL(back.slope, difference->gx)))

// From the moments of x where exp(iX) and the form factor's wave meet: at the sum and the
// difference of their frequencies, and at the wave's doubled. Returns the part of <F^2> that
// does not oscillate.
INLINE double set_form_column(const Sizes *sizes, const Particle *particle, double k,
  const Twisted *sum, const Twisted *difference, const Twisted *doubled, Averages *a)
{
  const double margin = sizes->margin, r = 2.0/k;
  Wave f, back;
  set_wave(&f, particle, k);
  SET(back.offset, CONJ(f.offset));
  SET(back.slope, CONJ(f.slope));
  LET(phase, CX(0.5, 0.0));
  if (margin > 0.0) set_polar(&phase, 0.5, 0.5*k*margin);
  LET(with_one, WITH_WAVE(one, x));
  LET(with_x, WITH_WAVE(x, xx));
  SET(a->f.one, MUL(phase, with_one));
  SET(a->f.s, PLUS(MUL(phase, with_x), TIMES(margin, a->f.one)));
  if (!sizes->is_linear) {
    LET(with_y, WITH_WAVE(y, xy));
    SET(a->f.y, MUL(phase, with_y));
  }
  a->fu = OVERLAP_WITH_U(a->f, r);

  const Twisted *plain = &sizes->plain;
  const double envelope = 0.5*(DOT(f.offset, f.offset)*plain->one.re
    + 2.0*DOT(f.offset, f.slope)*plain->x.re + DOT(f.slope, f.slope)*plain->xx.re);
  LET(ripple, PLUS(MUL(f.offset, doubled->one), MUL(f.slope, doubled->x)));
  LET(ripple_x, PLUS(MUL(f.offset, doubled->x), MUL(f.slope, doubled->xx)));
  a->ff = envelope + 0.5*(DOT(back.offset, ripple) + DOT(back.slope, ripple_x));
  return envelope;
}
