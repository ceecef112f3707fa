// A sticky fluid of one population.

typedef struct {
  Sizes sizes;
  Nodes nodes;
  Fluid fluid;
  Table table;
  double growth;    // of every hard diameter, which stands for a well's width
  double diameter;  // the unit of length, in angstroms
  double unit;      // turns R(k)/rho into 1/cm
} Population;

// Hard spheres have no Y, so they take the cheapest. Set the diameter after this.
static void set_population(Population *p, double distribution, double width, double margin,
  double volfraction, double adhesion, double size_exponent, double closure, double well_width)
{
  set_sizes(&p->sizes, distribution, width, margin, adhesion > 0.0 ? size_exponent : 1.0);
  prepare_averages(&p->sizes, &p->nodes, well_width > 0.0);
  adhesion = usable_adhesion(adhesion);
  p->growth = widen_to_well(&adhesion, well_width);
  set_fluid(&p->fluid, &p->sizes.moments, volfraction*cube(p->growth), adhesion, closure);
  p->unit = volfraction/p->sizes.moments.sss;
}

// That of the real cores.
INLINE void set_diameter(Population *p, double diameter)
{
  p->diameter = p->growth*diameter;
  p->unit *= intensity_unit(diameter);
}

// Closed forms cost less than a table.
INLINE void set_table(Population *p, double core_ratio)
{
  p->table.count = p->table.end = 0;
  if (!p->nodes.lifted_count && (p->sizes.margin == 0.0 || p->sizes.is_linear)) return;
  // the fringes of Gaussian sizes keep their frequency as they fade, where the others slow down
  const double width = p->sizes.width*(p->sizes.distribution == GAUSSIAN ? 0.55 : 1.0);
  start_table(&p->table, larger(core_ratio, 1.0)*large_size(&p->sizes, &p->nodes),
    width/p->sizes.mean, 1.5e-8);
}

// R(k)/rho
INLINE double population_sum(const Population *p, const Averages *a, double k, double *denominator)
{
  return coherent_sum(&p->fluid, p->sizes.is_linear ? &p->sizes.y : 0, a, k, denominator);
}
