"""A result of a user's own shape shows the same, whatever has become of the shape's file."""

import json
import shutil

import pytest

from shs_msa_plugin import FitResult, fit, to_dataframe
from tests.curves import DATA

STORED = DATA / "fit_results_0.5"
HELD = dict(radius=20, length=120, polydispersity=0.1, adhesion=0)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    shape = tmp_path_factory.mktemp("shape") / "myrod.py"
    shutil.copy(STORED / "myrod.py", shape)
    result = fit(STORED / "rod.dat", shape=shape, model="sticky", fix=HELD, plain=True)
    assert result.fluid.volfraction == pytest.approx(result.values["volfraction"])
    return result, str(result), shape


@pytest.mark.parametrize("fate", ["is gone", "has changed"])
def test_it_prints_and_saves_from_the_json_alone(fitted, fate, tmp_path):
    result, report, shape = fitted
    (tmp_path / "a.json").write_text(result.to_json())
    shape.write_text("raise SystemExit('the file was run')")
    if fate == "is gone":
        shape.unlink()
    opened = FitResult.load(tmp_path / "a.json")
    assert opened == result and str(opened) == report and "<img" in opened._repr_html_()
    assert opened.shape["parameters"]["length"]["unit"] == "Ang"
    assert opened.shape["equivalent_radius"] == pytest.approx((0.75 * 20**2 * 120) ** (1 / 3))
    assert to_dataframe(opened)["length"][0] == opened.values["length"] == 120
    assert {"rod-report.txt", "rod-fit.png"} <= {path.name for path in opened.save(tmp_path)}
    with pytest.raises(ValueError, match=f"myrod.py {fate}"):
        _ = opened.fluid


def test_an_edit_shows_in_the_volume_of_a_result_without_a_checksum(tmp_path):
    stored, shape = json.loads((STORED / "own_shape.json").read_text()), tmp_path / "myrod.py"
    stored["options"]["shape"] = str(shape)
    (tmp_path / "a.json").write_text(json.dumps(stored))
    shape.write_text((STORED / "myrod.py").read_text().replace("return M_PI", "return 2*M_PI"))
    opened = FitResult.load(tmp_path / "a.json")
    assert f"{stored['parameters']['length']['value']:.0f}"[:2] in str(opened)
    with pytest.raises(ValueError, match="has changed"):
        _ = opened.fluid
