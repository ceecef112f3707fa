"""shs-msa fit"""

from __future__ import annotations

import argparse
import glob
import os
import sys
import textwrap
from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.files import user_path
from ..common.progress import shown_on
from ..common.words import printable
from ..models.catalogue import ALIASES
from ..options.table import DEFAULT_OUT, OUTPUT, ROWS
from .console import INTERRUPTED, complain

if TYPE_CHECKING:
    from ..analysis.options import FitOptions
    from ..api.curves import Series

PURPOSE = "fit data files, with no starting values"
_EXAMPLES = """\
examples (shs-msa example writes these files):
  one curve, whose particle and interaction are found for you
    shs-msa fit example/sample.csv
  a dilution series, which is the surest way to tau
    shs-msa fit example/c10.dat example/c50.dat example/c100.dat --together
  a known material in absolute units, for the molar mass and the aggregation number
    shs-msa fit example/surfactant.dat --material C28H58O9@1.01 --solvent D2O --radiation neutron
  spheres and nothing else, with known SLDs
    shs-msa fit example/sample.csv --model sphere --fix sld=1 --fix sld_solvent=6
  any size distribution
    shs-msa fit example/two_sizes.csv --sizes free
  microgels, or any other shape that SasView has
    shs-msa fit example/gel100.dat --shape fuzzy_sphere
"""
_NOTES = """
charged_core_shell, charged_sticky_binary and the like have the particle's parameters
and then those that follow polydispersity in charged or charged_sticky.
With --shape, the particle has that shape's parameters, and the interaction is found
unless --model is sticky, charged or charged_sticky.
Lengths are in A and SLDs in 1e-6/A^2. scale stays at 1 once you give every SLD.
A fit uses closure=percus_yevick unless you fix another, so adhesion is 1/(12 tau).
tau_py, which is Baxter's tau, is accepted in the place of adhesion."""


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
    parser.add_argument("files", nargs="+", type=user_path, metavar="FILE", help=formats)

    headings = dict.fromkeys(row.group for row in ROWS.values())
    groups = {heading: parser.add_argument_group(heading) for heading in headings}
    for name, row in ((name, row) for name, row in ROWS.items() if row.flags):
        how: dict[str, Any] = dict(action="store_true", help=row.help.replace("%", "%%"))
        if row.kind.parse:
            how |= dict(action="store", type=row.kind.parse, metavar=row.usage.split()[-1])
        if row.kind.gather:
            how |= dict(action="append", help=f"{how['help']} (may be repeated)")
        groups[row.group].add_argument(*row.flags, dest=name, default=argparse.SUPPRESS, **how)
    meaning = "print only JSON; write files only with --out"
    groups[OUTPUT].add_argument("--json", action="store_true", help=meaning)


def given_in(args: Namespace) -> dict[str, Any]:
    """The options that were typed, as `fit` has them once they are checked."""
    typed = {name: value for name, value in vars(args).items() if name in ROWS}
    return {n: gather(v) if (gather := ROWS[n].kind.gather) else v for n, v in typed.items()}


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


def _print_fit(done: Series, options: FitOptions, args: Namespace) -> int:
    from ..api.result import as_json
    from ..reports.text import report_text

    if args.json:
        stored = [result.to_dict() for result in done.outcomes]
        print(as_json(stored if options.together else stored[0]))
    else:
        print(report_text(*done.outcomes), *map(_wrote, done.written), sep="\n")
    return 0


def _print_series(series: Series, options: FitOptions, args: Namespace) -> int:
    from ..api.result import FailedFit, FitResult, as_json
    from ..reports.messages import text_of
    from ..reports.summary import closing_lines, report_line

    failures = [outcome for outcome in series.outcomes if isinstance(outcome, FailedFit)]
    if args.json:
        print(as_json([outcome.to_dict() for outcome in series.outcomes]))
    else:
        results = [outcome for outcome in series.outcomes if isinstance(outcome, FitResult)]
        for line in (
            *map(report_line, results),
            *map(_wrote, series.written),
            *(text_of(note, options) for note in options.label_notes()),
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
    from ..api import run as api

    files = list(_expanded(args.files))
    given = given_in(args)
    given.setdefault("out", None if args.json else DEFAULT_OUT)
    options, out = api.prepared(given, files)
    is_batch = api.are_separate(options, len(files) > 1)
    with shown_on(sys.stderr if sys.stderr.isatty() else None):
        done = api.run(files, len(files) > 1, options, out, given.get("jobs"))
    status = (_print_series if is_batch else _print_fit)(done, options, args)
    for failure in out.failures if out else ():
        complain(failure)
        status = status or 1
    return status
