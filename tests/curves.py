"""The same curve from the C, through sasmodels, and from the NumPy reference."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import sasdata
from sasmodels.direct_model import call_kernel

from shs_msa_plugin import UnstableFluidError, load_model
from shs_msa_plugin.hosts import compiling
from shs_msa_plugin.hosts.catalogue import installable
from shs_msa_plugin.models.catalogue import MODELS

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
EXAMPLES = Path(sasdata.__file__).parent / "example_data"
AOT = EXAMPLES / "1d_data" / "AOT_Microemulsion-Drop_Contrast.xml"
SCHULZ, LOGNORMAL, GAUSSIAN = range(3)

STICKY_MODELS = [name for name, model in MODELS.items() if "closure" in model.parameters]
INDEPENDENT = [
    case
    for path in sorted(DATA.glob("independent_*.json"))
    for case in json.loads(path.read_text())
]

OF_SHAPES = [
    case
    for kind in ("shapes", "spheroids")
    for case in json.loads((DATA / f"{kind}_independent.json").read_text())
]

OF_MICELLES = json.loads((DATA / "micelles_independent.json").read_text())

KERNELS = [*MODELS, "coated_mixture"]

compiled = cache(load_model)


def precompile(model):
    compiling.compiled(model)  # which load_model then finds too


def kernel(model, q, **values):
    calculator = compiled(model).make_kernel([np.atleast_1d(np.asarray(q, float))])
    return call_kernel(calculator, {"background": 0.0, **values})


def reference(model, q, **values):
    ours = installable(model)
    return ours.curve(ours.defaults | values, np.atleast_1d(q))


def wide_grid(width, distribution="schulz", points=80, sigmas=8):
    """The host's own size average of a form factor."""
    return dict(
        radius_pd=width, radius_pd_type=distribution, radius_pd_n=points, radius_pd_nsigma=sigmas
    )


def is_stable(model, values):
    try:
        return bool(MODELS[model].fluid(MODELS[model].defaults | values))
    except UnstableFluidError:
        return False


def at_depth(model, depth, **values):
    """The values, with every adhesion scaled to lie `depth` of the way to the spinodal."""
    complete = MODELS[model].defaults | values
    if complete.get("well_width") or "charge" in complete:
        hard = MODELS[model].fluid(complete | dict(adhesion=0))
        return values | dict(adhesion=depth * min(hard.spinodal_adhesion, 10))
    factor = depth / MODELS[model].depth(complete)
    return values | {name: factor * v for name, v in complete.items() if "adhesion" in name}


def promised_accuracy(model, values):
    """The table in docs/models.md."""
    values = MODELS[model].defaults | values
    if "charge" in values:
        return 1e-4
    distribution, width = values.get("distribution", SCHULZ), values.get("polydispersity")
    if distribution == SCHULZ:
        return 1e-6 if model == "shs_msa_core_shell" else 1e-8
    if distribution == LOGNORMAL:
        return 1e-6 if width <= 0.5 else 1e-4
    return 1e-6 if width <= (0.4 if values["size_exponent"] in (0, 1) else 0.2) else 1e-4
