import numpy as np
import pytest
from sasmodels.core import load_model
from sasmodels.direct_model import call_kernel

from shs_msa_plugin import fit


@pytest.mark.parametrize("is_given", [False, True])
def test_the_stock_volume_fraction_of_vesicles_is_that_of_whole_particles(is_given):
    q, shape = np.geomspace(0.003, 0.15, 40), dict(radius=60, thickness=20, sld=1, sld_solvent=6)
    whole, walls_share = 0.25, 1 - (60 / 80) ** 3
    kernel = load_model("vesicle@hardsphere").make_kernel([q])
    exact = call_kernel(kernel, shape | dict(volfraction=whole * walls_share))
    known = shape | dict(polydispersity=0) | (dict(volfraction=whole) if is_given else {})
    curve = q, exact, 0.01 * exact
    result = fit(curve, shape="vesicle", model="sticky", fix=known, compare=True, plain=True)
    (stock,) = (row for row in result.comparison["ranking"] if "@" in row["model"])
    assert stock["values"].get("volfraction", whole) == pytest.approx(whole, rel=0.02)
    assert stock["chisq_reduced"] < 0.5
