// What every kernel of hard spheres needs of their sizes. sigma is the hard diameter, and Y a size's
// coupling to the force beyond its hard core.

// <sigma^2>, <sigma^3>, <Y^2>, <sigma Y>, <sigma^2 Y>, <sigma Y^2>
typedef struct {
  double ss, sss, yy, sy, ssy, syy;
} Moments;

INLINE void add_moments(Moments *m, double s, double y, double weight)
{
  m->ss += weight*s*s;
  m->sss += weight*s*s*s;
  m->yy += weight*y*y;
  m->sy += weight*s*y;
  m->ssy += weight*s*s*y;
  m->syy += weight*s*y*y;
}

// Y = offset + slope sigma
typedef struct {
  double offset, slope;
} Line;

#define MOST_NODES 128

typedef struct {
  double x, coupling, weight;
} RealNode;
