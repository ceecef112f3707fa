"""Made-up data sets with known answers, from the NumPy reference."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..common.files import why_unwritable, write_atomically
from ..common.numbers import Array, Values
from ..hosts.catalogue import model_named

MADE_UP = "These data are made up: they were calculated, and given 2% noise."
_NOISE = 0.02
_STICKY = dict(radius=60, polydispersity=0.18, adhesion=1 / (12 * 0.2), closure=1)
_SERIES = dict(radius=80, polydispersity=0.15, adhesion=1 / (12 * 0.25), closure=1)
_TWO = dict(radius_1=40, radius_2=85, volfraction_1=0.135, volfraction_2=0.165)
_HARD = dict(adhesion_1=0, adhesion_2=0, polydispersity_1=0.08, polydispersity_2=0.08, sld_2=1)
_CHARGED = dict(
    radius=60, polydispersity=0.15, volfraction=0.1, charge=30, concentration_salt=0.005
)
_GEL = _SERIES | dict(radius=150, fuzziness=20, polydispersity=0.1, core_ratio=0.8)
_MICELLES = dict(
    radius=18, thickness=8, sld_core=7.6, sld_shell=11.5, sld_solvent=9.4, volfraction=0.08
)
# C12E8 has a tail of 350 Å³ with SLD -0.39, and a head of 536 Å³ with 0.66. The tails fill the
# core, and the heads 48% of the shell, so 50 g/L at 1.01 g/cm³ make this volume fraction.
_SURFACTANT = dict(
    radius=19.6, thickness=12, sld_core=-0.39, sld_shell=3.63, sld_solvent=6.37, volfraction=0.08
)


@dataclass(frozen=True)
class Example:
    truth: str
    model: str
    files: dict[str, Values]
    options: str = ""
    q: Array = field(default_factory=lambda: np.geomspace(0.003, 0.25, 120))
    background: float = 0.05


EXAMPLES = (
    Example(
        "Sticky spheres: radius 60 A, polydispersity 0.18, volume fraction 0.25 and tau 0.2.",
        "shs_msa_sphere",
        {"sample.csv": _STICKY | dict(volfraction=0.25)},
    ),
    Example(
        "A dilution series of sticky spheres: radius 80 A, polydispersity 0.15, tau 0.25, and "
        "volume fractions 0.03, 0.15 and 0.3. The files' scales are off by up to 8%.",
        "shs_msa_sphere",
        {
            f"c{percent}.dat": _SERIES | dict(volfraction=0.003 * percent, scale=scale)
            for percent, scale in ((10, 1.08), (50, 1.0), (100, 0.94))
        },
        "--together",
    ),
    Example(
        "Hard spheres of two sizes: 45% of their volume has a median radius of 40.7 A, and 55% "
        "has 86.4 A. Each is 8% wide, and the volume fraction is 0.3.",
        "shs_msa_binary",
        {"two_sizes.csv": _TWO | _HARD},
        "--sizes free",
    ),
    Example(
        "Charged spheres: radius 60 A, polydispersity 0.15, volume fraction 0.1 and charge 30 e, "
        "in 0.005 M of salt.",
        "charged_msa_sphere",
        {"charged.csv": _CHARGED},
        "--fix concentration_salt=0.005",
    ),
    Example(
        "A dilution series of sticky microgels: radius 150 A, fuzziness 20 A, polydispersity 0.1, "
        "a hard radius of 187.5 A, tau 0.25, and volume fractions 0.03, 0.15 and 0.3.",
        "shs_msa_fuzzy_sphere",
        {f"gel{n}.dat": _GEL | dict(volfraction=0.003 * n) for n in (10, 50, 100)},
        "--shape fuzzy_sphere --together",
        np.geomspace(0.001, 0.08, 100),
    ),
    Example(
        "Ionic micelles seen with X-rays: a core of 18 A with SLD 7.6 under a shell of 8 A with "
        "SLD 11.5, in water (9.4) with 0.01 M of salt. Polydispersity 0.1, volume fraction 0.08 "
        "and charge 25 e.",
        "charged_msa_core_shell_sphere",
        {"micelles.dat": _MICELLES | dict(charge=25, concentration_salt=0.01)},
        "--fix sld_core=7.6 --fix sld_solvent=9.4 --fix concentration_salt=0.01",
        np.geomspace(0.01, 0.45, 120),
        0.001,
    ),
    Example(
        "The surfactant C12E8 (C28H58O9, 1.01 g/cm^3) at 50 g/L in D2O, seen with neutrons in "
        "absolute units. Its sticky micelles have 93 molecules, a radius of 31.6 A, 38% of water, "
        "a volume fraction of 0.08 and tau 0.2. Their cores have a polydispersity of 0.1.",
        "shs_msa_core_shell_sphere",
        {"surfactant.dat": _SURFACTANT | dict(polydispersity=0.1, adhesion=1 / 2.4, closure=1)},
        "--material C28H58O9@1.01 --solvent D2O --radiation neutron --concentration 50",
        np.geomspace(0.006, 0.4, 120),
    ),
)


def _text(name: str, example: Example, deviates: Array) -> str:
    model = model_named(example.model)
    values = {**model.defaults, **example.files[name]}
    exact = values["scale"] * (model.curve(values, example.q) + example.background)
    rows = zip(example.q, exact * (1 + _NOISE * deviates), _NOISE * exact, strict=True)
    gap = "," if name.endswith(".csv") else "\t"
    lines = [f"# {MADE_UP}", f"# {example.truth}", gap.join(["q (1/A)", "I (1/cm)", "dI (1/cm)"])]
    return "\n".join([*lines, *(gap.join(f"{x:.5g}" for x in row) for row in rows)]) + "\n"


def _files() -> Iterator[tuple[str, str]]:
    noise = np.random.RandomState(0)  # whose numbers NumPy promises never to change
    for example in EXAMPLES:
        yield from (
            (name, _text(name, example, noise.randn(example.q.size))) for name in example.files
        )


def write_examples(folder: Path) -> None:
    """Writes nothing if that would replace other content."""
    files = {folder / name: text.encode() for name, text in _files()}
    for path, content in files.items():
        if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == content):
            raise FileExistsError(f"{path} exists with other content; choose a folder with --out")
    if reason := why_unwritable(folder):
        raise OSError(f"cannot write in {folder}: {reason}")
    folder.mkdir(parents=True, exist_ok=True)
    for path in (path for path in files if not path.exists()):
        write_atomically(path, files[path])
