"""A known curve in seeded random layouts: it reads back, or we say that it may not have."""

import numpy as np
import pytest

from tests.data.known import text
from tests.samples import STICKY, measured

NAMES = {
    "q": ["q", "Q", "Mod_Q", "x", "q_value", "k", "Streuvektor"],
    "I": ["I", "I(q)", "Intensity", "counts", "y", "Messung"],
    "dI": ["dI", "Sig(q)", "Err_I", "error", "sigma", "E", "Fehler"],
    "dq": ["dq", "sigmaQ", "Qdev", "resolution", "Breite"],
    "fit": ["fit", "I_calc", "model"],
    "temperature": ["T"],
    "row": ["n"],
}


def layout(random):
    """The file, and the q, I, dI and dq that it holds."""
    q = np.geomspace(
        random.uniform(0.004, 0.01), random.uniform(0.15, 0.4), random.integers(40, 300)
    )
    table, _ = measured(STICKY, q, seed=random.integers(1e6), noise=random.uniform(0.005, 0.05))
    intensity, error = table[:, 1:].T * 10 ** random.uniform(-4, 4)
    dq = np.hypot(random.uniform(0, 1e-3), random.uniform(0.01, 0.1) * q)
    per_nm, is_fwhm, is_named = random.random(3) < [0.3, 0.3, 0.6]
    unit = 10 if per_nm else 1
    arrays = dict(q=unit * q, I=intensity, dI=error, dq=unit * dq, temperature=25 + 0 * q)
    arrays |= dict(fit=error * np.median(intensity / error), row=np.arange(q.size))
    roles = [
        "q",
        "I",
        *(r for r in list(NAMES)[2:] if random.random() < (0.85 if r == "dI" else 0.3)),
    ]
    if random.random() < 0.5:
        roles = list(random.permutation(roles))
    labels = {role: random.choice(NAMES[role]) for role in roles}
    if is_named and is_fwhm and "dq" in roles:
        labels["dq"], arrays["dq"] = "FWHM_Q", 2.354820045 * arrays["dq"]
    place = random.choice(["label", "above", "below", "nowhere"])
    stated = "1/nm" if per_nm else "1/A"
    labels["q"] += f" ({stated})" * (place == "label")
    delimiter = random.choice(["  ", "\t", ",", ";"])
    header = [f"# q in {stated}"] * (place == "above") + [delimiter.join(labels.values())] * int(
        is_named
    )
    order = slice(None, None, -1 if random.random() < 0.1 else 1)
    content = text("\n".join(header), *(arrays[r][order] for r in roles), delimiter=delimiter)
    content += f"# q in {stated}" * (place == "below")
    return content, (q, intensity, error if "dI" in roles else None, dq * ("dq" in roles))


def outcome(seed, opened):
    content, truth = layout(np.random.default_rng(seed))
    try:
        found = opened(content)
    except ValueError:
        return "refused"
    read = found.x, found.y, found.dy if found.has_errors else None, found.dq
    if all(
        np.shape(a) == np.shape(b) and (a is None or np.allclose(a, b, 1e-6, 0))
        for a, b in zip(read, truth, strict=True)
    ):
        return "right"
    doubts = [note for note in found.notes if "has no errors" not in note]
    return (
        "warned"
        if doubts or found.is_q_unit_assumed
        else f"misread silently, seed {seed}: {content[:300]}"
    )


@pytest.mark.parametrize("first", range(0, 400, 200))
@pytest.mark.sweep
def test_nothing_is_misread_silently(first, opened):
    outcomes = [outcome(seed, opened) for seed in range(first, first + 200)]
    assert set(outcomes) <= {"right", "warned", "refused"}
    assert outcomes.count("right") > 130 and outcomes.count("refused") < 10
