"""shs-msa doctor"""

from __future__ import annotations

from argparse import Namespace

from ..hosts.folders import destination
from .console import add_plugin_folder

PURPOSE = "check that the installed models compile and are right"

add_arguments = add_plugin_folder


def run(args: Namespace) -> int:
    from ..hosts.doctor import diagnose

    folder = destination(args.dir, args.host).folder
    print(f"Checking {folder}")
    outcomes = list(diagnose(folder))
    for outcome in outcomes:
        print(f"{'PROBLEM' if outcome.is_problem else 'ok':9}{outcome.message}")
    return int(any(outcome.is_problem for outcome in outcomes))
