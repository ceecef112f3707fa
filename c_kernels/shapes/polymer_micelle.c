// A spherical core with Gaussian chains: Pedersen and Gerstenberg, Macromolecules 29 (1996) 1363.
// It is written as a sasmodels shape is, so Fq gives 1e-2 <F> and 1e-4 <F^2>.

// Out to one rg beyond the chains' centres.
static double form_volume(double radius_core, double rg, double d_penetration)
{
  return M_4PI_3*cube(radius_core + (1.0 + d_penetration)*rg);
}

static void Fq(double q, double *f1, double *f2, double v_core, double v_corona, double sld_solvent,
  double sld_core, double sld_corona, double radius_core, double rg, double d_penetration,
  double n_aggreg)
{
  const double core = 1e-2*v_core*(sld_core - sld_solvent);
  const double corona = 1e-2*v_corona*(sld_corona - sld_solvent);
  const double z = q*rg*q*rg, x = q*(radius_core + d_penetration*rg);
  // One chain's amplitude, and Debye's function. Both forms are within 1e-9 where they meet.
  const double chain = z > 1e-3 ? (1.0 - exp(-z))/z : 1.0 - z*(0.5 - z/6.0);
  const double debye = z > 1e-3 ? 2.0*(1.0 - chain)/z : 1.0 - z*(1.0/3.0 - z/12.0);
  const double psi = x == 0.0 ? chain : chain*sin(x)/x;
  *f1 = n_aggreg*(core*sas_3j1x_x(q*radius_core) + corona*psi);
  *f2 = *f1**f1 + n_aggreg*corona*corona*(debye - psi*psi);
}
