"""What joins a sasmodels shape to our C. The single file of each shape has a copy of this.

So it imports only what such a file has too, and runs on Python 3.8.
"""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from sasmodels import core, details, generate, modelinfo

from .wiring import info_of

_NAME = r"[A-Za-z_](?<!\w.)\w*"  # several times quicker than \b in long tables of numbers
_JOINS = """
#define SHAPE_PARAMETERS {count}
#define SHAPE_IS_SIMILAR {is_similar:d}
#define SHAPE_IS_ROUND {is_round:d}
#define SHAPE_MOST(a, b) ((a) > (b) ? (a) : (b))
static void shape_amplitudes(double q, double x, const double *p, double *f1, double *f2)
{{ stock_Fq(q, f1, f2, {scaled}); }}
static double shape_volume(double x, const double *p) {{ return stock_form_volume({volumes}); }}
static int shape_is_valid(const double *p) {{ (void)p; return {valid}; }}
static double shape_reach(double x, const double *p)
{{ double most = 0.0, each; {reaches} return most; }}
"""
_CALLS = """
static void prepare(Sample *sample{once})
{{ double *p = sample->particles.shape.values; {kept} set_state(sample, {state}); }}
INLINE double Iq(double q, Sample *sample{slds}) {{ {changed} return intensity(q, sample); }}
"""


def shape_info(shape: str | dict[str, Any]) -> Any:
    """`shape` is the name of a stock model, the path of a plugin, or a definition of ours.

    From its labels it gains `is_round`, its `lengths`, and the `powers` of the relative size that
    multiply its parameters. Its `ratios`, to the power 1 or -1, and `stretch` lengthen its reach.
    """
    if isinstance(shape, dict):
        info = info_of(shape)
    else:
        info = modelinfo.make_model_info(generate.load_kernel_module(shape))
    is_angular = re.search("cyl|ellips|paral|hedron", info.category or "")  # a prism has no angles
    info.is_round = not (info.parameters.orientation_parameters or is_angular)
    rows, info.stretch = info.parameters.iq_parameters, 1.0
    info.ratios = {p.id: 1 for p in rows if p.id.endswith(("_ratio", "x_core"))}
    info.lengths = [p.id for p in rows if p.units == "Ang" and p.id not in info.ratios]
    sized = {name: 1 for name in info.lengths if name.startswith(("radius", "length"))}
    info.powers = shape["powers"] if isinstance(shape, dict) else sized
    return info


def shape_rows(info: Any) -> list[list[Any]]:
    """None is of type "volume", for which the host would average finished curves."""
    rows = []
    for p in info.parameters.iq_parameters:
        unit = "" if p.units == "None" or p.id in info.ratios and p.units == "Ang" else p.units
        limits = [p.choices] if p.choices else list(p.limits)
        row = [p.name, unit, p.default, limits, "sld" * (p.type == "sld"), p.description]
        if p.name != "volfraction":
            rows.append(row)
    return rows


def _half_axes(info: Any) -> dict[str, float]:
    """The lengths that take the size, and what makes a half-axis of each."""
    sized = (name for name in info.lengths if name in info.powers)
    return {name: info.stretch / (2 if name.startswith("length") else 1) for name in sized}


def reach(info: Any, values: Any) -> float:
    """No less than its longest half-axis, without any shell."""
    axes = [factor * values[name] for name, factor in _half_axes(info).items()]
    ratios = [values[name] ** power for name, power in info.ratios.items() if values[name]]
    return math.hypot(*axes) * max([1.0, *ratios])


def scaled(values: Any, powers: dict[str, int], size: float) -> dict[str, float]:
    return {**values, **{name: values[name] * size**power for name, power in powers.items()}}


def own_code(info: Any) -> str:
    """All of the shape's C, with its lines marked as its own."""
    paths = map(Path, generate.model_sources(info))
    texts = [f'#line 1 "{path.name}"\n{path.read_text("latin-1")}' for path in paths]
    texts.append(f'#line 1 "c_code of {info.id}"\n{info.c_code or ""}')
    names = ", ".join(f"double {p.id}" for p in info.parameters.form_volume_parameters)
    for entry in "form_volume", "shell_volume":
        if isinstance(body := getattr(info, entry), str):
            texts = [f"double {entry}({names});", *texts, f"double {entry}({names}) {{\n{body}\n}}"]
    return "\n".join(texts).encode("ascii", "replace").decode()


def _renamer(theirs: str, ours: str) -> Any:
    """For the shape's C: it prefixes the host's entries, and the names that would clash with ours.

    sasmodels finds its entries by searching the text, so a macro could not rename them.
    """
    taken = {"Fq", "Iq", "Iqac", "Iqabc", "Iqxy", "form_volume", "shell_volume", "radius_effective"}
    taken.update(re.findall(r"(?m)^(?:static|INLINE)[\w ]* (\w+) ?[(\[=]", ours))
    taken.update(re.findall(r"(?:#define |struct |\} ?(?=[A-Z]\w+;))(\w+)", ours))
    hosts = set(re.findall(r"define +(\w+)", generate.load_template("kernel_header.c")[0]))
    macros = set(re.findall(r"# *define\s+(\w+)", theirs)) - hosts
    taken.update(name for name in macros if re.search(rf"\b{name}\b", ours))
    return lambda word: f"stock_{word}" if word in taken else word


def _joins(info: Any, rows: list[list[Any]], renamed: Any) -> str:
    plain = {row[0]: f"p[{n}]" for n, row in enumerate(rows)}
    sized = {name: "x*" * info.powers.get(name, 0) + value for name, value in plain.items()}
    volumes = ", ".join(sized[p.id] for p in info.parameters.form_volume_parameters)
    ratios = ["", *("/*"[power > 0] + plain[name] for name, power in info.ratios.items())]
    axes = [f"{factor}*{sized[name]}" for name, factor in _half_axes(info).items()]
    reaches = [axis + ratio for axis in axes for ratio in ratios]
    # the radius of equal curvature is never the longest, and divides by zero for a needle
    modes = [n for n, m in enumerate(info.radius_effective_modes or (), 1) if "curvature" not in m]
    reaches += [f"stock_radius_effective({mode}, {volumes})" for mode in modes]
    return _JOINS.format(
        count=len(rows),
        is_similar=all(name in info.powers for name in info.lengths),
        is_round=info.is_round,
        scaled=", ".join(sized.get(p.id, "1.0") for p in info.parameters.iq_parameters),
        volumes=volumes,
        valid=re.sub(_NAME, lambda word: plain.get(word[0], renamed(word[0])), info.valid or "1"),
        reaches=" ".join(f"each = {reach}; most = SHAPE_MOST(each, most);" for reach in reaches),
    )


def with_shape(definition: dict[str, Any], info: Any) -> dict[str, Any]:
    """The definition has the interaction's parameters and C. `info` is the shape's."""
    state = [row[0] for row in definition["parameters"]]
    rows, ours = shape_rows(info), definition["c_code"]
    slds = [n for n, row in enumerate(rows) if row[4]]
    others = [n for n in range(len(rows)) if n not in slds]
    wanted = re.findall(r"double (\w+)", re.findall(r"(?s)void set_state\((.*?)\)", ours)[0])
    calls = _CALLS.format(
        once="".join(f", double {name}" for name in [*(f"p{n}" for n in others), *state]),
        kept=" ".join(f"p[{n}] = {f'p{n}' if n in others else 0};" for n in range(len(rows))),
        state=", ".join(name if name in state else "0.0" for name in wanted),
        slds="".join(f", double p{n}" for n in slds),
        changed=" ".join(f"set_sld(&sample->particles.shape, {n}, p{n});" for n in slds),
    )
    theirs = own_code(info)
    renamed = _renamer(theirs, _JOINS + ours + calls)
    code = re.sub(_NAME, lambda word: renamed(word[0]), theirs)
    code += f'\n#line 1 "{definition["name"]}.c"{_joins(info, rows, renamed)}{ours}{calls}'
    return {**definition, "parameters": rows + definition["parameters"], "c_code": code}


def built(info: Any) -> Any:
    return core.build_model(info, "double", "dll")


def asked(model: Any, values: Any, q: Any) -> tuple[Any, Any, float]:
    """F1, F2 and the outer volume of one particle, from the shape's own compiled model.

    All are 0 outside its `valid`. Its limits do not apply, since sizes spread beyond them.
    """
    kernel, table = model.make_kernel([np.array(q, float)]), model.info.parameters
    own = {p.id: values[p.id] for p in table.iq_parameters if p.id != "volfraction"}
    own["volfraction"] = 1.0  # a vesicle multiplies F2 by it
    vector = (own.get(p.id, p.default) for p in table.call_parameters)
    call = details.make_kernel_args(kernel, [(value, [value], [1.0]) for value in vector])
    mean, square, _, shell, ratio = kernel.Fq(*call[:2], 0.0, False, 0)
    return mean, square, shell * ratio


def equal_radius(model: Any, values: Any) -> float:
    """That of the sphere of the shape's volume."""
    return (max(0.0, float(asked(model, values, ())[2])) * 3 / (4 * math.pi)) ** (1 / 3)


def as_for_spheres(warning: Any, info: Any) -> Any:
    """For a warning that asks for a radius."""

    def wrapped(values: dict[str, float], structure: Any) -> str | None:
        text = warning(dict(values, radius=equal_radius(built(info), values)), structure)
        return text and text.replace("msa_sphere", f"msa_{info.id}")

    return wrapped
