// The mean spherical approximation for hard spheres with a repulsive Yukawa tail
// (Blum and Hoye, 1978; Ginoza, 1986): its constants Gamma, N and T.
//
// The tail is -z_i z_j exp(-kappa (r - sigma_ij))/r, with its strength absorbed into z.
// A node's coupling starts as its share of the charge, x^charge_exponent, and ends as its
// screened charge X(sigma).

typedef struct {
  double kappa, packing;
  double density;         // rho
  double charge;          // z (1 + kappa x/2), over the node's share
  double swelling;        // added to every hard diameter
  double lever;           // pi/(2 Delta)
  double sticky_lever;    // lever - 2 pi g adhesion: all that Model II's adhesion changes
  double gamma, n, t;
} Screening;

// psi = [1 - x/2 - (1 + x/2) exp(-x)]/x^3, which cancels at small x
INLINE void set_psi(Complex *psi, const Complex *x)
{
  if (DOT(*x, *x) < 0.25) {  // the sum of -(n + 1) (-x)^n/(2 (n + 3)!)
    LET(term, CX(-1.0/12.0, 0.0));
    SET(*psi, OF(term));
    for (int n = 1; n < 13; n++) {
      SET(term, MUL(term, *x));
      SET(term, TIMES(-1.0/(n + 3.0), term));
      ADD(*psi, TIMES(n + 1.0, term));
    }
    return;
  }
  Complex decay;
  set_polar(&decay, exp(-x->re), -x->im);
  LET(rise, CX(1.0 + 0.5*x->re, 0.5*x->im));
  LET(over, OF(*x));
  invert(&over);
  SET(*psi, MINUS(CX(2.0 - rise.re, -rise.im), MUL(rise, decay)));
  for (int n = 0; n < 3; n++) SET(*psi, MUL(*psi, over));
}

// X (1 + Gamma reach) = z + of_n N - sticky_lever sigma reach T, with reach = sigma phi.
typedef struct {
  Complex z, reach, of_n, psi;
} Response;

static void set_response(Response *r, const Screening *s, const Complex *size,
  const Complex *share)
{
  LET(sigma, CX(size->re + s->swelling, size->im));
  LET(x, TIMES(s->kappa, sigma));
  set_psi(&r->psi, &x);
  LET(square_psi, MUL(x, x));
  SET(square_psi, MUL(square_psi, r->psi));
  LET(over, CX(1.0 + 0.5*x.re, 0.5*x.im));
  invert(&over);
  LET(phi, PLUS(OF(over), MUL(over, square_psi)));
  SET(r->reach, MUL(sigma, phi));
  SET(r->of_n, MINUS(CX(0.0, 0.0), MUL(sigma, square_psi)));
  // the potential is that of the true size, wherever the hard core ends
  const double charge = s->charge*exp(-0.5*s->kappa*s->swelling);
  SET(over, CX((1.0 + 0.5*s->kappa*size->re)/charge, 0.5*s->kappa*size->im/charge));
  invert(&over);
  SET(r->z, MUL(*share, over));
}

// Turns a node's coupling from its share of the charge into its screened charge.
INLINE void screen(const Screening *s, const Complex *size, Complex *coupling)
{
  Response r;
  set_response(&r, s, size, coupling);
  LET(sigma, CX(size->re + s->swelling, size->im));
  LET(lever, TIMES(-s->sticky_lever*s->t, sigma));
  LET(source, PLUS(OF(r.z), PLUS(TIMES(s->n, r.of_n), MUL(lever, r.reach))));
  LET(over, CX(1.0 + s->gamma*r.reach.re, s->gamma*r.reach.im));
  invert(&over);
  SET(*coupling, MUL(source, over));
}

// One real size, with its response and its screened charge x.
typedef struct {
  double density, sigma, z, reach, of_n, volume_psi, x;
} Species;

typedef struct {
  Species species[MOST_NODES];
  int count;
} Mixture;

// The few hard diameters on which the screening is solved, each with its share of the charge.
typedef struct {
  RealNode real[MOST_NODES];
  int count;
} Coarse;

INLINE void add_coarse(Coarse *coarse, double sigma, double share, double weight)
{
  const RealNode node = {sigma, share, weight};
  coarse->real[coarse->count++] = node;
}

// For spheres that are swollen by so much, and do not stick.
static void set_mixture(Mixture *mixture, Screening *s, const Coarse *nodes, double swelling)
{
  double volume = 0.0;
  s->swelling = swelling;
  mixture->count = 0;
  for (const RealNode *node = nodes->real; node < nodes->real + nodes->count; node++) {
    Species *i = mixture->species + mixture->count++;
    Response r;
    LET(size, CX(node->x, 0.0));
    LET(share, CX(node->coupling, 0.0));
    set_response(&r, s, &size, &share);
    i->density = s->density*node->weight;
    i->sigma = node->x + swelling;
    i->z = r.z.re;
    i->reach = r.reach.re;
    i->of_n = r.of_n.re;
    i->volume_psi = cube(i->sigma)*r.psi.re;
    volume += i->density*cube(i->sigma);
  }
  s->lever = s->sticky_lever = 0.5*M_PI/(1.0 - M_PI/6.0*volume);
}

// Sets Gamma, and the N, T and X that follow. Returns ln of Gamma (Gamma + kappa)/(pi rho <X^2>).
static double try_gamma(Screening *s, Mixture *mixture, double gamma)
{
  // T = rho <sigma X>, and N = -(2 pi/Delta) rho <sigma^3 psi b + (1 + x/2) z/kappa^2>
  // with b = -Gamma X - (1 + x/2) N - sticky_lever sigma T
  Species *first = mixture->species, *end = first + mixture->count;
  double t_0 = 0.0, t_n = 0.0, t_t = -1.0, n_0 = 0.0, n_n = -1.0, n_t = 0.0;
  for (const Species *i = first; i < end; i++) {
    const double share = i->density/(1.0 + gamma*i->reach), rise = 1.0 + 0.5*s->kappa*i->sigma;
    const double into_t = share*i->sigma, pull = 4.0*s->lever*i->volume_psi;
    t_0 += into_t*i->z;
    t_n += into_t*i->of_n;
    t_t -= into_t*s->sticky_lever*i->sigma*i->reach;
    n_0 += pull*gamma*share*i->z - 4.0*s->lever*i->density*rise*i->z/(s->kappa*s->kappa);
    n_n += pull*(gamma*share*i->of_n + i->density*rise);
    n_t += pull*into_t*s->sticky_lever;
  }
  const double minor = n_n*t_t - n_t*t_n;
  // Adhesion can give X a pole. The root that we want is the largest, and lies above it.
  if (!(minor > 0.0) && s->sticky_lever < s->lever) return -1.0;
  s->gamma = gamma;
  s->n = (n_t*t_0 - n_0*t_t)/minor;
  s->t = (t_n*n_0 - n_n*t_0)/minor;
  double squares = 1e-290;
  for (Species *i = first; i < end; i++) {
    i->x = (i->z + i->of_n*s->n - s->sticky_lever*i->sigma*i->reach*s->t)/(1.0 + gamma*i->reach);
    squares += i->density*i->x*i->x;
  }
  return log(gamma) + log((gamma + s->kappa)/M_PI) - log(squares);
}

// From the last Gamma. In ln Gamma the mismatch rises with a slope of about 1 to 4.
static void solve_gamma(Screening *s, Mixture *mixture)
{
  double old = log(s->gamma), at_old = try_gamma(s, mixture, s->gamma);
  double last = old, at_last = at_old;
  for (int n = 0; n < 40 && at_old*at_last > 0.0 && fabs(at_last) > 1e-13; n++) {
    old = last;
    at_old = at_last;
    last = larger(old - larger(-30.0, smaller(at_old, 30.0)), -600.0);
    at_last = try_gamma(s, mixture, exp(last));
  }
  Bracket b;
  for (set_bracket(&b, old, at_old, last, at_last); is_open(&b);) {
    const double guess = next_guess(&b);
    narrow(&b, guess, try_gamma(s, mixture, exp(guess)));
  }
}
