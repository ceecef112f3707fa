"""shs-msa install"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..hosts import folders
from .console import add_plugin_folder, print_outcomes

PURPOSE = "put the models into SasView's plugin folder"


def add_arguments(parser: ArgumentParser) -> None:
    add_plugin_folder(parser)
    meaning = "also install this sasmodels shape, or your own .py, with each interaction"
    parser.add_argument("--shape", action="append", default=[], metavar="NAME", help=meaning)
    parser.add_argument("--force", action="store_true", help="replace edited files, keeping a copy")


def run(args: Namespace) -> int:
    from ..hosts.install import install

    destination = folders.destination(args.dir, args.host)
    try:
        outcomes = install(destination.folder, args.force, args.shape)
    except OSError as error:
        raise OSError(
            f"cannot write in {destination.folder}: {error.strerror}. Choose another with --dir"
        ) from None
    status = print_outcomes(outcomes)
    print(f"\n{folders.next_steps(destination)}")
    return status
