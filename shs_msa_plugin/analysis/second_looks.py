"""Fits of the best model under other assumptions, which the ranges must hold as well."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..fitting.curve import Curve
from ..fitting.departures import PINHOLE, SKEW
from ..fitting.fit import Fit
from ..fitting.noise import settled
from ..fitting.search import roughly
from ..models.catalogue import SPHERE
from .trials import DECISIVE

_NOTABLE = 1.5  # in the score
_SMEARINGS = 0.08, 0.115, 0.16  # dq/q


def outline(best: Fit) -> Fit | None:
    """Of only the main features. What a model needs to follow every detail can lead it astray."""
    return roughly(best).refit() if any(best.nuisance.levels) else None


def plain_spheres(best: Fit, others: Iterable[Fit]) -> list[Fit]:
    """A particle that needs more error than usual has not ruled them out, unless by far."""
    if not any(best.nuisance.levels) or best.model.particle is SPHERE:
        return []
    near = (fit for fit in others if fit.score < best.ceiling(2 * DECISIVE))
    return sorted(fit for fit in near if fit.model.particle is SPHERE)[:1]


def with_exact_smearing(best: Fit) -> Iterator[Fit]:
    """Its column is frozen in a descent, so a large amount passes for wide and skewed sizes."""
    signs = best.nuisance.places.keys() & {PINHOLE.name, SKEW.name}
    is_pinhole = not any(data.is_slit.any() or data.is_sesans for data in best.data)
    for share in _SMEARINGS if is_pinhole and sum(map(best.penalty, signs)) > _NOTABLE else ():
        curves = [Curve(replace(m, dq=np.hypot(m.dq, share * m.x))) for m in best.data]
        fit = best.changed(curves=curves, nuisance=best.nuisance.without(*signs)).refit()
        if fit.score < best.ceiling(DECISIVE) and (fit := settled(fit)).score < best.score:
            yield fit
