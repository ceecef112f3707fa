import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.curves import EXAMPLES
from tests.data.known import columns, text

HEADER, BODY = (EXAMPLES / "sesans_data/sphere_isis.ses").read_text().split("BEGIN_DATA\n")
TABLE = np.loadtxt(BODY.splitlines()[1:])


def rewritten(factors=1, **settings):
    header = HEADER
    for name, value in settings.items():
        header = re.sub(rf"(?m)^{name} .*", f"{name} {value}", header)
    return text(f"{header}BEGIN_DATA\n{BODY.splitlines()[0]}", *(TABLE * factors).T)


@pytest.mark.parametrize(
    "factors, settings",
    [
        ([0.1, 1, 1, 0.1], dict(SpinEchoLength_unit="nm", Wavelength_unit="nm")),
        ([1e-4, 1, 1, 1], dict(SpinEchoLength_unit="µm")),
        ([1, 100, 100, 1], dict(Depolarisation_unit="nm-2 cm-1")),
        ([1, 0.1, 0.1, 1], dict(Depolarisation_unit="1/(A^2 mm)")),
        ([1, 1e22, 1e22, 1], dict(Depolarisation_unit="m^-3")),
        (1, dict(Theta_zmax=np.degrees(0.09), Theta_zmax_unit="degrees")),
    ],
)
def test_any_units(factors, settings, opened):
    measurement = opened(rewritten(factors, **settings))
    assert_allclose(np.c_[columns(measurement), measurement.wavelength], TABLE, rtol=1e-8)
    assert measurement.acceptance == pytest.approx(0.09)


@pytest.mark.parametrize(
    "content, message",
    [
        (rewritten(Depolarisation_unit="cm-1"), "cannot convert its Depolarisation_unit"),
        (rewritten(Theta_zmax="wide"), "number for Theta_zmax"),
        (rewritten().replace("Depolarisation_error", "dP"), "column Depolarisation_error"),
    ],
    ids=["unit", "number", "column"],
)
def test_faults_are_named(content, message, opened):
    with pytest.raises(ValueError, match=message):
        opened(content)
