"""The table of options. A row gives a flag with its help, and a keyword of `fit` with its check.

A row of `Options` is also stored with each result, and is part of any command that is printed.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, field, fields
from numbers import Integral
from typing import Any, NamedTuple

from ..common.numbers import Bounds, Range
from ..models.catalogue import ALIASES
from ..models.terms import ADDITIONS
from . import kinds
from .kinds import NAMES, NUMBER, SWITCH, VALUES, Kind, text

DEFAULT_OUT = "shs-msa-results"
PARTICLES = "the particles"
KNOWN = "what you know"
SAMPLE = "what the sample is made of"
SERIES = "several files"
READING = "reading the data"
ANALYSIS = "more or less analysis"
OUTPUT = "output"

Each = Mapping[str, Iterable[Any] | None] | str | os.PathLike[str]


class Row(NamedTuple):
    kind: Kind
    group: str
    """Its heading in --help."""
    usage: str
    """Its flags and then the form of their value. Empty if only Python has the option."""
    help: str

    @property
    def flags(self) -> list[str]:
        return [word for word in self.usage.split() if word.startswith("--")]


def option(kind: Kind, group: str, usage: str, help: str, default: Any = None) -> Any:
    metadata = {"row": Row(kind, group, usage, help)}
    if gather := kind.gather:
        return field(
            default_factory=dict if kind is kinds.EACH else lambda: gather([]), metadata=metadata
        )
    return field(default=False if kind is SWITCH else default, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class Options:
    """Those that decide the result."""

    model: str = option(
        Kind(str, "a name, such as 'sphere'"),
        PARTICLES,
        "--model NAME",
        f"{', '.join(ALIASES)} (default: best, which finds the particle and the interaction)",
        default="best",
    )
    shape: str | os.PathLike[str] | None = option(
        kinds.SHAPE,
        PARTICLES,
        "--shape NAME",
        "a sasmodels shape, such as vesicle, fuzzy_sphere or ellipsoid, or your own .py",
    )
    sizes: str | None = option(
        text("free", str.lower), PARTICLES, "--sizes free", "find any size distribution of spheres"
    )
    radii: Bounds | None = option(
        kinds.PAIR, PARTICLES, "--radii LOW:HIGH", "limit the radii of free sizes, in A"
    )
    smoothing: float | None = option(
        NUMBER, PARTICLES, "--smoothing X", "of free sizes (default: from the data)"
    )
    add: Sequence[str] = option(
        NAMES, PARTICLES, "--add NAME", f"also fit one of {', '.join(ADDITIONS)}"
    )

    fix: Mapping[str, float | str] = option(
        VALUES, KNOWN, "--fix NAME=VALUE", "keep a parameter at this value"
    )
    free: Mapping[str, Range] | Iterable[str] = option(
        kinds.RANGES,
        KNOWN,
        "--fit NAME[=LOW:HIGH]",
        "fit a parameter that is fixed by default, or limit the range of a fitted one",
    )
    start: Mapping[str, float | str] = option(
        VALUES,
        KNOWN,
        "--set NAME=VALUE",
        "change a value, but not whether it is fitted: a fixed parameter stays at it, and a fitted "
        "one tries it as a start",
    )

    material: str | None = option(
        text("SiO2@2.2"),
        SAMPLE,
        "--material FORMULA",
        "all of a particle that is not solvent, with its density in g/cm^3, such as SiO2@2.2; or "
        "aa: and a protein's sequence",
    )
    solvent: str | None = option(
        text("D2O"),
        SAMPLE,
        "--solvent FORMULA",
        "the same; H2O, D2O and their mixtures need no density",
    )
    radiation: str | None = option(
        text("xray", str.lower), SAMPLE, "--radiation xray|neutron", "for the contrast"
    )
    concentration: float | None = option(
        NUMBER, SAMPLE, "--concentration G/L", "of the material; in a series, the highest"
    )

    together: bool = option(
        SWITCH, SERIES, "--together", "one fit of all files, such as a dilution series"
    )
    each: Each = option(
        kinds.EACH,
        SERIES,
        "--each NAME[=V1,V2,...]|TABLE",
        "fit a parameter for each file, or give each file's value, concentration or label",
    )
    share: Sequence[str] = option(NAMES, SERIES, "--share NAME", "one value for all files")

    q_min: float | None = option(NUMBER, READING, "--q-min --qmin Q", "lowest q to fit, in 1/A")
    q_max: float | None = option(NUMBER, READING, "--q-max --qmax Q", "highest q to fit, in 1/A")
    mask: Sequence[Bounds] = option(
        kinds.MASK, READING, "--mask Q1:Q2", "leave this range of q out"
    )
    q_unit: str | None = option(
        text("1/nm"),
        READING,
        "--q-unit UNIT",
        "such as 1/nm (default: the file's own, or else 1/A)",
    )
    dataset: int | str | None = option(
        kinds.DATASET, READING, "--dataset N|all", "which data set in the file, from 1"
    )
    columns: str | None = option(
        text("q,I,dI"),
        READING,
        "--columns NAMES",
        "such as q,I,-,dI or q=1,I=2,dI=4 (default: found)",
    )
    wavelength: float | None = option(
        NUMBER, READING, "--wavelength A", "for an axis that is an angle, in A"
    )
    dq: float | str | None = option(
        kinds.RESOLUTION,
        READING,
        "--dq N%|Q",
        "pinhole resolution (sigma), if the file states none",
    )
    slit_length: float | None = option(
        NUMBER,
        READING,
        "--slit-length Q",
        "from the slit's centre to one end (half its whole length), in 1/A, if not in the file",
    )

    plain: bool = option(
        SWITCH, ANALYSIS, "--plain", "take one model as exact: no summary, and no verdict"
    )
    compare: bool = option(
        SWITCH, ANALYSIS, "--compare", "rank this theory, hard spheres and SasView's own"
    )
    dream: bool = option(
        SWITCH, ANALYSIS, "--dream", "add credible intervals and a correlation plot"
    )

    def __post_init__(self) -> None:
        """`FitOptions` checks here that they agree with each other and with the model."""

    def as_json(self) -> dict[str, Any]:
        """Plain numbers and lists, with an open end of a range as null."""
        stored = json.dumps(asdict(self), default=_plain_number)
        return json.loads(stored, parse_constant=lambda _: None)


@dataclass(frozen=True, kw_only=True)
class Arguments(Options):
    """With those that only say how to run the fit, and where to save it."""

    jobs: int | None = option(
        kinds.COUNT, SERIES, "--jobs N", "files to fit at once (default: one per processor)"
    )
    executor: Executor | None = option(kinds.EXECUTOR, SERIES, "", "what fits the files")
    out: str | os.PathLike[str] | None = option(
        kinds.FOLDER, OUTPUT, "--out DIR", f"folder for the report (default: {DEFAULT_OUT})"
    )
    format: str = option(
        text("png", str.lower), OUTPUT, "--format png|pdf|svg", "of the figures", default="png"
    )


ROWS: dict[str, Row] = {entry.name: entry.metadata["row"] for entry in fields(Arguments)}
OF_THE_FIT = [entry.name for entry in fields(Options)]


def _plain_number(number: Any) -> float:
    return int(number) if isinstance(number, Integral) else float(number)
