"""What a user's shape is, from how its kernel behaves. Its labels are optional, and often wrong.

The single file of such a shape has a copy of this, after shape_wiring.py. So it runs on Python 3.8.
"""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .shape_wiring import asked, own_code, reach, scaled, shape_info

_STEP = 1e-4  # of the logarithm, for slopes


class _Probe:
    """The shape in a few proportions near its defaults, with SLDs at which all its parts show."""

    def __init__(self, info: Any, model: Any) -> None:
        self.model, rows, random = model, info.parameters.iq_parameters, np.random.RandomState(0)
        self.rows = [p for p in rows if p.type != "sld" and p.id != "volfraction"]
        slds = [p.id for p in rows if p.type == "sld"]
        usual = {p.id: p.default for p in self.rows}
        usual.update({name: 0.0 if "solv" in name else 1 + 0.3 * slds.index(name) for name in slds})
        if not self.volume(usual) > 0:
            raise ValueError("it has no volume at its default values")
        # The defaults may be special: a spheroid's can be a sphere, and a prism's a cube.
        others = [dict(usual, **{p.id: _near(p, random) for p in self.rows}) for _ in range(8)]
        self.states = [state for state in (*others, usual) if self.volume(state) > 0]
        self.values = self.states[0]
        self.q = np.geomspace(0.2, 6, 24) / self.gyration(self.values)

    def volume(self, values: dict[str, float]) -> float:
        return asked(self.model, values, ())[2]

    def growth(self, powers: dict[str, int], size: float) -> float:
        """Of its volume."""
        return self.volume(scaled(self.values, powers, size)) / self.volume(self.values)

    def gyration(self, values: dict[str, float]) -> float:
        """Guinier's radius, from where the curve has first changed by a hundredth."""
        q = np.geomspace(2e-3, 10, 24) / self.volume(values) ** (1 / 3)
        square = asked(self.model, values, q)[1]
        fall = np.abs(square / square[0] - 1) if square[0] > 0 else 0 * q
        if not np.any(fall > 0.01):
            raise ValueError("its Fq gives no curve that changes with q")
        first = np.argmax(fall > 0.01)
        return float(np.sqrt(3 * fall[first]) / q[first])

    def _slope(self, powers: dict[str, int], of_q: int = 0) -> Any:
        """Of the Kratky plot of the normalised curve, along a logarithm."""
        q = self.q
        low, high = (
            asked(self.model, scaled(self.values, powers, factor), q * factor**of_q)[1]
            for factor in np.exp([-_STEP, _STEP])
        )
        if not low[0] * high[0] > 0:  # on the edge of `valid`
            return 0 * q
        return (high / high[0] - low / low[0]) * (q / q[-1]) ** 2 / (2 * _STEP)

    def lengths(self) -> list[str]:
        """To stretch all lengths is to stretch q. So the curve's slopes along the parameters,
        times their dimensions, add up to its slope along q."""
        slopes = np.transpose([self._slope({p.id: int(not p.choices)}) for p in self.rows])
        guess = np.array([_looks_like_length(p) for p in self.rows], float)
        # the labels decide only what the curve leaves open
        powers = guess + np.linalg.lstsq(slopes, self._slope({}, 1) - slopes @ guess, 1e-4)[0]
        return [p.id for n, p in enumerate(self.rows) if 0.5 < powers[n] < 1.5]

    def is_round(self) -> bool:
        """Whether F1 squared is F2."""
        moments = [asked(self.model, state, self.q) for state in self.states]
        variances = np.array([(square - mean**2) / square.max() for mean, square, _ in moments])
        if not (variances.min() > -1e-3 and variances[0, 0] < 0.9):
            raise ValueError("its F1 and F2 are not the means of one amplitude and of its square")
        return bool(variances.max() < 1e-6)


def _near(p: Any, random: Any) -> float:
    if p.choices:
        return random.randint(len(p.choices))
    return float(np.clip((p.default or 0.2) * random.uniform(0.7, 1.4), *p.limits))


def _looks_like_length(p: Any) -> bool:
    is_named = p.id.startswith(("radius", "length", "thick")) and not p.id.endswith("_ratio")
    return is_named or p.units.lower() in ("a", "ang", "angstrom", "\u00e5", "nm")


def plugin_info(path: str) -> Any:
    """What the file prints is kept from our own output, and so is what its C prints."""
    with contextlib.redirect_stdout(sys.stderr):
        info = shape_info(path)
    if isinstance(info.c_code, str) or info.source:
        info.c_code = f"#undef printf\n#define printf(...) ((void)0)\n{own_code(info)}"
        info.name, info.source, info.form_volume, info.shell_volume = info.id, [], None, None
    return info


def probed(info: Any, build: Callable[[Any], Any]) -> Any:
    """With all that `shape_info` took from its labels corrected. `build` compiles it."""
    probe = _Probe(info, build(info))
    info.is_round = probe.is_round() and not info.parameters.orientation_parameters
    info.lengths = probe.lengths()
    # A thickness differs from a radius only by its name, unless no volume is left without it.
    named = [name for name in info.lengths if name.startswith(("radius", "length"))]
    vital = [name for name in info.lengths if probe.growth({name: 1}, 1e-4) < 1e-3]
    info.powers = dict.fromkeys(named or vital, 1)
    if not 1 < probe.growth(info.powers, 2) < 10:
        raise ValueError(
            "it is not clear which of its lengths take the size, so let their names, and no "
            "others, start with radius or length"
        )
    others = [p.id for p in info.parameters.form_volume_parameters if p.id not in info.lengths]
    info.ratios = {name: -1 if probe.growth({name: 1}, 0.01) > 10 else 1 for name in others}
    # A rod's half-length is the most for its radius of gyration.
    grown = probe.gyration(scaled(probe.values, info.powers, 2)) - probe.gyration(probe.values)
    stretch = 3**0.5 * grown / reach(info, probe.values)
    info.stretch = round(stretch, 1) if stretch > 1.5 else 1.0
    for p in probe.rows:
        if p.id in info.lengths and info.stretch < 5:  # or else its C converts from nm
            p.units = "Ang"
        elif p.id not in info.lengths and p.units == "Ang":
            p.units = ""
    return info
