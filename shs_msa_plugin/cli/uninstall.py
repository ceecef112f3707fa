"""shs-msa uninstall"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..hosts.folders import destination
from .console import add_plugin_folder, print_outcomes

PURPOSE = "remove the models again"


def add_arguments(parser: ArgumentParser) -> None:
    add_plugin_folder(parser)
    add = parser.add_argument
    meaning = "remove only the models that install --shape NAME added"
    add("--shape", action="append", default=[], metavar="NAME", help=meaning)
    add("--force", action="store_true", help="remove edited files too, keeping a copy")


def run(args: Namespace) -> int:
    from ..hosts.install import uninstall

    folder = destination(args.dir, args.host).folder
    return print_outcomes(uninstall(folder, args.force, args.shape))
