"""The command line's grammar."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import NoReturn

from . import __version__
from .fitting.options import Range
from .hosts.folders import HOSTS

DEFAULT_OUT = Path("shs-msa-results")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"shs-msa: error: {message} (see {self.prog} --help)\n")


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name.strip() or not value.strip():
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(), value.strip()


def _free_parameter(text: str) -> tuple[str, Range]:
    name, has_range, span = text.partition("=")
    try:
        low, high = (float(end) if end else None for end in (span if has_range else ":").split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME or NAME=LOW:HIGH, not {text!r}") from None
    return name.strip(), (low, high) if has_range else None


def _add_fit(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="canSAS XML, NXcanSAS, SESANS or columns",
    )
    add("--model", default="sphere", metavar="sphere|core_shell|binary", help="default: sphere")
    for flag, kind, form, meaning in (
        ("--set", _assignment, "NAME=VALUE", "give a value; a free parameter starts there too"),
        ("--fix", _assignment, "NAME=VALUE", "hold a parameter at a value"),
        ("--fit", _free_parameter, "NAME[=LOW:HIGH]", "free a parameter, or limit its range"),
    ):
        add(flag, action="append", default=[], type=kind, metavar=form, help=meaning)
    add("--q-min", "--qmin", type=float, metavar="Q", help="lowest q to fit, in 1/A")
    add("--q-max", "--qmax", type=float, metavar="Q", help="highest q to fit, in 1/A")
    add(
        "--q-unit",
        metavar="UNIT",
        help="the file's unit of q, such as 1/nm (default: its header's, or 1/A)",
    )
    add("--dataset", type=int, metavar="N", help="which data set in the file, counting from 1")
    add("--compare", action="store_true", help="rank hard spheres, Models I and II and stock P*S")
    add("--dream", action="store_true", help="add credible intervals and a correlation plot")
    add("--json", action="store_true", help="print only JSON; write files only with --out")
    add("--out", type=Path, metavar="DIR", help=f"folder for the report (default: {DEFAULT_OUT})")
    add("--jobs", type=int, metavar="N", help="files to fit at once (default: one per processor)")


def _add_state(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "values",
        nargs="*",
        type=_assignment,
        metavar="NAME=VALUE",
        help="parameters of any one model",
    )
    add("--json", action="store_true", help="print only JSON")
    add(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the state on its phase map (.png, .pdf, .svg)",
    )
    add("--force", action="store_true", help="replace FILE if it exists")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="shs-msa", description="Polydisperse sticky hard spheres for SasView.")
    parser.add_argument("--version", action="version", version=f"shs-msa-plugin {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose)

    _add_fit(command("fit", "fit data files, with no starting values"))
    _add_state(command("state", "place fitted parameters on the phase diagram"))
    for name, purpose, forced in (
        (
            "install",
            "put the models into SasView's plugin folder",
            "replace edited files, keeping a copy",
        ),
        ("uninstall", "remove the models again", "remove edited files too, keeping a copy"),
        ("doctor", "check that the installed models compile and are right", None),
    ):
        add = command(name, purpose).add_argument
        add("--dir", type=Path, help="the plugin folder (default: found from the host)")
        add("--host", choices=HOSTS, help="sasview is 6.1 or later (default: the one found here)")
        if forced:
            add("--force", action="store_true", help=forced)
    add = command("bundle", "write folders to upload to the SasView marketplace").add_argument
    add("--out", type=Path, metavar="DIR", required=True)
    add("--force", action="store_true", help="replace files that differ")
    return parser
