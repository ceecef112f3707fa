"""shs-msa example"""

from __future__ import annotations

import os
import re
import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..api.examples import EXAMPLES, MADE_UP, write_examples
from ..common.words import printable, wrapped

PURPOSE = "write made-up data to try the other commands on"


def add_arguments(parser: ArgumentParser) -> None:
    meaning = "folder for the files (default: example)"
    parser.add_argument("--out", type=Path, default=Path("example"), metavar="DIR", help=meaning)


def _typed(path: Path) -> str:
    """As the user's shell takes it."""
    name = f"./{path}" if str(path).startswith("-") else path.as_posix()
    if os.name != "nt":
        return shlex.quote(name)
    return name if re.fullmatch(r"[\w./:-]+", name) else f'"{name}"'


def run(args: Namespace) -> int:
    write_examples(args.out)
    print(wrapped(f"The examples are in {args.out}. {MADE_UP}", ""))
    print("Here are their true values, and commands to try.")
    for example in EXAMPLES:
        files = (_typed(args.out / name) for name in example.files)
        command = " ".join(["shs-msa fit", *files, example.options]).rstrip()
        print(f"\n{wrapped(example.truth, '')}\n  {printable(command)}")
    return 0
