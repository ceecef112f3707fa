"""Each way of installing gives a working package, away from the checkout."""

import json
import shutil
import subprocess
import sys
import zipfile

import pytest

from shs_msa_plugin.hosts.catalogue import installable
from shs_msa_plugin.hosts.single_file import single_file
from tests.curves import AOT, ROOT
from tests.engines.environments import create, isolated
from tests.manual import FIRST_PAGES, follow


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, env=isolated(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the project as a git repository, with its wheel and sdist."""
    folder = tmp_path_factory.mktemp("source") / "project"
    shutil.copytree(
        ROOT, folder, ignore=shutil.ignore_patterns(".*", "*.egg-info", "build", "dist")
    )
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "copy"]):
        run("git", *command, folder=folder)
    run(sys.executable, "-m", "build", folder=folder)
    return folder


@pytest.fixture(scope="module")
def python(tmp_path_factory, source):
    """The oldest Python that we support, with only what `pip install .` brings."""
    return create(tmp_path_factory.mktemp("venv"), source, version="3.10")


def test_a_plain_install_brings_all_that_a_fit_needs(python, tmp_path):
    output = run(python.with_name("shs-msa"), "fit", AOT, "--json", "--out", ".", folder=tmp_path)
    assert json.loads(output)["chisq_reduced"] <= 1.25 and list(tmp_path.glob("*.png"))


@pytest.mark.parametrize("way", ["wheel", "sdist", "git", "editable"])
def test_way_of_installing(way, python, source, tmp_path):
    what = {
        "wheel": list(source.glob("dist/*.whl")),
        "sdist": list(source.glob("dist/*.tar.gz")),
        "git": [f"git+{source.as_uri()}"],
        "editable": ["-e", source],
    }[way]
    run(python, "-m", "pip", "uninstall", "-y", "shs-msa-plugin", folder=tmp_path)
    run(python, "-m", "pip", "install", *what, folder=tmp_path)
    for action in ("install", "doctor"):
        run(python.with_name("shs-msa"), action, "--dir", "plugins", folder=tmp_path)
    assert (tmp_path / "plugins/shs_msa.py").read_text() == single_file(installable("shs_msa"))


@pytest.mark.parametrize("page", FIRST_PAGES, ids=lambda page: page.name)
def test_a_newcomer_follows_the_manual_from_a_wheel(page, python, source, tmp_path):
    run(python, "-m", "pip", "uninstall", "-y", "shs-msa-plugin", folder=tmp_path)
    run(python, "-m", "pip", "install", *source.glob("dist/*.whl"), folder=tmp_path)
    follow(page, [python.with_name("shs-msa")], tmp_path)


def test_the_wheel_holds_each_c_file_once(source):
    (wheel,) = source.glob("dist/*.whl")
    packed = [name for name in zipfile.ZipFile(wheel).namelist() if name.endswith(".c")]
    assert sorted(packed) == sorted(
        f"shs_msa_plugin/{p.relative_to(ROOT)}" for p in ROOT.glob("c_kernels/**/*.c")
    )
