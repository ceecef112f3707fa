"""The shs-msa command. Heavy imports wait until a command needs them, so errors come quickly."""

from __future__ import annotations

import io
import json
import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeVar

from .arguments import DEFAULT_OUT, build_parser
from .files import printable, write_atomically
from .fitting.options import FitOptions
from .hosts import folders, install

if TYPE_CHECKING:
    from .fitting.series import Series

_INTERRUPTED = 130
_Value = TypeVar("_Value")


def _complain(message: object) -> None:
    print(f"shs-msa: error: {printable(' '.join(str(message).split()))}", file=sys.stderr)


def _by_name(pairs: Iterable[tuple[str, _Value]]) -> dict[str, _Value]:
    named: dict[str, _Value] = {}
    for name, value in pairs:
        if named.setdefault(name, value) != value:
            raise ValueError(f"{name} is given twice, with different values")
    return named


def _print_series(series: Series, args: Namespace) -> int:
    from .fitting.result import FailedFit
    from .fitting.summary import report_line

    failures = [outcome for outcome in series.outcomes if isinstance(outcome, FailedFit)]
    if args.json:
        print(json.dumps([outcome.to_dict() for outcome in series.outcomes], indent=2))
    else:
        for outcome in series.outcomes:
            if not isinstance(outcome, FailedFit):
                print(report_line(outcome))
        for path in series.written:
            print(f"Wrote {path}")
    for failure in failures:
        _complain(f"{failure.file}: {failure.error}")
    if series.was_interrupted:
        _complain(
            f"interrupted; kept the {len(series.outcomes)} of {len(args.files)} that had finished"
        )
        return _INTERRUPTED
    return int(bool(failures))


def _fit(args: Namespace) -> int:
    options = FitOptions(
        model=args.model,
        start=_by_name(args.set),
        fix=_by_name(args.fix),
        free=_by_name(args.fit),
        q_min=args.q_min,
        q_max=args.q_max,
        q_unit=args.q_unit,
        dataset=args.dataset,
        compare=args.compare,
        dream=args.dream,
    )
    from .fitting.api import fit_file
    from .fitting.report import check_writable
    from .fitting.series import fit_series
    from .fitting.summary import report_text

    out = args.out or (None if args.json else DEFAULT_OUT)
    if out:
        check_writable(out)
    if len(args.files) > 1:
        return _print_series(fit_series(args.files, options, out, args.jobs, progress=True), args)
    result, written = fit_file(args.files[0], options, out)
    if args.json:
        print(result.to_json())
    else:
        print(report_text(result), *(f"Wrote {path}" for path in written), sep="\n")
    return 0


def _state(args: Namespace) -> int:
    from .state import complete_values, describe_inputs, describe_state, model_with, state_of

    given = _by_name(args.values)
    model = model_with(given)
    values = complete_values(model, given)
    state = state_of(model, values)
    if args.plot:
        from .phase_map import phase_map
        from .reference.model_curves import model_fluid

        if args.plot.exists() and not args.force:
            raise FileExistsError(f"{args.plot} exists; --force replaces it")
        picture = phase_map(model_fluid(model, values), args.plot.suffix[1:].lower() or "png")
        args.plot.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(args.plot, picture)
    if args.json:
        print(json.dumps({"model": model, **state}, indent=2))
    else:
        print(describe_inputs(model, values, given), describe_state(state), sep="\n\n")
        if args.plot:
            print(f"\nWrote {args.plot}")
    return 0


def _print_outcomes(outcomes: Iterable[install.Outcome]) -> int:
    status = 0
    for outcome in outcomes:
        print(outcome.message, file=sys.stderr if outcome.is_problem else sys.stdout)
        status |= outcome.is_problem
    return status


def _install(args: Namespace) -> int:
    destination = folders.destination(args.dir, args.host)
    try:
        status = _print_outcomes(install.install(destination.folder, args.force))
    except OSError as error:
        raise OSError(
            f"cannot write in {destination.folder}: {error.strerror}. Choose another with --dir"
        ) from None
    print(f"\n{folders.next_steps(destination)}")
    return status


def _uninstall(args: Namespace) -> int:
    folder = folders.destination(args.dir, args.host).folder
    return _print_outcomes(install.uninstall(folder, args.force))


def _doctor(args: Namespace) -> int:
    from .hosts.doctor import diagnose

    folder = folders.destination(args.dir, args.host).folder
    print(f"Checking {folder}")
    outcomes = list(diagnose(folder))
    for outcome in outcomes:
        print(f"{'PROBLEM' if outcome.is_problem else 'ok':9}{outcome.message}")
    return int(any(outcome.is_problem for outcome in outcomes))


def _bundle(args: Namespace) -> int:
    from .hosts.bundle import write_bundle

    for folder in write_bundle(args.out, args.force):
        print(f"wrote {folder}")
    return 0


_COMMANDS = {
    "fit": _fit,
    "state": _state,
    "install": _install,
    "uninstall": _uninstall,
    "doctor": _doctor,
    "bundle": _bundle,
}


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack a file name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    try:
        return _COMMANDS[args.command](args)
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, RuntimeError) as error:
        _complain(error)
        return 1
    except KeyboardInterrupt:
        _complain("interrupted")
        return _INTERRUPTED
