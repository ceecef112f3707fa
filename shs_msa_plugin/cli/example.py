"""shs-msa example"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..common.files import user_path
from ..common.words import printable, wrapped
from ..options.command_line import command_line

PURPOSE = "write made-up data to try the other commands on"


def add_arguments(parser: ArgumentParser) -> None:
    meaning = "folder for the files (default: example)"
    parser.add_argument(
        "--out", type=user_path, default=Path("example"), metavar="DIR", help=meaning
    )


def run(args: Namespace) -> int:
    from ..api.examples import EXAMPLES, MADE_UP, write_examples

    write_examples(args.out)
    print(wrapped(f"The examples are in {args.out}. {MADE_UP}", ""))
    print("Here are their true values, and commands to try.")
    for example in EXAMPLES:
        files = ((args.out / name).as_posix() for name in example.files)
        command = command_line(files, zip(example.options.split()))
        print(f"\n{wrapped(example.truth, '')}\n  {printable(command)}")
    return 0
