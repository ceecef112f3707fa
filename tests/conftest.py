import atexit
import gc
import os
import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor

import pytest
from hypothesis import HealthCheck, settings

# Before sasmodels is imported: compile afresh, and never into the user's cache.
_compiled = tempfile.mkdtemp(prefix="shs-msa-tests-")
atexit.register(shutil.rmtree, _compiled, ignore_errors=True)
if os.environ.get("PYTEST_XDIST_WORKER"):
    shutil.copytree(os.environ["SAS_DLL_PATH"], _compiled, dirs_exist_ok=True)
os.environ.update(SAS_DLL_PATH=_compiled, SAS_OPENCL="none", MPLBACKEND="agg", OMP_NUM_THREADS="1")
os.environ.pop("SAS_MODELPATH", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Several workers get our kernels compiled once, and not once each."""
    if config.getoption("numprocesses", None):
        from tests.curves import KERNELS, precompile

        with ProcessPoolExecutor(config.getoption("numprocesses")) as pool:
            list(pool.map(precompile, KERNELS))


def pytest_collection_finish():
    gc.freeze()  # or every collection during a fit walks through all the libraries


@pytest.fixture
def unoptimised(monkeypatch):
    """For tests of how a model is wired to the host. They compile many, and evaluate few points."""
    from sasmodels import kerneldll

    # Under C99, sasmodels' inline functions exist only where the optimiser puts them.
    usual, flags = kerneldll.compile_command, ["-O0", "-fgnu89-inline"]
    monkeypatch.setattr(kerneldll, "compile_command", lambda *a, **k: [*usual(*a, **k), *flags])


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """A folder of the single files."""
    from shs_msa_plugin.hosts.install import install

    folder = tmp_path_factory.mktemp("plugin_models")
    install(folder)
    return folder


@pytest.fixture
def command(capsys):
    """Runs shs-msa in this process. Returns its status, output and errors."""
    from shs_msa_plugin.cli import main

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and reporter.stats.get("skipped"):  # a skipped check has checked nothing
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
