import numpy as np
import pytest

from shs_msa_plugin.models.catalogue import MODELS
from shs_msa_plugin.models.roles import OTHER
from tests.curves import STICKY_MODELS


@pytest.mark.parametrize("model", MODELS)
def test_every_parameter_has_a_role(model):
    assert set(MODELS[model].with_role(MODELS[model].parameters, OTHER)) <= {"average"}


@pytest.mark.parametrize("closure", [0, 1])
@pytest.mark.parametrize("model", STICKY_MODELS)
def test_the_quick_spinodal_is_that_of_the_fluid(model, closure):
    entry = MODELS[model]
    np.random.seed(0)
    for n in range(20):
        values = entry.defaults | entry.definition.random() | dict(closure=closure)
        values |= dict(size_exponent=1.0) if n % 2 else {}
        assert entry.depth(values) == pytest.approx(entry.fluid(values).spinodal_depth, rel=1e-8)
