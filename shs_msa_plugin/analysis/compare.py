"""Hard spheres, Models I and II and the stock approximation, ranked by Akaike's criterion."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from ..common.numbers import Array
from ..common.progress import announce
from ..common.words import listed
from ..fitting.chain import Chain, Rows, Stage
from ..fitting.curve import Curve
from ..fitting.fit import Fit
from ..fitting.parameters import Parameters
from ..fitting.search import restarted
from ..hosts.loading import load_model_info
from ..models.catalogue import ADHESION, MODELS
from ..models.theory import distribution_name
from .alternatives import Alternative
from .statistics import noise_of

HARD_SPHERES = "hard spheres"
UNDECIDED = 4.0  # in AIC: a model this far behind has 1/7 of the best one's weight
_STOCK_PD = {"radius_pd_n": 80, "radius_pd_nsigma": 8}


def _theory(size_exponent: float, is_sticky: bool, best: Fit) -> Fit:
    adhesions, parameters = best.parameters.named(ADHESION), best.parameters
    parameters = parameters.vary(**{**dict.fromkeys(adhesions, (0.0, math.inf)), **best.varied})
    hard = {} if is_sticky else dict.fromkeys(adhesions, 0.0)
    return best.changed(parameters.fix(size_exponent=size_exponent, **hard))


_THEORIES = (
    Alternative(HARD_SPHERES, partial(_theory, 1.0, False)),
    Alternative("Model I", partial(_theory, 0.0, True)),
    Alternative("Model II", partial(_theory, 1.0, True)),
)


class _CountedByCores(Stage):
    """P*S counts its particles as if the scattering spheres filled the volume fraction."""

    place = "scale"

    def on(self, q: Array, curve: Curve, before: Chain) -> Rows:
        rows = before.on(q, curve)
        return lambda s: (s["radius"] / s.get("radius_effective", s["radius"])) ** 3 * rows(s)


def _stock(best: Fit) -> Fit:
    """P*S with the same parameters varied, as far as it has them."""
    ours, old = MODELS[best.chain.model], best.values
    chain = replace(best.chain, model=f"{ours.stock_shape}@stickyhardsphere")
    known = {p.name for p in load_model_info(chain.model).parameters.call_parameters}
    known |= {"radius_pd", *(p.name for stage in chain.stages for p in stage.parameters)}
    # of a binary mixture it can describe only the population that fills more volume
    larger = max(ours.populations, key=lambda ending: old[f"volfraction{ending}"])
    renamed = {n: n.removesuffix(larger).replace("polydispersity", "radius_pd") for n in old}
    values: dict[str, Any] = {new: old[name] for name, new in renamed.items() if new in known}
    perturb = max(1 - 1 / (1 + old.get("well_width", 0.0)), 0.01)
    values |= _STOCK_PD | {"radius_pd_type": distribution_name(old), "perturb": perturb}
    varied = {renamed[name]: ends for name, ends in best.varied.items() if renamed[name] in known}
    values["stickiness"], varied["stickiness"] = 1.0, (0.02, 1e4)
    if "core_ratio" in best.varied or old.get("core_ratio", 1) != 1:
        values |= {
            "radius_effective_mode": 0,
            "radius_effective": old["radius"] / old["core_ratio"],
        }
        varied["radius_effective"] = (0.0, math.inf)
    chain = chain if "scale" in varied else chain.adding(_CountedByCores())
    starts = (
        {**values, "stickiness": tau, "volfraction": share * values["volfraction"]}
        for tau, share in product((0.2, 5.0), (1.0, 0.6))
    )
    return restarted(Fit.of(best.data, Parameters(chain, values, varied)), starts).polished()


def compare(best: Fit) -> dict[str, Any]:
    announce("comparing theories")
    fits: dict[str, Fit] = {}
    for row in _THEORIES:
        starts = [fit.values for fit in (best, *fits.values())]
        fits[row.label] = restarted(row.change(best) or best, starts).polished()
    stock = _stock(best)
    fits[stock.chain.model] = stock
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
