"""The parts of SasView's help pages and descriptions that several models share."""

from __future__ import annotations

from collections.abc import Iterable

PAPER = "D. Gazzillo and A. Giacometti, *J. Chem. Phys.*, 113 (2000) 9837"
BAXTER = "R. J. Baxter, *J. Chem. Phys.*, 49 (1968) 2770"
VRIJ = "A. Vrij, *J. Chem. Phys.*, 71 (1979) 3267"
CHARGED_REFERENCES = (
    "L. Blum and J. S. Hoye, *J. Stat. Phys.*, 19 (1978) 317",
    "M. Ginoza, *J. Phys. Soc. Japan*, 55 (1986) 95",
    "J.-P. Hansen and J. B. Hayter, *Mol. Phys.*, 46 (1982) 651",
    PAPER,
)

INTENSITY = r""".. math::

    I(q) = \text{scale} \sum_{ij} \sqrt{\rho_i \rho_j} F_i F_j S_{ij} + \text{background}"""

SUM_OVER_SPHERES = rf"""The intensity is summed over all pairs of sizes, with no
decoupling approximation:

{INTENSITY}

Here $\rho_i$ are number densities and $F_i$ is the amplitude of a homogeneous
sphere. Its hard radius is *radius* over *core_ratio*. *volfraction* is that of
the hard spheres and sets the densities, so *scale* is 1 for absolute data."""

ADHESION = r"""Two spheres stick on contact with strength $K_{ij} = Y_i Y_j$, where

.. math::

    Y = \gamma_0 \langle\sigma\rangle (\sigma / \langle\sigma\rangle)^\alpha

and $\sigma$ is the hard diameter. *adhesion* is $\gamma_0^2$ and *size_exponent*
is $\alpha$. Baxter's $\tau$ with the same second virial coefficient is
$1/(12\gamma_0^2)$. The partial structure factors $S_{ij}$ are the closed form
of Gazzillo and Giacometti, which solves Baxter's potential under a modified
mean spherical approximation. With no adhesion they are those of the
Percus-Yevick hard-sphere mixture.

With *closure* set to *percus_yevick*, $K_{ij}$ is multiplied by the mean cavity
function at contact, from Baxter's quadratic. Then $\tau$ is that of the particles,
whatever their concentration."""

WELL = r"""A *well_width* $\delta$ above 0 replaces the contact by a square well that is
$\delta\sigma$ wide and has the same second virial coefficient. It is computed as
sticky spheres that are a little larger. The radius, *volfraction* and $\tau$
remain those of the real cores."""

STICKY_LIMITS = """The theory is for neutral, fluid samples, not for charged particles, gels or
crystals. Past the spinodal it describes nothing, and the curve is made about
$10^6$ times too high so that a fit turns back."""

REPULSION = r"""Sizes follow a Schulz distribution. Outside their hard diameters $\sigma$, two
spheres repel with the screened Coulomb energy

.. math::

    U_{ij}/k_B T = L z_i z_j \exp(-\kappa (r - \sigma_{ij}))/r

where $L$ is the Bjerrum length and $z = Z/(1 + \kappa\sigma/2)$. The charge $Z$
goes as $\sigma$ to the power *charge_exponent*, and its mean is *charge*. The
salt and the particles' counterions give the screening $\kappa$."""

_SPHEROIDS = rf"""The hard core of a particle is its own outer surface over *core_ratio*, so
neighbours exclude each other as spheroids and not as spheres. *volfraction* is
that of these cores and sets the number density, so *scale* is 1 for absolute
data. With each size and orientation as a species,

{INTENSITY}

The $S_{{ij}}$ follow from a $4 \times 4$ determinant. It is the solution of
Gazzillo and Giacometti for sticky spheres (Model II, under Percus-Yevick), with
Rosenfeld's four measures of a convex body in the place of the sphere's. For
hard particles that is Rosenfeld's theory. The sticky part is an extension of
ours, which is supported only by its limit for spheres and by simulations.

*adhesion* is $1/(12\tau)$, and the second virial coefficient of one size is
$1 - 3\,\text{{adhesion}}$ times that of hard particles of the same shape. A
*well_width* above 0 replaces the contact by a square well of that relative
width, which is computed as sticky particles that are a little larger.

The theory is for neutral, isotropic fluids, not for charged particles, gels or
liquid crystals. It is not validated beyond axial ratios of 1/5 to 5. Past the
spinodal the curve is made about $10^6$ times too high so that a fit turns back."""

# Lines of the short descriptions
BUILT_IN = "Size distribution and structure factor are built in: add neither."
VOLFRACTION_LINE = "volfraction is the volume of the hard spheres; scale is 1 for absolute data."
ADHESION_LINES = """\
adhesion = 1/T*, and 0 is hard spheres. Set closure to percus_yevick, and Baxter's tau of the
particles is 1/(12 adhesion) at any concentration. With msa, adhesion can be 20-50% off that.
size_exponent: 0 gives all sizes one stickiness (Model I); 1 makes it grow with size (Model II)."""
WELL_LINE = """\
well_width is the range of the attraction over the diameter. Give it, and use percus_yevick."""
LIMITS_LINES = """\
A curve about 1e6 times too high is past the spinodal: lower adhesion.
Not for charged particles, gels or crystals."""
SPHERE_LINES = f"""{BUILT_IN}
Sizes are number-weighted. The hard radius is radius/core_ratio.
{VOLFRACTION_LINE}"""
CHARGE_LINES = """\
charge is the mean effective charge. It is hard to tell from the salt: fix one if you can.
charge_exponent: 1 is constant surface potential, 2 constant surface charge."""
SPHEROID_LINES = """\
volfraction is the volume of the hard cores; scale is 1 for absolute data.
adhesion is 1/(12 tau) of the particles, and 0 is hard particles.
well_width is the range of the attraction over the diameter.
A curve about 1e6 times too high is past the spinodal: lower adhesion.
Not validated beyond axial ratios of 1/5 to 5. Not for charged particles, gels or crystals."""


def page(
    summary: str, definition: str, validation: str, cited: Iterable[str] = (PAPER, BAXTER, VRIJ)
) -> str:
    """A model's docstring, with the sections that sasmodels' own have."""
    sections = {
        "Definition": definition,
        "Validation": validation,
        "References": "\n".join(f"#. {reference}" for reference in cited),
        "Authorship and Verification": "* **Author:** the shs-msa-plugin contributors",
    }
    parts = (f"\n{title}\n{'-' * len(title)}\n\n{s.strip()}\n" for title, s in sections.items())
    return f"\n{summary.strip()}\n{''.join(parts)}"


def spheroid_page(summary: str, sizes: str, when_dilute: str, when_round: str) -> str:
    validation = f"""
The model agrees with a separate NumPy implementation, with *{when_dilute}* when
dilute, and with *{when_round}* at an axial ratio of 1. Fits to Monte Carlo
simulations at ratios from 1/3 to 3 give the volume fraction within about 10%."""
    cited = PAPER, "Y. Rosenfeld, *Phys. Rev. E*, 50 (1994) R3318", BAXTER
    return page(summary, f"{sizes}\n\n{_SPHEROIDS}", validation, cited)
