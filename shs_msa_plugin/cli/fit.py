"""shs-msa fit"""

from __future__ import annotations

import argparse
import contextlib
import glob
import os
import textwrap
from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ..common.words import printable
from ..models.catalogue import ALIASES
from ..models.terms import ADDITIONS
from .console import INTERRUPTED, assignment, by_name, complain, stages

if TYPE_CHECKING:
    from ..analysis.options import FitOptions
    from ..api.series import Series
    from ..fitting.wanted import Range

PURPOSE = "fit data files, with no starting values"
DEFAULT_OUT = Path("shs-msa-results")
_FIT = "fit a parameter that is fixed by default, or limit the range of a fitted one"
_SET = (
    "change a value, but not whether it is fitted: a fixed parameter stays at it, and a fitted one "
    "tries it as a start"
)
_EXAMPLES = """\
examples (shs-msa example writes these files):
  one curve
    shs-msa fit example/sample.csv
  a dilution series, which is the surest way to tau
    shs-msa fit example/c10.dat example/c50.dat example/c100.dat --together
  absolute intensities, and an attraction that reaches 5% of the diameter
    shs-msa fit example/sample.csv --fix sld=1 --fix sld_solvent=6 --fix well_width=0.05
  particles of unknown shape
    shs-msa fit example/micelles.dat --model best
  any size distribution
    shs-msa fit example/two_sizes.csv --sizes free
  microgels, or any other shape that SasView has
    shs-msa fit example/gel100.dat --shape fuzzy_sphere
"""
_NOTES = """
charged_core_shell, charged_sticky_binary and the like have the particle's parameters
and then those that follow polydispersity in charged or charged_sticky.
With --shape, the particle has that shape's parameters, and --model is sticky (the default),
charged or charged_sticky.
Lengths are in A and SLDs in 1e-6/A^2. scale stays at 1 once you give every SLD.
tau_py, which is Baxter's tau, is accepted in the place of adhesion."""


def _free_parameter(text: str) -> tuple[str, Range]:
    name, has_range, span = text.partition("=")
    try:
        low, high = (float(end) if end else None for end in (span if has_range else ":").split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME or NAME=LOW:HIGH, not {text!r}") from None
    return name.strip(), (low, high) if has_range else None


def _radii(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected LOW:HIGH, not {text!r}") from None
    return low, high


def _dataset(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        return text.lower()


def _epilog() -> str:
    lines = [_EXAMPLES, "parameters of each model (* is fitted unless you fix it):"]
    for alias, model in ((alias, m) for alias, m in ALIASES.items() if m.has_own_kernel):
        names = (f"{name}*" if p.role.is_free else name for name, p in model.parameters.items())
        lines.append(
            textwrap.fill(
                ", ".join(names), 79, initial_indent=f"  {alias:16}", subsequent_indent=" " * 18
            )
        )
    return "\n".join([*lines, _NOTES])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class, parser.epilog = argparse.RawDescriptionHelpFormatter, _epilog()
    parser.usage = "shs-msa fit FILE [FILE ...] [options]"
    formats = "columns of text, .xlsx, canSAS XML, NeXus, sasCIF, GNOM or SESANS"
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help=formats)

    add = parser.add_argument_group("the particles").add_argument
    meaning = f"best, which looks for the model, or {', '.join(ALIASES)} (default: sphere)"
    add("--model", default="sphere", metavar="NAME", help=meaning)
    meaning = "a sasmodels shape, such as vesicle, fuzzy_sphere or ellipsoid, or your own .py"
    add("--shape", metavar="NAME", help=meaning)
    add("--sizes", type=str.lower, metavar="free", help="find any size distribution of spheres")
    add("--radii", type=_radii, metavar="LOW:HIGH", help="limit the radii of free sizes, in A")
    add("--smoothing", type=float, metavar="X", help="of free sizes (default: from the data)")
    meaning = f"also fit one of {', '.join(ADDITIONS)}"
    add("--add", action="append", default=[], metavar="NAME", help=meaning)

    add = parser.add_argument_group("what you know (each may be repeated)").add_argument
    for flag, kind, form, meaning in (
        ("--fix", assignment, "NAME=VALUE", "keep a parameter at this value"),
        ("--fit", _free_parameter, "NAME[=LOW:HIGH]", _FIT),
        ("--set", assignment, "NAME=VALUE", _SET),
    ):
        add(flag, action="append", default=[], type=kind, metavar=form, help=meaning)

    add = parser.add_argument_group("several files").add_argument
    add("--together", action="store_true", help="one fit of all files, such as a dilution series")
    each = "NAME[=V1,V2,...]|TABLE"
    meaning = "fit a parameter for each file, or give each file's value, concentration or label"
    add("--each", action="append", default=[], metavar=each, help=meaning)
    add("--share", action="append", default=[], metavar="NAME", help="one value for all files")
    add(
        "--jobs",
        type=int,
        metavar="N",
        help="files or models to fit at once (default: one per processor)",
    )

    add = parser.add_argument_group("reading the data").add_argument
    add("--q-min", "--qmin", type=float, metavar="Q", help="lowest q to fit, in 1/A")
    add("--q-max", "--qmax", type=float, metavar="Q", help="highest q to fit, in 1/A")
    add("--mask", action="append", default=[], metavar="Q1:Q2", help="leave this range of q out")
    add("--q-unit", metavar="UNIT", help="such as 1/nm (default: the file's own, or else 1/A)")
    add("--dataset", type=_dataset, metavar="N|all", help="which data set in the file, from 1")
    add("--columns", metavar="NAMES", help="such as q,I,-,dI or q=1,I=2,dI=4 (default: found)")
    add("--wavelength", type=float, metavar="A", help="for an axis that is an angle, in A")
    add("--dq", metavar="N%|Q", help="pinhole resolution (sigma), if the file states none")
    meaning = (
        "from the slit's centre to one end (half its whole length), in 1/A, if not in the file"
    )
    add("--slit-length", type=float, metavar="Q", help=meaning)

    add = parser.add_argument_group("more or less analysis").add_argument
    add("--plain", action="store_true", help="only fit the model; do not test for stickiness")
    add("--compare", action="store_true", help="rank this theory, hard spheres and SasView's own")
    add("--dream", action="store_true", help="add credible intervals and a correlation plot")

    add = parser.add_argument_group("output").add_argument
    add("--out", type=Path, metavar="DIR", help=f"folder for the report (default: {DEFAULT_OUT})")
    add("--format", default="png", type=str.lower, metavar="png|pdf|svg", help="of the figures")
    add("--json", action="store_true", help="print only JSON; write files only with --out")


def _expanded(paths: Iterable[Path]) -> Iterator[Path]:
    """Windows' shells pass wildcards on as they are, and there [ is an ordinary letter."""
    for path in paths:
        if not {"*", "?"} & set(str(path).removeprefix("\\\\?")) or os.path.lexists(path):
            yield path
        elif matches := sorted(glob.glob(str(path).replace("[", "[[]"))):
            yield from map(Path, matches)
        else:
            raise ValueError(f"no file matches {path}")


def _wrote(path: Path) -> str:
    return f"Wrote {printable(str(path))}"


def _print_series(series: Series, options: FitOptions, args: Namespace) -> int:
    from ..api.result import FailedFit, FitResult, as_json
    from ..reports.summary import closing_lines, report_line

    failures = [outcome for outcome in series.outcomes if isinstance(outcome, FailedFit)]
    if args.json:
        print(as_json([outcome.to_dict() for outcome in series.outcomes]))
    else:
        results = [outcome for outcome in series.outcomes if isinstance(outcome, FitResult)]
        for line in (
            *map(report_line, results),
            *map(_wrote, series.written),
            *options.label_notes(),
            *closing_lines(results),
        ):
            print(line)
    for failure in failures:
        complain(f"{failure.file}: {failure.error}")
    if series.was_interrupted:
        complain(f"interrupted; kept the {len(series.outcomes)} that had finished")
        return INTERRUPTED
    return int(bool(failures))


def run(args: Namespace) -> int:
    from ..analysis.options import FitOptions
    from ..data.selection import parse_mask

    options = FitOptions(
        model=args.model,
        start=by_name(args.set),
        fix=by_name(args.fix),
        free=by_name(args.fit),
        q_min=args.q_min,
        q_max=args.q_max,
        q_unit=args.q_unit,
        dataset=args.dataset,
        compare=args.compare,
        dream=args.dream,
        add=tuple(args.add),
        plain=args.plain,
        columns=args.columns,
        wavelength=args.wavelength,
        together=args.together,
        dq=args.dq,
        slit_length=args.slit_length,
        share=tuple(args.share),
        sizes=args.sizes,
        shape=args.shape,
        radii=args.radii,
        smoothing=args.smoothing,
        mask=parse_mask(" ".join(args.mask)),
    )
    from ..api import run as api
    from ..api.each import from_text, with_each
    from ..api.result import as_json
    from ..reports.saving import output_to
    from ..reports.text import report_text

    files = list(_expanded(args.files))
    options = with_each(options, map(from_text, args.each), files).checked()
    out = output_to(args.out or (None if args.json else DEFAULT_OUT), args.format)
    is_batch = api.are_separate(options, len(files) > 1)
    with contextlib.nullcontext() if is_batch else stages():
        done = api.run(files, len(files) > 1, options, out, args.jobs, progress=True)
    if is_batch:
        return _print_series(done, options, args)
    if args.json:
        stored = [result.to_dict() for result in done.outcomes]
        print(as_json(stored if options.together else stored[0]))
    else:
        print(report_text(*done.outcomes), *map(_wrote, done.written), sep="\n")
    return 0
