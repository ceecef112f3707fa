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
    has_problem = False
    for outcome in diagnose(folder):  # each as it comes, since gcc takes a second a model
        print(f"{'PROBLEM' if outcome.is_problem else 'ok':9}{outcome.message}", flush=True)
        has_problem |= outcome.is_problem
    return int(has_problem)
