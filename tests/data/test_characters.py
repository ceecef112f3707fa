import numpy as np
import pytest
from numpy.testing import assert_allclose


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("unit, factor", [("nm⁻¹", 0.1), ("µm⁻¹", 1e-4), ("Å⁻¹", 1)])
def test_a_unit_among_much_punctuation(unit, factor, encoding, opened):
    q = np.geomspace(0.003, 0.3, 30)
    rows = [f"{x:+.5e},{1 / x:+.5e},{0.01 / x:+.5e}" for x in q]
    data = opened("\n".join([f"q({unit}),I,dI", *rows]).encode(encoding))
    assert data.origin.q_unit_source == "header"
    assert_allclose(data.x, factor * q, rtol=1e-5)
