"""Arguments and messages that several commands share."""

from __future__ import annotations

import argparse
import contextlib
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NoReturn

from ..common.files import user_path
from ..common.words import printable
from ..hosts.folders import HOSTS

if TYPE_CHECKING:
    from ..hosts.install import Outcome

INTERRUPTED = 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"shs-msa: error: {printable(message)} (see {self.prog} --help)\n")


def complain(message: object) -> None:
    print(f"shs-msa: error: {printable(' '.join(str(message).split()))}", file=sys.stderr)


@contextlib.contextmanager
def plain_warnings() -> Iterator[None]:
    """One line each, without Python's file name and source."""

    def show(message: object, *where: object, **more: object) -> None:
        if isinstance(message, DeprecationWarning):  # one library's word to another
            return
        print(f"shs-msa: warning: {printable(' '.join(str(message).split()))}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


def add_plugin_folder(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--dir", type=user_path, help="the plugin folder (default: found from the host)")
    add("--host", choices=HOSTS, help="sasview is 6.1 or later (default: the one found here)")


def print_outcomes(outcomes: Iterable[Outcome]) -> int:
    status = 0
    for outcome in outcomes:
        print(outcome.message, file=sys.stderr if outcome.is_problem else sys.stdout)
        status |= outcome.is_problem
    return status
