import ast
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin import __version__
from shs_msa_plugin.hosts.bundle import write_bundle
from shs_msa_plugin.hosts.catalogue import INSTALLED, models_of
from shs_msa_plugin.hosts.single_file import single_file
from tests.curves import ROOT, kernel

pytestmark = pytest.mark.usefixtures("unoptimised")

each_model = pytest.mark.parametrize("model", INSTALLED)


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundle")
    write_bundle(folder)
    return folder


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize("shape", ["polymer_micelle", "core_shell_bicelle_elliptical_belt_rough"])
def test_the_largest_files_fit_the_marketplace(shape):
    for model in models_of(shape):
        assert len(single_file(model).replace("\n", "\r\n")) < 50 * 1024


@each_model
def test_the_model_file(model, bundle):
    text = (bundle / model / f"{model}.py").read_bytes().decode("ascii")
    assert len(text) + len(text.splitlines()) < 50 * 1024  # with Windows' line endings too
    assert f"shs-msa-plugin {__version__}" in text[:100] and "BSD-3-Clause" in text[:300]
    assert max(map(len, text.splitlines())) <= 120
    tree = ast.parse(text, feature_version=(3, 8))
    assert ast.get_docstring(tree) and "\nsource =" not in text
    imported = set(re.findall(r"(?m)^\s*(?:from|import) (\w+)", text))
    assert imported - sys.stdlib_module_names == {"numpy", "sasmodels"}


@each_model
def test_the_example_data(model, bundle):
    text = (bundle / model / "example_data.txt").read_text()
    rows = [line.split() for line in text.split("\n")]
    assert len(text) <= 15 * 1024 and {len(row) for row in rows} == {2}
    for column in zip(*rows, strict=True):
        assert len(",".join(str(float(cell)) for cell in column)) <= 5000
    q, curve = np.array(rows, float).T
    assert q.min() > 0 and curve.min() > 0
    assert_allclose(curve, kernel(model, q), rtol=1e-3 if "ellipsoid" in model else 1e-4)


@each_model
def test_the_entry_is_plain_text_with_mathjax(model, bundle):
    text = (bundle / model / "description.txt").read_text()
    assert (
        text.count("$") % 2 == 0
        and "$$I(q) = " in text.replace("S_M(q)", "I(q)")
        and "BSD-3-Clause" in text
    )
    assert not re.search(r"\.\. |::|---|\*\w+\*|#\.|[<>]", text)
    name, category = (bundle / model / "entry.txt").read_text().splitlines()
    assert len(name) <= 150 and category.startswith(("Category: S", "Category: Ellipsoid"))


def test_another_run_writes_the_same_bytes(bundle, tmp_path):
    command = [sys.executable, "-m", "shs_msa_plugin", "bundle", "--out", tmp_path]
    subprocess.run(
        command, cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": "7", "LC_ALL": "C"}, check=True
    )
    assert contents(tmp_path) == contents(bundle)


def test_an_edited_bundle_is_kept(tmp_path, command):
    edited = tmp_path / "shs_msa_binary" / "description.txt"
    edited.parent.mkdir()
    edited.write_text("mine")
    status, _, errors = command("bundle", "--out", tmp_path)
    assert status == 1 and "--force" in errors
    assert list(contents(tmp_path).values()) == [b"mine"]
    assert command("bundle", "--out", tmp_path, "--force")[0] == 0 and len(
        contents(tmp_path)
    ) == 4 * len(INSTALLED)
