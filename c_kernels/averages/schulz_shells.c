// Schulz cores under a shell.

// With a shell, Y has a closed form only in Models I and II. Along the path of steepest
// descent <g(x) exp(i omega x)> = <exp(i omega x)> <g(x/(1 - i omega s^2))>, which
// leaves an average that does not oscillate.
static void sum_y_moments(const Sizes *sizes, double k, Spectrum *spectrum, Moments *moments)
{
  const Path path = path_of(sizes, 0);
  const Complex base = cx_inverse(cx(1.0, -k*square(sizes->width)));
  Twisted plain = no_spectrum().plain, turned = plain;
  double ssy = 0.0, syy = 0.0;
  Node node;
  for (int index = 0; next_node(sizes, &path, &index, &node);) {
    const double weight = node.weight.re, s = node.x.re + sizes->shell, y = real_y(sizes, s);
    plain.one.re += weight;
    plain.y.re += weight*y;
    plain.xy.re += weight*y*node.x.re;
    plain.yy.re += weight*y*y;
    ssy += weight*s*s*y;
    syy += weight*s*y*y;
    const Complex x = cx_scale(node.x.re, base);
    const Complex turned_y = complex_y(sizes, cx(x.re + sizes->shell, x.im));
    turned.y = cx_add_scaled(turned.y, weight, turned_y);
    turned.xy = cx_add_scaled(turned.xy, weight, cx_mul(x, turned_y));
    turned.yy = cx_add_scaled(turned.yy, weight, cx_mul(turned_y, turned_y));
  }
  const double norm = 1.0/plain.one.re;
  const Complex twist = cx_scale(norm, spectrum->hard.one);
  spectrum->hard.y = cx_mul(twist, turned.y);
  spectrum->hard.xy = cx_mul(twist, turned.xy);
  spectrum->hard.yy = cx_mul(twist, turned.yy);
  spectrum->plain.y = cx_scale(norm, plain.y);
  spectrum->plain.xy = cx_scale(norm, plain.xy);
  spectrum->plain.yy = cx_scale(norm, plain.yy);
  moments->sy = norm*(plain.xy.re + sizes->shell*plain.y.re);
  moments->ssy = norm*ssy;
  moments->syy = norm*syy;
}

// Returns 0 where the moments would cancel, and real sizes must be summed.
static int average_schulz_shells(const Sizes *sizes, const Particle *particle,
  double k, Averages *a)
{
  if (sizes->width == 0.0 || k*(1.0 + 2.0*square(sizes->width)) < 0.5) return 0;
  Sizes linear = *sizes;
  if (!has_linear_y(sizes)) linear.exponent = 0.0;
  const Schulz schulz = schulz_from(&linear);
  Spectrum spectrum;
  spectrum.plain = schulz_untwisted(&linear, &schulz);
  spectrum.hard = schulz_twisted(&linear, &schulz, k);
  a->moments = schulz_moments(&linear, &schulz);
  if (!has_linear_y(sizes)) sum_y_moments(sizes, k, &spectrum, &a->moments);
  set_concentric(&spectrum);
  const double smooth = set_columns(particle, sizes->shell, k, &spectrum, a);
  return !is_near_zero_of_f(k*sizes->width, a->ff, smooth);
}

INLINE void average_coated(const Sizes *sizes, const Particle *particle, double k, Averages *a)
{
  if (!average_any_particle(sizes, particle, k, a) && !average_schulz_shells(sizes, particle, k, a))
    sum_over_sizes(sizes, particle, k, a);
}
