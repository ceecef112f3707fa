"""shs-msa uninstall"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..hosts.folders import destination
from ..hosts.install import uninstall
from .console import add_plugin_folder, print_outcomes

PURPOSE = "remove the models again"


def add_arguments(parser: ArgumentParser) -> None:
    add_plugin_folder(parser)
    add = parser.add_argument
    add("--force", action="store_true", help="remove edited files too, keeping a copy")


def run(args: Namespace) -> int:
    return print_outcomes(uninstall(destination(args.dir, args.host).folder, args.force))
