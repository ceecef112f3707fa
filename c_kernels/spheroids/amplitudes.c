// In place of shapes/amplitudes.c, for the host's ellipsoid and core_shell_ellipsoid. Their own code
// takes 20 to 5000 orientations for each size, where the spread of sizes lets a few serve.

#define FINEST 80.0

typedef struct {
  double values[SHAPE_PARAMETERS];
  double reach;  // how much further the shape extends for each unit of x
  Table curve;
  Spheroid spheroid;
  Orientations rule;
} Shape;

#define set_sld(shape, place, sld) set_contrast(&(shape)->curve, (shape)->values + place, sld)

INLINE void start_shape(Shape *shape, int sizes)
{
  (void)shape, (void)sizes, (void)shape_amplitudes;
}

INLINE void start_ladder(Shape *shape, const Ladder *ladder, double q)
{
  const double *p = shape->values;
#if SHAPE_PARAMETERS == 4  // sld, sld_solvent, radius_polar, radius_equatorial
  const Spheroid spheroid = {p[3], p[2], 0.0, 0.0, 0.0, 1e-2*(p[0] - p[1])};
#else  // radius_equat_core, x_core, thick_shell, x_polar_shell, and the SLDs from the core out
  const Spheroid spheroid = {p[0], p[0]*p[1], p[2], p[2]*p[3],
    1e-2*(p[4] - p[5]), 1e-2*(p[5] - p[6])};
#endif
  shape->spheroid = spheroid;
  set_orientations(&shape->rule, &spheroid, ladder, q, 1.0, 1.5);
}

INLINE void find_amplitude(Amplitude *f, Shape *shape, double q, double x)
{
  average_amplitude(&shape->spheroid, &shape->rule, q, x, &f->mean, &f->variance);
  f->variance -= f->mean*f->mean;
}
