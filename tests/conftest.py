import atexit
import os
import shutil
import tempfile

import pytest
from hypothesis import HealthCheck, settings

# Before sasmodels is imported: compile afresh, and never into the user's cache.
_compiled = tempfile.mkdtemp(prefix="shs-msa-tests-")
atexit.register(shutil.rmtree, _compiled, ignore_errors=True)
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
