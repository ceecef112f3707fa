"""The shs-msa command. Heavy imports wait until a command needs them, so errors come quickly."""

from __future__ import annotations

import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence

from .. import __version__
from .console import INTERRUPTED, Parser, complain, plain_warnings


def build_parser() -> Parser:
    # imported here, where Ctrl-C gives no traceback
    from . import bundle, doctor, example, fit, install, state, uninstall

    parser = Parser(
        prog="shs-msa",
        description="Polydisperse sticky hard spheres for SasView.",
        epilog="New here? Start with: shs-msa example",
    )
    parser.add_argument("--version", action="version", version=f"shs-msa-plugin {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in (example, fit, state, install, uninstall, doctor, bundle):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.PURPOSE, description=module.PURPOSE)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _is_closed_pipe(error: Exception) -> bool:
    """Windows reports one as an invalid argument."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or sys.platform == "win32" and is_invalid


def main(argv: Sequence[str] | None = None) -> int:
    atexit.register(gc.freeze)  # a last search for garbage would take a tenth of a run
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack a file name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            args = build_parser().parse_args(argv)
            with plain_warnings():
                return args.run(args)
        finally:
            sys.stdout.flush()  # here, where a closed pipe can still be caught
    except (ValueError, OSError, RuntimeError) as error:
        if _is_closed_pipe(error):  # the reader, such as head, has had enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        else:
            complain(error)
        return 1
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
