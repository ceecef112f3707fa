"""shs-msa bundle"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..common.files import user_path

PURPOSE = "write folders to upload to the SasView marketplace"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=user_path, metavar="DIR", required=True)
    parser.add_argument("--force", action="store_true", help="replace files that differ")


def run(args: Namespace) -> int:
    from ..hosts.bundle import write_bundle

    for folder in write_bundle(args.out, args.force):
        print(f"wrote {folder}")
    return 0
