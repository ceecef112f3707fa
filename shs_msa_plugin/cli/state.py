"""shs-msa state"""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..common.files import why_unwritable, write_atomically
from ..models.state import model_with, state_of, sticky_fluid
from ..reports.state import describe_inputs, describe_state
from .console import assignment, by_name

PURPOSE = "place fitted parameters on the phase diagram"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("values", nargs="*", type=assignment, metavar="NAME=VALUE", help="of any one model")
    add("--json", action="store_true", help="print only JSON")
    add("--plot", type=Path, metavar="FILE", help="draw its phase map (.png, .pdf, .svg)")
    add("--force", action="store_true", help="replace FILE if it exists")


def run(args: Namespace) -> int:
    given = by_name(args.values)
    model = model_with(given)
    values = model.defaults | {name: model.parameter(name).parse(v) for name, v in given.items()}
    state = state_of(model, values)
    if args.plot:
        from ..reports.phase_map import phase_map

        if args.plot.exists() and not args.force:
            raise FileExistsError(f"{args.plot} exists; --force replaces it")
        picture = phase_map(sticky_fluid(model, values), args.plot.suffix[1:].lower() or "png")
        if reason := why_unwritable(args.plot.parent):
            raise OSError(f"cannot write in {args.plot.parent}: {reason}")
        args.plot.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(args.plot, picture)
    if args.json:
        print(json.dumps({"model": model.name, **state}, indent=2))
    else:
        print(describe_inputs(model, values, given), describe_state(state), sep="\n\n")
        if args.plot:
            print(f"\nWrote {args.plot}")
    return 0
