import numpy as np
import pytest

from shs_msa_plugin import fit
from tests import quadrature
from tests.curves import EXAMPLES, kernel
from tests.samples import STICKY, write

Q = np.geomspace(0.003, 0.25, 120)
TERMS = dict(upturn_scale=2e-5, upturn_power=2.8, chains_scale=5, chains_length=25)


def sharp(q):
    """From stock power_law and lorentz."""
    values = {f"A_{name}": value for name, value in STICKY.items()}
    values |= dict(
        A_closure=1, B_scale=2e-5, B_power=2.8, C_scale=5, C_cor_length=25, background=0.05
    )
    return kernel("shs_msa_sphere+power_law+lorentz", q.ravel(), **values).reshape(q.shape)


@pytest.fixture
def smeared(tmp_path):
    exact = quadrature.pinhole(sharp, Q, 0.15 * Q)
    return write(tmp_path / "a.csv", np.c_[Q, exact, 0.01 * exact, 0.15 * Q], "q (1/A),I,dI,dq")


def test_both_terms_are_smeared(smeared, tmp_path):
    fit(smeared, fix=STICKY | TERMS | dict(scale=1, background=0.05), plain=True, out=tmp_path)
    _, exact, _, ours, *_ = np.loadtxt(tmp_path / "a-curve.txt").T
    assert ours == pytest.approx(exact, rel=5e-4)


def test_both_terms_are_found(tmp_path):
    path = write(tmp_path / "a.csv", np.c_[Q, sharp(Q), 0.01 * sharp(Q)])
    result = fit(path, add=["upturn", "chains"], plain=True)
    found = {name: result.parameters[name]["value"] for name in STICKY | TERMS}
    assert found == pytest.approx(STICKY | TERMS, rel=1e-4)
    assert [text for text in result.warnings if "errors are all 1% of I" not in text] == []
    assert kernel(result.model, Q, **result.values).shape == Q.shape


def test_their_parameters_are_set_fixed_and_limited(smeared):
    result = fit(
        smeared,
        start=dict(chains_length=30),
        fix=dict(upturn_power=2.8),
        free=dict(chains_scale=(1, 4)),
        plain=True,
        compare=True,
    )
    assert result.parameters["upturn_power"] == {"value": 2.8, "error": None, "free": False}
    assert result.parameters["chains_scale"]["value"] == 4
    assert all("upturn_scale" in row["values"] for row in result.comparison["ranking"])


def test_sesans_takes_no_terms():
    with pytest.raises(ValueError, match="only for I"):
        fit(EXAMPLES / "sesans_data/sphere_isis.ses", add="upturn")
