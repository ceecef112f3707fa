"""Hard spheres, Models I and II and the stock approximation, ranked by Akaike's criterion."""

from __future__ import annotations

import math
from functools import partial
from itertools import product
from typing import Any

from ..common.numbers import Array
from ..common.progress import announce
from ..common.words import listed
from ..fitting.chain import Chain, Rows, Setup, Stage
from ..fitting.fit import Fit
from ..fitting.noise import noise_of
from ..fitting.search import restarted
from ..hosts.stock import HARD_RADIUS, TAU, stock_product
from ..models.roles import ADHESION, CORE_RATIO, EXPONENT
from .alternatives import Alternative

HARD_SPHERES = "hard spheres"
UNDECIDED = 4.0  # in AIC: a model this far behind has 1/7 of the best one's weight


def _theory(size_exponent: float, is_sticky: bool, best: Fit) -> Fit | None:
    adhesions, parameters = best.parameters.named(ADHESION), best.parameters
    parameters = parameters.vary(**{**dict.fromkeys(adhesions, (0.0, math.inf)), **best.varied})
    hard = {} if is_sticky else dict.fromkeys(adhesions, 0.0)
    exponent = dict.fromkeys(parameters.named(EXPONENT), size_exponent)
    is_known = exponent or size_exponent == 1  # spheroids have only Model II
    return best.changed(parameters.fix(**exponent, **hard)) if is_known else None


_THEORIES = (
    Alternative(HARD_SPHERES, partial(_theory, 1.0, False)),
    Alternative("Model I", partial(_theory, 0.0, True)),
    Alternative("Model II", partial(_theory, 1.0, True)),
)


class _CountedByCores(Stage):
    """P*S counts its particles as if the scattering spheres filled the volume fraction."""

    place = "scale"

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        rows, extent = before.on(q, setup), before.model.particle.extent
        return lambda state: (extent(state) / state[HARD_RADIUS]) ** 3 * rows(state)


def _stock(best: Fit) -> Fit:
    """P*S with the same parameters varied, as far as it has them."""
    fit = best.as_model(stock_product(best.model.particle))
    perturb = max(1 - 1 / (1 + best.values.get("well_width", 0.0)), 0.01)
    parameters = fit.parameters.fix(perturb=perturb).vary(**{TAU: (0.02, 1e4)})
    if best.free(CORE_RATIO) or best.values["core_ratio"] != 1:
        radius = fit.model.particle.hard_radius({**best.values, **fit.values})
        parameters = parameters.fix(**{HARD_RADIUS: radius}).vary(**{HARD_RADIUS: (0.0, math.inf)})
        parameters = parameters if "scale" in fit.varied else parameters.add(_CountedByCores())
    starts = (
        {**parameters.values, TAU: tau, "volfraction": share * fit.values["volfraction"]}
        for tau, share in product((0.2, 5.0), (1.0, 0.6))
    )
    return restarted(Fit.of(best.data, parameters), starts).polished()


def compare(best: Fit) -> dict[str, Any]:
    announce("comparing theories")
    fits: dict[str, Fit] = {}
    for row in _THEORIES:
        starts = [fit.values for fit in (best, *fits.values())]
        if changed := row.change(best):
            fits[row.label] = restarted(changed, starts).polished()
    stock = _stock(best)
    fits[stock.model.name] = stock
    noise = noise_of(min(fits.values(), key=lambda fit: fit.chisq_reduced)).for_comparing
    aic = {label: fit.chisq / noise + 2 * len(fit.varied) for label, fit in fits.items()}
    ranking = [
        {
            "model": label,
            "chisq_reduced": fit.chisq_reduced,
            "free_parameters": len(fit.varied),
            "delta_aic": aic[label] - min(aic.values()),
            "values": {name: fit.values[name] for name in fit.varied},
            "curve": fit.curves[0].theory(fit.chain, fit.values).tolist(),
        }
        for label, fit in sorted(fits.items(), key=lambda item: aic[item[0]])
    ]
    near = sorted((name for name in aic if aic[name] < min(aic.values()) + UNDECIDED), key=aic.get)  # type: ignore[arg-type]
    verdict = f"The data {'cannot decide between' if near[1:] else 'favour'} {listed(near)}."
    return {"criterion": "AIC", "ranking": ranking, "decided": not near[1:], "verdict": verdict}
