"""shs-msa state"""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable

from ..common.files import user_path, why_unwritable, write_atomically
from ..common.words import wrapped
from ..models.catalogue import MODELS
from ..models.model import Model
from ..models.simulation import state_warnings
from ..models.state import model_with, neutral_fluid, state_of, values_from
from ..options.kinds import assignment, by_name
from ..reports.state import describe_inputs, describe_state

PURPOSE = "give tau, B2 and the place on the phase diagram for a model's parameters"


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "example: shs-msa state volfraction=0.25 polydispersity=0.18 tau_py=0.2"
    add = parser.add_argument
    add(
        "values",
        nargs="*",
        type=assignment,
        metavar="NAME=VALUE",
        help="of any one model, or tau_py",
    )
    add("--shape", metavar="NAME", help="a sasmodels shape, whose parameters you then give")
    add("--json", action="store_true", help="print only JSON")
    add("--plot", type=user_path, metavar="FILE", help="draw its phase diagrams (.png, .pdf, .svg)")
    add("--force", action="store_true", help="replace FILE if it exists")


def run(args: Namespace) -> int:
    given = by_name(args.values)
    models: Iterable[Model] = MODELS.values()
    if args.shape:
        from ..hosts.catalogue import models_of

        models = models_of(args.shape)
    model = model_with(given, models)
    values = values_from(model, given)
    state = state_of(model, values)
    warnings = list(state_warnings(state, model).values())
    if args.plot:
        from ..reports.figures import rendered
        from ..reports.phase_map import state_figure

        if args.plot.exists() and not args.force:
            raise FileExistsError(f"{args.plot} exists; --force replaces it")
        kind = args.plot.suffix[1:].lower() or "png"
        picture = rendered(state_figure, neutral_fluid(model, values), kind)
        if reason := why_unwritable(args.plot.parent):
            raise OSError(f"cannot write in {args.plot.parent}: {reason}")
        args.plot.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(args.plot, picture)
    if args.json:
        print(json.dumps({"model": model.name, **state, "warnings": warnings}, indent=2))
    else:
        has_closure = "closure" in values
        closure = model.known["closure"].format(values["closure"]) if has_closure else None
        print(describe_inputs(model, values, given), describe_state(state, closure), sep="\n\n")
        for warning in warnings:
            print("\nWarning", wrapped(warning), sep="\n")
        if args.plot:
            print(f"\nWrote {args.plot}")
    return 0
