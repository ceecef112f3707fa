"""The cache of compiled kernels: quick to load from, and never trusted blindly."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from sasmodels import generate, kerneldll
from sasmodels.direct_model import call_Fq, call_kernel

from shs_msa_plugin.hosts.catalogue import shape_named
from shs_msa_plugin.hosts.compiling import compiled
from shs_msa_plugin.hosts.shape_wiring import shape_info
from shs_msa_plugin.models.proportions import EQUAL_RADII

pytestmark = pytest.mark.usefixtures("unoptimised")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(kerneldll, "SAS_DLL_PATH", str(tmp_path))
    return tmp_path


def flat(level):
    """A new ModelInfo each time, as in a new process."""
    code = f"static double Iq(double q, double a) {{ return a*{level}; }}"
    row = ["a", "", 1, [0, 2], "", ""]
    return shape_info(dict(name="flat", parameters=[row], c_code=code, powers={}))


def level_of(info):
    return call_kernel(compiled(info).make_kernel([np.ones(1)]), dict(background=0))[0]


def test_a_compiled_kernel_loads_with_no_process_and_no_new_source(cache, monkeypatch):
    compiled(flat(3))
    monkeypatch.delattr(subprocess, "Popen")
    monkeypatch.delattr(generate, "make_source")
    assert level_of(flat(3)) == 3


def test_changed_code_is_compiled_again(cache):
    assert [level_of(flat(level)) for level in (3, 4, 3)] == [3, 4, 3]


@pytest.mark.parametrize("kept", [0, 0.3])
@pytest.mark.parametrize("pattern", ["*.so", "*.txt", "*"])
def test_files_that_were_cut_short_are_replaced(pattern, kept, cache):
    library = Path(compiled(flat(3)).dllpath)
    size = library.stat().st_size
    for path in cache.glob(pattern):
        os.truncate(path, int(kept * path.stat().st_size))
    assert level_of(flat(3)) == 3 and library.stat().st_size == size


def test_the_compilers_errors_are_whole(cache):
    with pytest.raises(RuntimeError, match=r"cannot compile flat: .*error.*never_declared[^\n]*$"):
        compiled(flat("never_declared"))


@pytest.mark.parametrize("name", EQUAL_RADII)
def test_the_radii_that_need_no_kernel_are_those_of_the_kernels_volume(name):
    shape, random = shape_named(name), np.random.default_rng(0)
    own = {p.name: p.default * random.uniform(0.5, 2) for p in shape.parameters}
    sized = {n: value * 1.3 ** shape.info.powers.get(n, 0) for n, value in own.items()}
    kernel = compiled(shape.info).make_kernel([np.ones(1)])
    *_, shell, ratio = call_Fq(kernel, sized | dict(radius_effective_mode=0))
    assert 4 * np.pi / 3 * shape.equal_radius(own, 1.3) ** 3 == pytest.approx(shell * ratio)
