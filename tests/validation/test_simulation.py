import sys

import pytest

from tests.validation import paper_figures, simulation
from tests.validation.simulation import ADHESIONS, VOLFRACTION, fitted


@pytest.mark.parametrize("adhesion", ADHESIONS)
def test_we_find_the_volume_fraction_that_the_stock_product_misses(adhesion):
    (volfraction, _), _, chisq = fitted(simulation.ours, adhesion)
    assert volfraction == pytest.approx(VOLFRACTION, rel=0.01)
    assert chisq < 1.5
    (stock, _), _, _ = fitted(simulation.stock_product, adhesion)
    assert 0.55 < stock / VOLFRACTION < 0.75


@pytest.mark.parametrize("script", [paper_figures, simulation])
def test_the_scripts_draw_their_pictures(script, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["script", str(tmp_path)])
    script.main()
    (picture,) = tmp_path.iterdir()
    assert picture.read_bytes().startswith(b"\x89PNG")
