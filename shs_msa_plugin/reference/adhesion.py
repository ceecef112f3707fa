"""The scales on which people state adhesion: γ₀², γ₀, T* and Baxter's two τ."""

from __future__ import annotations

import math

from .checks import checked


def adhesion_from(
    volfraction: float,
    *,
    adhesion: float | None = None,
    gamma0: float | None = None,
    temperature: float | None = None,
    tau: float | None = None,
    tau_py: float | None = None,
) -> float:
    """γ₀² from whichever one scale is given; 0 if none is."""
    scales = dict(adhesion=adhesion, gamma0=gamma0, temperature=temperature, tau=tau, tau_py=tau_py)
    given = [name for name, value in scales.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"give the adhesion once, not as {' and '.join(given)}")
    if gamma0 is not None:
        return checked("gamma0", gamma0) ** 2
    if temperature is not None:
        return 1 / checked("temperature", temperature, ends="(]")
    if tau is not None:
        return 1 / (12 * checked("tau", tau, ends="(]"))
    if tau_py is not None:
        return _smaller_root(volfraction, tau_py) / 12
    return checked("adhesion", adhesion or 0.0)


def _quadratic(volfraction: float) -> tuple[float, float, float]:
    """a, b and c in Baxter's aλ² - (τ + b)λ + c = 0."""
    void = 1 - volfraction
    return volfraction / 12, volfraction / void, (1 + volfraction / 2) / void**2


def _smaller_root(volfraction: float, tau_py: float) -> float:
    a, b, c = _quadratic(volfraction)
    middle = b + checked("tau_py", tau_py, max(2 * math.sqrt(a * c) - b, 0.0), ends="(]")
    return 2 * c / (middle + math.sqrt(max(middle**2 - 4 * a * c, 0.0)))


def percus_yevick_tau(volfraction: float, adhesion: float) -> float | None:
    """The τ whose one-size Percus-Yevick curve has this adhesion; None if there is none."""
    if adhesion == 0:
        return math.inf
    a, b, c = _quadratic(volfraction)
    strength = 12 * adhesion
    tau = c / strength - b + a * strength
    return tau if tau > 0 and a * strength**2 <= c else None
