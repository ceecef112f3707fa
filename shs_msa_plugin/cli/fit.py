"""shs-msa fit"""

from __future__ import annotations

import argparse
import glob
import os
from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ..analysis.options import ADDITIONS, ALIASES, FitOptions, Range
from ..api.result import FailedFit, FitResult, as_json
from ..common.words import printable
from ..data.selection import ALL, parse_mask
from ..reports.series_text import closing_lines, joint_text
from ..reports.text import report_line, report_text
from .console import INTERRUPTED, assignment, by_name, complain, stages

if TYPE_CHECKING:
    from ..api.series import Series

PURPOSE = "fit data files, with no starting values"
DEFAULT_OUT = Path("shs-msa-results")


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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="columns of text, .xlsx, canSAS XML, NeXus or SESANS",
    )
    add("--model", default="sphere", metavar="|".join(ALIASES), help="default: sphere")
    for flag, kind, form, meaning in (
        ("--set", assignment, "NAME=VALUE", "give a value; a free parameter starts there too"),
        ("--fix", assignment, "NAME=VALUE", "hold a parameter at a value"),
        ("--fit", _free_parameter, "NAME[=LOW:HIGH]", "free a parameter, or limit its range"),
    ):
        add(flag, action="append", default=[], type=kind, metavar=form, help=meaning)
    add("--add", action="append", default=[], metavar="|".join(ADDITIONS), help="fit this too")
    add("--together", action="store_true", help="one fit of all files, such as a dilution series")
    each = "NAME[=V1,V2,...]|TABLE"
    meaning = "fit a parameter for each file, or give each file's value, concentration or label"
    add("--each", action="append", default=[], metavar=each, help=meaning)
    add("--share", action="append", default=[], metavar="NAME", help="one value for all files")
    add("--sizes", type=str.lower, metavar="free", help="find any size distribution")
    add("--radii", type=_radii, metavar="LOW:HIGH", help="limit free sizes, in A")
    add("--smoothing", type=float, metavar="X", help="of free sizes (default: from the data)")
    add("--plain", action="store_true", help="try no rival explanations, and give no verdict")
    add("--q-min", "--qmin", type=float, metavar="Q", help="lowest q to fit, in 1/A")
    add("--q-max", "--qmax", type=float, metavar="Q", help="highest q to fit, in 1/A")
    add("--mask", action="append", default=[], metavar="Q1:Q2", help="leave this range of q out")
    add(
        "--q-unit",
        metavar="UNIT",
        help="the file's unit of q, such as 1/nm (default: its header's, or 1/A)",
    )
    add("--dataset", type=_dataset, metavar="N|all", help="which data set in the file, from 1")
    add("--columns", metavar="NAMES", help="such as q,I,-,dI or q=1,I=2,dI=4 (default: found)")
    add("--wavelength", type=float, metavar="A", help="for an axis that is an angle, in A")
    add("--dq", metavar="N%|Q", help="pinhole resolution (sigma), if the file states none")
    add("--slit-length", type=float, metavar="Q", help="in 1/A, if the file has no resolution")
    # these abbreviated --model, --set and --compare before there were options like them
    add("--m", dest="model", default=argparse.SUPPRESS, help=argparse.SUPPRESS)
    add("--s", dest="set", action="append", type=assignment, help=argparse.SUPPRESS)
    add("--c", "--co", dest="compare", action="store_true", help=argparse.SUPPRESS)
    add("--compare", action="store_true", help="rank hard spheres, Models I and II and stock P*S")
    add("--dream", action="store_true", help="add credible intervals and a correlation plot")
    add("--json", action="store_true", help="print only JSON; write files only with --out")
    add("--out", type=Path, metavar="DIR", help=f"folder for the report (default: {DEFAULT_OUT})")
    add("--format", default="png", type=str.lower, metavar="png|pdf|svg", help="of the figures")
    add("--jobs", type=int, metavar="N", help="files to fit at once (default: one per processor)")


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
        radii=args.radii,
        smoothing=args.smoothing,
        mask=parse_mask(" ".join(args.mask)),
    )
    from ..api.each import from_text, with_each
    from ..api.fit import fit_one
    from ..api.series import fit_series
    from ..api.together import fit_together
    from ..reports.saving import output_to

    files = list(_expanded(args.files))
    options = with_each(options, map(from_text, args.each), files).checked()
    out = output_to(args.out or (None if args.json else DEFAULT_OUT), args.format)
    if options.together:
        with stages():
            results, written = fit_together(files, options, out)
        if args.json:
            print(as_json([result.to_dict() for result in results]))
        else:
            print(joint_text(results), *map(_wrote, written), sep="\n")
        return 0
    if len(files) > 1 or options.dataset == ALL:
        return _print_series(
            fit_series(files, options, out, args.jobs, progress=True), options, args
        )
    with stages():
        result, written = fit_one(files[0], options, out)
    if args.json:
        print(result.to_json())
    else:
        print(report_text(result), *map(_wrote, written), sep="\n")
    return 0
