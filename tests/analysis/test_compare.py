import numpy as np
import pytest
from sasmodels.core import load_model
from sasmodels.direct_model import call_kernel

from shs_msa_plugin import fit
from tests.curves import reference
from tests.samples import STICKY, sample_file
from tests.shaped import random_shaped
from tests.sweeps import first_quick

CONTRAST = dict(sld=1, sld_solvent=6)


@pytest.fixture
def sample(tmp_path):
    return lambda *values, **options: sample_file(tmp_path / "sample.csv", *values, **options)


@pytest.mark.parametrize("exponent, winner", first_quick([(1, "Model II"), (0, "Model I")]))
def test_the_comparison_finds_the_true_model(exponent, winner, sample):
    path = sample(
        STICKY | dict(polydispersity=0.3, adhesion=0.45, size_exponent=exponent), noise=0.005
    )
    comparison = fit(path, compare=True, plain=True).comparison
    assert comparison["verdict"] == f"The data favour {winner}."
    assert len({row["model"] for row in comparison["ranking"]}) == 4


def test_the_comparison_can_be_undecided(sample):
    comparison = fit(sample(STICKY | dict(adhesion=0)), compare=True, plain=True).comparison
    assert not comparison["decided"] and "cannot decide" in comparison["verdict"]
    assert comparison["ranking"][0]["model"] == "hard spheres"


def test_the_stock_product_is_not_handicapped_by_a_core_ratio(sample):
    """At one size P*S is exact, so it must fit absolute data as well as we do."""
    known = CONTRAST | dict(core_ratio=0.8, polydispersity=0)
    ranking = fit(sample(STICKY | known, points=60), fix=known, compare=True, plain=True).comparison
    chisq = {row["model"]: row["chisq_reduced"] for row in ranking["ranking"]}
    assert chisq["sphere@stickyhardsphere"] < 1.5 * chisq["Model II"] < 1.6


@pytest.mark.sweep
def test_the_particle_that_was_found_is_compared_on_the_users_points(tmp_path):
    random_shaped(tmp_path / "a.csv", "vesicle", "sticky", 1)
    result = fit(tmp_path / "a.csv", compare=True)
    rows = {row["model"]: row for row in result.comparison["ranking"]}
    assert result.model == "shs_msa_vesicle" and "vesicle@stickyhardsphere" in rows
    assert rows["Model II"]["curve"] == pytest.approx(result.curve["fit"], rel=1e-3)
    assert rows["hard spheres"]["delta_aic"] > 10


def test_the_stock_product_of_a_mixture_starts_from_its_main_population():
    q, known = np.geomspace(0.003, 0.2, 50), dict(sld_1=1, sld_2=1, sld_solvent=6, radius_1=15)
    y = reference("shs_msa_binary", q, **known, radius_2=80, volfraction_1=1e-3, volfraction_2=0.1)
    result = fit((q, y, 0.02 * y), model="binary", fix=known, compare=True, plain=True)
    (stock,) = (row for row in result.comparison["ranking"] if "@" in row["model"])
    assert stock["values"]["radius"] == pytest.approx(80, rel=0.03)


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
