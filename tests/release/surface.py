"""What a program can rely on, as flat facts. It finds them through public names alone.

To record a release: python -m tests.release.surface > tests/data/surface_VERSION.json
"""

import argparse
import contextlib
import csv
import dataclasses
import inspect
import io
import json
import pickle
import pickletools
import tempfile
from importlib import import_module, metadata
from pathlib import Path
from unittest import mock

import numpy as np
from sasmodels.direct_model import call_kernel

import shs_msa_plugin
from shs_msa_plugin.cli import main

MODELS = (
    "shs_msa",
    "shs_msa_sphere",
    "shs_msa_core_shell",
    "shs_msa_binary",
    "charged_msa_sphere",
    "charged_shs_msa_sphere",
)


def signature_facts(name, function):
    required = []
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind is argument.VAR_KEYWORD:
            yield f"{name}(**)", True
            continue
        if argument.default is argument.empty:
            required.append(argument.name)
        else:
            yield (
                f"{name}({argument.name}) default",
                getattr(argument.default, "__name__", repr(argument.default)),
            )
        if argument.kind is not argument.KEYWORD_ONLY:
            yield f"{name}({argument.name}) position", position
    yield f"{name} requires", required


def class_facts(name, kind):
    for base in kind.__mro__[1:]:
        yield f"{name} is a {base.__name__}", True
    if not dataclasses.is_dataclass(kind):
        return
    yield from signature_facts(name, kind)
    for member, value in inspect.getmembers(kind):
        if member.startswith("_"):
            continue
        yield f"{name}.{member} is called", callable(value)
        if callable(value):
            yield from signature_facts(f"{name}.{member}", value)


def python_facts():
    for package in ("shs_msa_plugin", "shs_msa_plugin.reference"):
        module = import_module(package)
        for name in module.__all__:
            value = getattr(module, name)
            facts = class_facts if inspect.isclass(value) else signature_facts
            yield from facts(f"{package}.{name}", value)
            if inspect.isclass(value):
                yield f"{package}.{name} is pickled from", value.__module__
    (script,) = set(metadata.entry_points(group="console_scripts", name="shs-msa"))
    yield "shs-msa runs", script.value
    yield from signature_facts("cli.main", main)


def flag_facts(command, parser):
    actions = {flag: action for action in parser._actions for flag in action.option_strings}
    for action in parser._actions:
        for flag in action.option_strings or [action.dest]:
            yield f"{command} {flag}", [str(action.nargs), str(action.default), action.required]
            yield from ((f"{command} {flag} {choice}", True) for choice in action.choices or ())
    for flag in actions:  # argparse takes any start of a flag that fits no other
        for start in (flag[:length] for length in range(3, len(flag))):
            if start in actions or sum(other.startswith(start) for other in actions) == 1:
                yield f"{command} {start} means", actions.get(start, actions[flag]).dest


def command_facts():
    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        with contextlib.suppress(SystemExit):
            main([])
    parser = parse.call_args.args[0]
    yield from flag_facts("shs-msa", parser)
    for command, its_parser in parser._subparsers._group_actions[0].choices.items():
        yield from flag_facts(f"shs-msa {command}", its_parser)


def model_facts():
    for model in MODELS:
        info = shs_msa_plugin.load_model_info(model)
        yield f"{model} is a structure factor", info.structure_factor
        for position, p in enumerate(info.parameters.kernel_parameters):
            yield f"{model}.{p.name}", [position, p.units, p.default, p.type]
            yield from ((f"{model}.{p.name} = {choice}", n) for n, choice in enumerate(p.choices))
            if not p.choices:
                yield f"{model}.{p.name} limits", [str(float(end)) for end in p.limits]
        for opcode, target, _ in pickletools.genops(pickle.dumps(info, protocol=3)):
            if opcode.name == "GLOBAL" and target.startswith("shs_msa_plugin"):
                yield f"a pickled {model} imports {target}", True


def key_facts(name, value):
    if isinstance(value, list):
        for item in value:
            yield from key_facts(f"{name}[]", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{name}.{key}", True
            yield from key_facts(f"{name}.{key}", item)


def printed_json(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        main([*map(str, arguments), "--json"])
    return json.loads(output.getvalue())


def output_facts():
    yield from key_facts("state", printed_json("state"))
    yield from key_facts("binary state", printed_json("state", "radius_1=20"))
    yield from key_facts("charged state", printed_json("state", "charge=20"))
    q = np.geomspace(0.004, 0.25, 30)
    exact = call_kernel(shs_msa_plugin.load_model("shs_msa_sphere").make_kernel([q]), {})
    with tempfile.TemporaryDirectory() as folder:
        sample, out = Path(folder, "a.txt"), Path(folder, "out")
        np.savetxt(sample, np.c_[q, exact * (1 + 0.2 * np.cos(99 * np.log(q))), 0.2 * exact])
        held = [f"--fix={pair}" for pair in ("radius=50", "polydispersity=0.1", "background=0")]
        options = [*held, "--fit=adhesion=0:0.6", "--compare", "--dream", "--jobs=1", "--out", out]
        yield from key_facts("fit", printed_json("fit", sample, Path(folder, "none"), *options))
        yield from ((f"fit writes {path.name}", True) for path in out.iterdir())
        with open(out / "series-table.csv", encoding="utf-8-sig") as table:
            yield from ((f"series column {name}", True) for name in next(csv.reader(table)))


def joint_facts():
    q = np.geomspace(0.004, 0.25, 30)
    kernel = shs_msa_plugin.load_model("shs_msa_sphere").make_kernel([q])
    with tempfile.TemporaryDirectory() as folder:
        paths, out = [Path(folder, f"{name}.txt") for name in "abc"], Path(folder, "out")
        for path, eta in zip(paths, (0.03, 0.15, 0.3), strict=True):
            exact = call_kernel(kernel, dict(volfraction=eta, adhesion=0.3, closure=1))
            np.savetxt(path, np.c_[q, exact * (1 + 0.02 * np.cos(99 * np.log(q))), 0.02 * exact])
        options = ["--together", "--fix=radius=50", "--each=T=1,2,3", "--out", out]
        yield from key_facts("joint", printed_json("fit", *paths, *options))
        yield from ((f"a joint fit writes {path.name}", True) for path in out.iterdir())
        yield "its curves have 10 columns", np.loadtxt(out / "a-curve.txt").shape[1] >= 10
        with open(out / "series-table.csv", encoding="utf-8-sig") as table:
            yield from ((f"joint column {name}", True) for name in next(csv.reader(table)))


PARTS = {
    "python": python_facts,
    "commands": command_facts,
    "models": model_facts,
    "output": output_facts,
    "joint": joint_facts,
}

if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(json.dumps({k: v})[1:-1] for k, v in sorted(dict(facts()).items()))
        + "\n}"
        for part, facts in PARTS.items()
    )
    print("{" + ",\n".join(parts) + "}")
