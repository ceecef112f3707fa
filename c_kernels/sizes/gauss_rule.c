// Gauss's rule for the sizes in the real table. At low k it needs half as many nodes.
//
// The weight function is the density times x, a factor that every average of a bare sphere has.
// Its orthogonal polynomials obey p_(j+1) = (t - centre_j) p_j - ratio_j p_(j-1), where
// t = (sqrt(x) - 1)/width (Gautschi, Orthogonal Polynomials, 2004). In that variable, Y is close
// to a polynomial for any exponent.

typedef struct {
  double centre[GAUSS_NODES + 1], ratio[GAUSS_NODES + 1];
  double norm;  // of the last polynomial, squared
} Recurrence;

// Stieltjes' procedure
INLINE void set_recurrence(const Nodes *nodes, double width, Recurrence *r)
{
  double p[MOST_NODES], before[MOST_NODES], centre = 0.0, ratio = 0.0;
  r->norm = 1.0;
  for (int j = 0; j <= GAUSS_NODES; j++) {
    double norm = 0.0, moment = 0.0;
    for (int n = 0; n < nodes->count; n++) {
      const double root = sqrt(nodes->real[n].x), t = (root - 1.0)/width;
      const double next = j ? (t - centre)*p[n] - ratio*before[n]
        : root*sqrt(nodes->real[n].weight);
      before[n] = j ? p[n] : 0.0;
      p[n] = next;
      norm += next*next;
      moment += t*next*next;
    }
    r->centre[j] = centre = moment/norm;
    r->ratio[j] = ratio = norm/r->norm;
    r->norm = norm;
  }
}

// Moves roots[count] down to the last polynomial's next root, by Newton's method with the
// earlier roots divided out. Returns its weight.
INLINE double find_gauss_node(const Recurrence *r, double *roots, int count)
{
  for (int steps = 0;; steps++) {
    const double t = roots[count];
    double p = 1.0, before = 0.0, slope = 0.0, slope_before = 0.0, poles = 0.0;
    for (int j = 0; j < GAUSS_NODES; j++) {
      const double offset = t - r->centre[j], ratio = r->ratio[j];
      const double next = offset*p - ratio*before, rise = p + offset*slope - ratio*slope_before;
      before = p;
      p = next;
      slope_before = slope;
      slope = rise;
      if (j < count) poles += 1.0/(t - roots[j]);
    }
    const double step = p/(slope - p*poles);
    if (!(fabs(step) > 1e-13) || steps == 99) {
      return r->norm/(r->ratio[GAUSS_NODES]*before*slope);
    }
    roots[count] -= step;
  }
}

// The nodes come out from the largest down.
INLINE void set_gauss_rule(const Sizes *sizes, Nodes *nodes)
{
  const double width = sizes->width, largest = nodes->real[nodes->count - 1].x;
  double roots[GAUSS_NODES];
  Recurrence r;
  Node node;
  set_recurrence(nodes, width, &r);
  for (int n = 0; n < GAUSS_NODES; n++) {
    roots[n] = n ? roots[n - 1] - 0.01 : (sqrt(largest) - 1.0)/width;
    node.weight.re = find_gauss_node(&r, roots, n);
    SET(node.x, CX(square(1.0 + width*roots[n]), 0.0));
    set_coupling(sizes, &node.x, &node.coupling);
    set_real_node(nodes->gauss + n, &node, 1.0/node.x.re);
  }
  const double span = nodes->gauss[0].x - node.x.re;
  nodes->gauss_reach = nodes->path.gauss_phase/(span*(1.0 + 0.35*larger(1.0, sizes->exponent)));
}
