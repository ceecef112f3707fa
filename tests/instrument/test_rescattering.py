"""Multiple scattering, against the Gaussian's closed form and against a random walk."""

import math

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from shs_msa_plugin import fit
from shs_msa_plugin.data.memory import in_memory
from shs_msa_plugin.data.reading import read
from shs_msa_plugin.data.selection import Selection
from shs_msa_plugin.fitting.chain import Chain
from shs_msa_plugin.fitting.curve import Curve
from shs_msa_plugin.fitting.kernel import bare_curve
from shs_msa_plugin.fitting.multiple_scattering import MultipleScattering
from shs_msa_plugin.hosts.catalogue import installable
from shs_msa_plugin.instrument.rescattering import Rescattering
from tests.curves import EXAMPLES
from tests.dilutions import Sample, rescattered
from tests.sweeps import first_quick


@pytest.mark.parametrize("times", [0.01, 0.4, 3.0])
def test_a_gaussian(times):
    """Order n is a Gaussian √n times as wide, with a Poisson weight."""
    q = np.linspace(0, 8, 50)
    transform = Rescattering(q, reach=11, highest=24)
    at_q, at_nodes = (np.exp(-(k[None] ** 2) / 2) for k in (q, transform.nodes))
    orders = (
        times ** (n - 1) / math.factorial(n) / n * np.exp(-(q**2) / (2 * n)) for n in range(1, 40)
    )
    (found,) = transform.all_orders(at_q, at_nodes, at_nodes, times)
    assert found == pytest.approx(sum(orders), rel=1e-6, abs=1e-9)
    assert transform.integral(at_nodes).item() == pytest.approx(1)


def fitted_curve(q, sample, volfraction, times):
    """What `fit` computes for these particles, with only the background free."""
    state = {name: getattr(sample, name) for name in ("radius", "polydispersity", "adhesion")}
    state |= dict(volfraction=volfraction, closure=1, scale=1, multiple_scattering=times)
    result = fit((q, np.ones_like(q), np.ones_like(q)), fix=state, plain=True)
    return result.curve["fit"] - result.values["background"]


@pytest.mark.sweep
def test_a_random_walk():
    sample, times, random = Sample(adhesion=0.3), 0.8, np.random.default_rng(0)
    k = np.linspace(0, 40, 2001) / sample.radius
    weights = sample.intensity(0.2, k) * k
    cumulative = np.cumsum(weights) - weights / 2
    counts = random.poisson(times, 2_000_000)
    sizes = np.interp(random.uniform(0, cumulative[-1], counts.sum()), cumulative, k)
    kicks = sizes * np.exp(2j * np.pi * random.random(sizes.size))
    ends = np.add.reduceat(kicks, (np.cumsum(counts) - counts)[counts > 0])
    edges = np.linspace(0.4, 8, 39) / sample.radius
    hits = np.histogram(np.abs(ends), edges)[0]
    # a ring gets exp(-times) · times · ∫ I q dq of the beam, over the whole of single scattering
    q = np.linspace(edges[0], edges[-1], 38 * 10 + 1)
    q = (q[1:] + q[:-1]) / 2
    rings = (fitted_curve(q, sample, 0.2, times) * q).reshape(38, 10).sum(axis=1) * (q[1] - q[0])
    expected = counts.size * np.exp(-times) * times * rings / (cumulative[-1] * k[1])
    assert np.all(np.abs(hits - expected) < 0.005 * hits + 3.5 * np.sqrt(hits))


@pytest.mark.parametrize(
    "width, volfraction, adhesion",
    first_quick([(0.08, 0.35, 0), (0.15, 0.2, 0.45), (0.3, 0.05, 0.3)]),
)
def test_against_plain_quadrature(width, volfraction, adhesion):
    sample = Sample(polydispersity=width, adhesion=adhesion)
    q = np.geomspace(0.1, 12, 40) / sample.radius
    expected, _ = rescattered(sample, volfraction, q, lambda total: 1.0)
    assert fitted_curve(q, sample, volfraction, 1.0) == pytest.approx(expected, rel=0.01)


def test_sesans_needs_none():
    with pytest.raises(ValueError, match="SESANS data need no multiple scattering"):
        fit(EXAMPLES / "sesans_data/sphere_isis.ses", add="multiple_scattering")


def by_fft(single, step, times, count=2048):
    """All orders on a square of the detector, along one of its axes. `single` is I(q) alone."""
    axis = step * np.fft.fftfreq(count, 1 / count)
    fine = np.linspace(0, 1.5 * axis.max(), 12 * count)
    image = CubicSpline(fine, single(fine))(np.hypot(axis[:, None], axis))
    g = np.fft.rfft2(image).real * times / image.sum()
    return axis[: count // 2], np.fft.irfft2(np.expm1(g))[0, : count // 2] * image.sum() / times


@pytest.mark.parametrize(
    "name, values, step",
    first_quick(
        [
            ("shs_msa_sphere", dict(polydispersity=0.03, volfraction=0.45, adhesion=0), 0.08),
            ("shs_msa_sphere", dict(polydispersity=0.08, volfraction=0.3, adhesion=0), 0.1),
            ("shs_msa_sphere", dict(polydispersity=0.3, volfraction=0.15, adhesion=0.8), 0.08),
            ("charged_msa_sphere", dict(volfraction=0.02, charge=50, concentration_salt=0), 0.06),
            ("shs_msa_vesicle", dict(thickness=5, polydispersity=0.05), 0.25),
            ("shs_msa_fuzzy_sphere", dict(fuzziness=3, polydispersity=0.05), 0.1),
            ("shs_msa_core_shell", dict(sld_shell=5), 0.15),
            ("shs_msa_ellipsoid", dict(radius_polar=20, radius_equatorial=70), 0.15),
            ("charged_msa_cylinder", dict(radius=30, length=400, volfraction=0.05), 0.1),
        ]
    ),
)
def test_one_percent_over_the_whole_range_against_a_two_dimensional_fft(name, values, step):
    model = installable(name)
    state = model.defaults | {"radius": 50} | values
    q, expected = by_fft(lambda k: bare_curve(model, k)(state), step / 50, times=1.0)
    kept = np.unique(np.geomspace(1, 40 / step, 150).astype(int))
    q, expected = q[kept], expected[kept]
    curve = Curve(read(in_memory((q, expected, expected), 1), Selection()))
    chain = Chain.of(model).adding(MultipleScattering(is_one_cell=False))
    found = curve.theory(chain, state | dict(multiple_scattering=1.0, background=0))
    assert found == pytest.approx(expected, rel=0.01)
