"""Hard spheres, Models I and II and the stock approximation, ranked by Akaike's criterion."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import Any

from ..common.numbers import Array, Values
from ..common.progress import announce
from ..common.words import listed
from ..fitting.chain import Chain, Rows, Setup, Stage
from ..fitting.columns import Part
from ..fitting.fit import Fit
from ..fitting.parameters import Parameters
from ..hosts.stock import HARD_RADIUS, TAU, stock_product
from ..models.roles import ADHESION, EXPONENT, LARGER_PARTICLES, VOLFRACTION, WELL_WIDTH, WIDTH
from .finding import Finding

HARD_SPHERES = "hard spheres"
UNDECIDED = 4.0  # in AIC: a model this far behind has 1/7 of the best one's weight


class _CountedByCores(Stage):
    """P*S counts its particles as if the scattering spheres filled the volume fraction."""

    place = "scale"

    def on(self, q: Array, setup: Setup, before: Chain) -> Rows:
        rows, extent = before.on(q, setup), before.model.particle.extent
        return lambda state: (extent(state) / state[HARD_RADIUS]) ** 3 * rows(state)


def _ours(found: Parameters) -> dict[str, Parameters]:
    sticky = found.vary(**{**dict.fromkeys(found.named(ADHESION), (0.0, math.inf)), **found.varied})
    exponents = found.named(EXPONENT)  # spheroids have only Model II
    return {
        HARD_SPHERES: found.fix(**dict.fromkeys(found.named(ADHESION, WELL_WIDTH), 0.0)),
        **({"Model I": sticky.fix(**dict.fromkeys(exponents, 0.0))} if exponents else {}),
        "Model II": sticky.fix(**dict.fromkeys(exponents, 1.0)),
    }


def _stock(found: Parameters) -> Parameters:
    """P*S with the same parameters varied, for the population that fills most volume."""
    ours, values, varied = found.chain.model, dict(found.values), dict(found.varied)
    model = stock_product(ours.particle)
    most = max(ours.named(VOLFRACTION), key=values.__getitem__).removeprefix("volfraction")
    for name, entry in model.parameters.items():
        source = ("polydispersity" if entry.role is WIDTH else name) + most
        values[name] = min(values.get(source, values.get(name, entry.default)), entry.high)
        if source in varied:
            varied[name] = varied[source][0], min(varied[source][1], entry.high)
    lacked = found.named(LARGER_PARTICLES)
    varied = {name: ends for name, ends in varied.items() if name in model.known.keys() - lacked}
    values["perturb"] = max(1 - 1 / (1 + values.get("well_width", 0.0)), 0.01)
    ties = {name: other for name, other in found.ties.items() if name in model.known}
    stock = Parameters(replace(found.chain, model=model), values, varied, ties=ties)
    if "core_ratio" in found.varied or values["core_ratio"] != 1:
        stock = stock.fix(**{HARD_RADIUS: model.particle.hard_radius(values)})
        stock = stock.vary(**{HARD_RADIUS: (0.0, math.inf)})
        stock = stock if "scale" in varied else stock.add(_CountedByCores())
    return stock.vary(**{TAU: (0.02, 1e4)})


def compare(finding: Finding) -> dict[str, Any]:
    """Each is taken as exact, with the particle and the added parameters of the reported fit."""
    announce("comparing theories")
    reported, (data,), parts = finding.fit, finding.data, dict[str, Part]()
    found = replace(
        reported.parameters, values=reported.values, priors=(), cost=0.0, shape_cost=0.0
    )

    def fitted(parameters: Parameters, starts: Iterable[Values]) -> Part:
        fit = Fit.of(reported.curves, parameters)
        return Part(min(fit.at(start).refit() for start in starts).polished(), 0, data)

    for label, parameters in _ours(found).items():
        others = (part.fit for part in parts.values())
        parts[label] = fitted(parameters, [fit.values for fit in (reported, finding.best, *others)])
    stock = _stock(found)
    starts = (
        {**stock.values, TAU: tau, "volfraction": share * stock.values["volfraction"]}
        for tau, share in product((0.2, 5.0), (1.0, 0.6))
    )
    parts[stock.chain.model.name] = fitted(stock, starts)
    # so that optimistic error bars cannot decide
    noise = max(min(part.chisq_reduced for part in parts.values()), float(data.has_errors), 1e-12)
    aic = {label: part.chisq / noise + 2 * len(part.fit.varied) for label, part in parts.items()}
    ranking: list[dict[str, Any]] = [
        {
            "model": label,
            "chisq_reduced": part.chisq_reduced,
            "free_parameters": len(part.fit.varied),
            "delta_aic": aic[label] - min(aic.values()),
            "values": {name: part.fit.values[name] for name in part.fit.varied},
            "curve": part.theory.tolist(),
        }
        for label, part in sorted(parts.items(), key=lambda item: aic[item[0]])
    ]
    near = [row["model"] for row in ranking if row["delta_aic"] < UNDECIDED]
    verdict = f"The data {'cannot decide between' if near[1:] else 'favour'} {listed(near)}."
    return {"criterion": "AIC", "ranking": ranking, "decided": not near[1:], "verdict": verdict}
