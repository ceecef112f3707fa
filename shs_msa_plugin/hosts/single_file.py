"""One self-contained .py for each model, stamped so that we can tell it is ours and unedited."""

from __future__ import annotations

import ast
import hashlib
import inspect
import pprint
import re
from dataclasses import dataclass
from types import ModuleType

from .. import __version__
from ..models import polymer_micelle
from ..models.model import Model
from ..models.roles import ADHESION, CHARGE
from . import charge_warning, own_shapes, shape_wiring, spinodal_warning, window, wiring
from .shapes import ShapeModel, micelle_definition
from .sources import c_code

_STAMP = re.compile(rb"# shs-msa-plugin (\S+), sha256 of the lines below: ([0-9a-f]{64})\n")
_WARNINGS = {ADHESION: spinodal_warning, CHARGE: charge_warning}
_FIELDS = "name", "title", "category", "structure_factor", "single", "opencl", "shape"
_TABLES = "parameters", "profile_axes", "tests"
_FUNCTIONS = "profile", "random"
_NOTICE = """\
# Copyright (c) 2026, the shs-msa-plugin contributors
# SPDX-License-Identifier: BSD-3-Clause
"""
_IMPORTS = "\nfrom __future__ import annotations\n\nimport numpy as np\nfrom numpy import inf\n\n"
_SOURCE = """\
# The C below has lost its comments, spaces and `const`. The source is the folder c_kernels of
# shs-msa-plugin, in the files that the headings name.
"""


@dataclass(frozen=True)
class Stamp:
    version: str
    is_intact: bool


def _python(model: Model) -> str:
    """Its definition, without the list of C files."""
    own = vars(model.definition)
    fields = [f"{name} = {ascii(own[name])}\n" for name in _FIELDS if name in own]
    tables = [f"{name} = {_listing(own[name])}\n" for name in _TABLES if name in own]
    functions = [f"\n{inspect.getsource(own[name])}" for name in _FUNCTIONS if name in own]
    description = f'description = """\\\n{own["description"]}"""\n'
    head = f'r"""{own["__doc__"]}"""\n{_IMPORTS}'
    return "".join([head, *fields, description, *tables, *functions])


def _listing(value: object) -> str:
    return pprint.pformat(value, width=100, compact=True)


def _loading(shape: str) -> str:
    """SasView has the code of every stock shape, but not of our micelle."""
    if shape.endswith(".py"):
        return f"{_copy_of(own_shapes)}stock = probed(plugin_info(shape), built)\n"
    if shape != polymer_micelle.name:
        return "stock = shape_info(shape)\n"
    own = micelle_definition()
    code = f'c_code=r"""\n{_compact(own.pop("c_code"))}"""'
    return f"stock = shape_info(dict({_listing(own)},\n{code}))\n"


def single_file(model: Model) -> str:
    """The model's definition, with its list of C files replaced by their text."""
    bare, is_shape = _compact(c_code(model.definition)), isinstance(model, ShapeModel)
    body = f'{_NOTICE}{_python(model)}\n{_SOURCE}c_code = r"""\n{bare}"""\n{_copy_of(wiring)}'
    if is_shape:
        body += _copy_of(shape_wiring) + _loading(model.definition.shape)
        body += "globals().update(with_shape(globals(), stock))\n"
    body += "model_info = wired_info(globals())\n"
    if model.alias:
        modules = [module for role, module in _WARNINGS.items() if model.named(role)]
        names = ", ".join(module.__name__.rpartition(".")[2] for module in modules)
        body += "".join(map(_copy_of, [*modules, window]))
        if is_shape and charge_warning in modules:
            body += "charge_warning = as_for_spheres(charge_warning, stock)\n"
        body += f"Model = window_model(model_info, [{names}])\n"
    return stamped(body, __version__)


def shape_in(content: bytes) -> str | None:
    """The shape that one of our files was written for."""
    line = re.search(rb"(?m)^shape = ('.*'|\".*\")\r?$", content)
    try:
        return ast.literal_eval(line[1].decode("ascii")) if line else None
    except (SyntaxError, ValueError):
        return None


def _copy_of(module: ModuleType) -> str:
    """Its code, with no docstrings, lines of comment, empty lines or imports of ours."""
    code = inspect.getsource(module).partition("import annotations\n")[2]
    code = re.sub(r'(?ms)^ *"""\S.*?"""\n|^ *# .*?\n|^\n|^from \..*?\n', "", code)
    return "\n" + code.replace("    ", "\t")  # for the marketplace's limit


def _compact(code: str) -> str:
    """The marketplace limits a file's size. The headings that name each C file stay."""
    code = re.sub(r"(?m)^ *//(?! ====).*\n| +//.*$|\bconst ", "", code)
    code = re.sub(r"(?<=\d\.)0\b", "", code)
    lines = [re.sub(" +", " ", line.strip()) for line in code.splitlines()]
    packed = [""]
    for line in map(_without_spaces, filter(None, lines)):
        # A directive ends with its line, and shape_wiring looks for functions at the start of one.
        last, is_own_line = packed[-1], line.startswith(("#", "//", "static", "INLINE"))
        is_open = last.endswith(tuple(";{},")) and not last.startswith("#")
        if is_open and not is_own_line and not line.endswith("\\") and len(last + line) <= 120:
            packed[-1] += line
        else:
            packed.append(line)
    return "\n".join(packed[1:]) + "\n"


def _without_spaces(line: str) -> str:
    """They count between words, between signs, and after a macro's name."""
    kept, rest = re.findall(r"^(//.*|#define \w+ ?|#.*|)(.*)", line)[0]
    return kept + re.sub(r"(?<!\w) (?![-+])|(?<![-+]) (?![\w\\])", "", rest)


def stamped(body: str, version: str) -> str:
    digest = hashlib.sha256(body.encode()).hexdigest()
    return f"# shs-msa-plugin {version}, sha256 of the lines below: {digest}\n{body}"


def read_stamp(content: bytes) -> Stamp | None:
    """None if the file is not one of ours. Windows line endings are no edit."""
    content = content.replace(b"\r\n", b"\n")
    match = _STAMP.search(content)
    if not match:
        return None
    digest = hashlib.sha256(content[match.end() :]).hexdigest()
    return Stamp(
        match[1].decode(errors="replace"), not match.start() and digest == match[2].decode()
    )
