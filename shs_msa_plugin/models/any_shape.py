"""The definition of any sasmodels shape with an interaction, short of what the shape itself adds.

hosts/shape_wiring.py puts the shape's parameters and C before these.
"""

from __future__ import annotations

from collections.abc import Sequence
from types import ModuleType

from ..common.words import listed
from . import c_files, help_text, polymer_micelle
from .model import CHARGED, CHARGED_STICKY, STICKY, Interaction, definition_of

_SUMMARY = """Scattering from concentrated particles of the shape *{shape}* that differ in
size and {force}."""
_DEFINITION = r"""
{particle}

Each particle interacts as a hard sphere of its own outer volume, with that
sphere's diameter divided by *core_ratio*. *volfraction* is that of these spheres,
so for a hollow particle it includes the solvent inside. It sets the number
densities $\rho_i$, so *scale* is 1 for absolute data. With $F$ and $F^2$ averaged
over orientations,

.. math::

    I(q) = \text{{scale}} \left[ \sum_{{ij}} \sqrt{{\rho_i \rho_j}} \langle F_i \rangle
    \langle F_j \rangle (S_{{ij}} - \delta_{{ij}}) + \sum_i \rho_i \langle F_i^2 \rangle
    \right] + \text{{background}}

The partial structure factors $S_{{ij}}$ are those of *{spheres}*, which
explains the remaining parameters and the limits of the theory.

{exactness}"""
_VALIDATION = """
The model agrees with a separate NumPy implementation to $10^{-3}$, as long as $q$
times the longest half-axis times *polydispersity* is below 10."""
_KOTLARCHYK = "M. Kotlarchyk and S.-H. Chen, *J. Chem. Phys.*, 79 (1983) 2461"
_DESCRIPTION = """\
I(q) of particles of the shape {shape} that differ in size and {force}.
Size distribution and structure factor are built in: add neither.
{sizes}
Each particle interacts as a sphere of its outer volume, whose diameter is divided by core_ratio.
volfraction is the volume of those spheres; scale is 1 for absolute data.
{exactness}
"""
_PARTICLE = """\
The particle is that of the model *{shape}*, whose code is taken from SasView
when this model loads.
{sizes}"""
_EXACT = "For this round shape, the sum over sizes needs no further approximation."
_DECOUPLED = (
    "This shape is not round, so the model assumes that neighbours do not align (decoupling).\n"
    "That is poor where they touch: without a charge, do not trust it above volfraction 0.1."
)
_SIZES = ["arithmetic.c", "sizes/moments.c", "sizes/ladder.c", "sizes/kinds.c"]
_COMMON = [*_SIZES, "averages/columns.c", *c_files.DETERMINANT]
_AMPLITUDES = dict.fromkeys(
    ("ellipsoid", "core_shell_ellipsoid"), ("spheroids/orientations.c", "spheroids/amplitudes.c")
)
_SCREENED = [*c_files.SCREENING, "theory/yukawa.c", "theory/ions.c", "shapes/screened_shape.c"]
_ADHESIVE = ["theory/closure.c", "theory/charged_closure.c", "theory/stability.c"]
# in words, for the title, and its C
_INTERACTIONS = {
    STICKY: ("stick to each other", "sticky", [*c_files.STICKY, "shapes/sticky_shape.c"]),
    CHARGED: (
        "carry a charge",
        "charged",
        [*_SCREENED, "theory/rescaling.c", "shapes/charged_shape.c"],
    ),
    CHARGED_STICKY: (
        "carry a weak charge and stick",
        "charged sticky",
        [*_SCREENED, *_ADHESIVE, "shapes/charged_sticky_shape.c"],
    ),
}


def shape_definition(
    name: str, category: str, interaction: Interaction, is_round: bool, sized: Sequence[str]
) -> ModuleType:
    """The name and the category are the shape's own. `sized` are its lengths that take the size."""
    spheres = definition_of(f"{interaction.prefix}_sphere")
    force, adjective, source = _INTERACTIONS[interaction]
    words = dict(shape=name, force=force, spheres=spheres.name)
    if name == polymer_micelle.name:
        words |= dict(sizes=polymer_micelle.SIZES, particle=polymer_micelle.PARTICLE)
    else:
        words["sizes"] = f"The size multiplies {listed(sized)}, and no other parameter."
        words["particle"] = _PARTICLE.format(**words)
    words["exactness"] = _EXACT if is_round else _DECOUPLED
    texts = _SUMMARY.format(**words), _DEFINITION.format(**words), _VALIDATION
    page = help_text.page(*texts, cited=(help_text.PAPER, help_text.VRIJ, _KOTLARCHYK))
    module = ModuleType(f"{interaction.prefix}_{name}", page)
    # the sphere's lines from that on its adhesion or charge
    lines = spheres.description.splitlines(keepends=True)
    first = next(n for n, line in enumerate(lines) if line.startswith(("adhesion", "charge")))
    own = "".join(lines[first:]).replace("charged_msa_sphere", f"charged_msa_{name}")
    amplitudes = _AMPLITUDES.get(name, ["shapes/amplitudes.c"])
    after_radius = [row[0] for row in spheres.parameters].index("radius") + 1
    vars(module).update(
        name=module.__name__,
        title=f"Polydisperse {adjective} {name}",
        description=_DESCRIPTION.format(**words) + own,
        category=category,
        single=False,
        opencl=False,  # its tables are too large for a GPU to hold one for each q
        parameters=spheres.parameters[after_radius:],
        source=[*_COMMON, *amplitudes, "shapes/mixture.c", *source, "shapes/intensity.c"],
    )
    return module
