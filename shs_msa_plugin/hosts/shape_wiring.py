"""What joins a sasmodels shape to our C. The single file of each shape has a copy of this.

So it imports nothing of ours, and runs on Python 3.8.
"""

from __future__ import annotations

import re
import types
from pathlib import Path
from typing import Any

import numpy as np
from sasmodels import core, direct_model, generate, modelinfo

# sasmodels finds these by searching the text, so a macro could not rename them
_ENTRIES = r"\b(Fq|Iq|Iqac|Iqabc|Iqxy|form_volume|shell_volume|radius_effective)\b"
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

    It gains `is_round`, and the `powers` of the relative size that multiply its parameters.
    """
    if isinstance(shape, dict):
        module = types.ModuleType(shape["name"])
        vars(module).update(shape, __file__=f"{shape['name']}.py")
    else:
        module = generate.load_kernel_module(shape)
    info = modelinfo.make_model_info(module)
    is_angular = re.search("cyl|ellips|paral|hedron", info.category or "")  # a prism has no angles
    info.is_round = not (info.parameters.orientation_parameters or is_angular)
    lengths = [p.id for p in info.parameters.iq_parameters if re.match("radius|length", p.id)]
    info.powers = shape["powers"] if isinstance(shape, dict) else dict.fromkeys(lengths, 1)
    return info


def shape_rows(info: Any) -> list[list[Any]]:
    """None is of type "volume", for which the host would average finished curves."""
    rows = []
    for p in info.parameters.iq_parameters:
        unit = "" if p.units == "None" or p.name.endswith("_ratio") else p.units
        limits = [p.choices] if p.choices else list(p.limits)
        row = [p.name, unit, p.default, limits, "sld" * (p.type == "sld"), p.description]
        if p.name != "volfraction":
            rows.append(row)
    return rows


def _stock_code(info: Any) -> str:
    """With the host's names for its entries renamed, and its lines marked as its own."""
    texts = [Path(path).read_text("latin-1") for path in generate.model_sources(info)]
    if isinstance(info.form_volume, str):
        names = ", ".join(f"double {p.id}" for p in info.parameters.form_volume_parameters)
        texts.append(f"static double form_volume({names}) {{\n{info.form_volume}\n}}")
    code = "\n".join([*texts, info.c_code or ""]).encode("ascii", "replace").decode()
    return '#line 1 "shape.c"\n' + re.sub(_ENTRIES, r"stock_\1", code)


def _joins(info: Any, rows: list[list[Any]]) -> str:
    plain = {row[0]: f"p[{n}]" for n, row in enumerate(rows)}
    scaled = {name: "x*" * info.powers.get(name, 0) + value for name, value in plain.items()}
    volumes = ", ".join(scaled[p.id] for p in info.parameters.form_volume_parameters)
    ratios = ["1.0", *(plain[name] for name in plain if name.endswith("_ratio"))]
    reaches = [
        f"{'0.5*' * name.startswith('length')}{scaled[name]}*{ratio}"
        for name in plain
        if info.powers.get(name) == 1
        for ratio in ratios
    ]
    modes = range(1, 1 + len(info.radius_effective_modes or ()))
    reaches += [f"stock_radius_effective({mode}, {volumes})" for mode in modes]
    return _JOINS.format(
        count=len(rows),
        is_similar=all(row[0] in info.powers for row in rows if row[1] == "Ang"),
        is_round=info.is_round,
        scaled=", ".join(scaled.get(p.id, "1.0") for p in info.parameters.iq_parameters),
        volumes=volumes,
        valid=re.sub(r"\w+", lambda word: plain.get(word[0], word[0]), info.valid or "1"),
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
    line = f'\n#line 1 "{definition["name"]}.c"'
    code = _stock_code(info) + line + _joins(info, rows) + ours + calls
    return {**definition, "parameters": rows + definition["parameters"], "c_code": code}


def as_for_spheres(warning: Any, info: Any) -> Any:
    """A warning that asks for a radius gets that of the sphere of equal volume."""

    def wrapped(values: dict[str, float], structure: Any) -> str | None:
        kernel = core.build_model(info, "double", "dll").make_kernel([np.ones(1)])
        own = {p.id: values[p.id] for p in info.parameters.form_volume_parameters}
        *_, shell, ratio = direct_model.call_Fq(kernel, dict(own, radius_effective_mode=0))
        text = warning(dict(values, radius=np.cbrt(shell * ratio / (4 / 3 * np.pi))), structure)
        return text and text.replace("msa_sphere", f"msa_{info.id}")

    return wrapped
