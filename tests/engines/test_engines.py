"""The marketplace's files on every compiler and sasmodels version that users have."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shs_msa_plugin.hosts.bundle import write_bundle
from shs_msa_plugin.models.catalogue import MODELS
from tests.curves import DATA, reference, wide_grid
from tests.engines.compilers import sanitizer_environment, tcc_environment
from tests.engines.environments import environment, isolated
from tests.kernel.box import random_corner, reduced_q
from tests.samples import STICKY

# sasmodels, Python, other packages, platform, settings
ENGINES = {
    "gcc": ("1.1.0", None, [], "dll", lambda: {"CC": "gcc"}),
    "tcc": ("1.1.0", None, [], "dll", tcc_environment),
    "sanitizers": ("1.1.0", None, [], "dll", sanitizer_environment),
    "PoCL": ("1.1.0", None, ["pyopencl"], "ocl", lambda: {"SAS_OPENCL": "0:0"}),
    "sasmodels 1.0.12": ("1.0.12", None, [], "dll", dict),
    "sasmodels 1.0.7": ("1.0.7", "3.8", ["numpy", "scipy"], "dll", dict),
}
# what each compiler leaves in the library, as proof that it ran
MARKS = {
    "gcc": (b"GCC: (", True),
    "tcc": (b"GCC: (", False),
    "sanitizers": (b"__asan_report", True),
}


def known_cases():
    q = np.geomspace(0.003, 0.3, 9).tolist()
    product = {
        "model": "sphere@shs_msa",
        "parameters": STICKY | wide_grid(0.18, points=400, sigmas=14),
        "q": q,
        "expected": reference("shs_msa_sphere", q, **STICKY).tolist(),
        "tolerance": 1e-7,
    }
    return [*json.loads((DATA / "independent_curves.json").read_text()), product]


def corner_cases():
    random = np.random.default_rng(0)
    for model in list(MODELS) * 150:
        values = random_corner(model, random)
        yield {"model": model, "parameters": values, "q": reduced_q(values).tolist()}


@pytest.mark.parametrize("engine", ENGINES)
def test_engine(engine, tmp_path):
    version, python_version, extras, platform, settings = ENGINES[engine]
    name = "-".join([f"sasmodels-{version}", *extras])
    python = environment(name, f"sasmodels=={version}", *extras, version=python_version)
    write_bundle(tmp_path / "bundle")
    known = known_cases()
    done = subprocess.run(
        [python, Path(__file__).with_name("evaluate.py"), "bundle", platform],
        input=json.dumps([*known, *corner_cases()]),
        env=isolated(HOME=tmp_path, SAS_DLL_PATH=tmp_path / "compiled", **settings()),
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    report = json.loads((tmp_path / "report.json").read_text())
    assert report["version"] == version and report["passed"] == 4, done.stderr
    assert report["engines"] == ["GpuModel" if platform == "ocl" else "DllModel"]
    for case, curve in zip(known, report["curves"], strict=False):
        assert_allclose(curve, case["expected"], rtol=case["tolerance"], err_msg=str(case))
    extremes = np.array(report["curves"][len(known) :])
    assert len(extremes) == 600 and np.all(np.isfinite(extremes) & (extremes >= 0))
    if engine in MARKS:
        mark, is_present = MARKS[engine]
        libraries = list((tmp_path / "compiled").glob("*shs_msa*"))
        assert [mark in path.read_bytes() for path in libraries] == [is_present] * 4
