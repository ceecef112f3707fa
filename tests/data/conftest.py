import pytest

from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection


@pytest.fixture
def opened(tmp_path):
    def run(content, name="data.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, Selection(**options))

    return run
