"""The scales on which people state adhesion, and the closure that links Baxter's τ to them."""

from __future__ import annotations

import math
from typing import NamedTuple

from .checks import checked

CLOSURES = ("msa", "percus_yevick")


def adhesion_from(
    *,
    adhesion: float | None = None,
    gamma0: float | None = None,
    temperature: float | None = None,
    tau: float | None = None,
    tau_py: float | None = None,
) -> float:
    """γ₀² from whichever one scale is given, with τ_PY as the particles' own τ; 0 if none is."""
    scales = dict(adhesion=adhesion, gamma0=gamma0, temperature=temperature, tau=tau, tau_py=tau_py)
    given = {name: value for name, value in scales.items() if value is not None}
    if len(given) > 1:
        raise ValueError(f"give the adhesion once, not as {' and '.join(given)}")
    if gamma0 is not None:
        return checked("gamma0", gamma0) ** 2
    if adhesion is not None or not given:
        return checked("adhesion", adhesion or 0.0)
    ((name, value),) = given.items()
    return 1 / ((1 if name == "temperature" else 12) * checked(name, value, ends="(]"))


class Cavity(NamedTuple):
    """The mean cavity function at contact, c - bK + aK², where K_ij = K Y_i Y_j/γ₀².

    Percus and Yevick ask that K be the particles' own adhesion times this.
    """

    a: float
    b: float
    c: float

    @property
    def strongest(self) -> float:
        """The K at which the two roots meet."""
        return math.sqrt(self.c / self.a) if self.a else math.inf

    def own_adhesion(self, strength: float) -> float:
        """That which gives K; infinite if none does."""
        if math.isinf(strength):
            return strength
        cavity = self.c - self.b * strength + self.a * strength**2
        return strength / cavity if cavity > 0 and strength <= self.strongest else math.inf

    def strength(self, adhesion: float) -> float:
        """K, the smaller root."""
        middle = 1 + self.b * adhesion
        root = math.sqrt(max(middle**2 - 4 * self.a * self.c * adhesion**2, 0.0))
        return 2 * self.c * adhesion / (middle + root)
