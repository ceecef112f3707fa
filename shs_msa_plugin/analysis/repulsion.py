"""Whether the particles repel, which sticky spheres can only imitate."""

from __future__ import annotations

from dataclasses import replace

from ..common.progress import announce
from ..fitting.chain import WithLarger
from ..fitting.fit import Fit
from ..fitting.objective import CLOSE, GLANCE
from ..fitting.search import restarted
from ..models.catalogue import (
    ADHESION,
    CHARGE,
    CORE_RATIO,
    DISTRIBUTION,
    MODELS,
    VOLFRACTION,
    WELL_WIDTH,
    largest_radius,
    name_of,
    role_of,
    with_role,
)
from ..models.theory import WEIGHTS
from .alternatives import fitted_core_ratio
from .diagnostics import Notice
from .statistics import beats, describes, is_poor, noise_of, quoted

CHARGED, CHARGED_AND_STICKY = MODELS["charged_msa_sphere"], MODELS["charged_shs_msa_sphere"]
_MUCH_NEARER = 0.5  # of χ²: worth naming, though it does not describe the data either
_SCREENINGS = 1.0, 2.5  # κ·radius, from which a weak charge is looked for
_BJERRUM, _DEBYE = 7.15, 3.04  # in water, in Å; the second for 1 M of salt
_WORTH_FINISHING = 0.5  # of the plain spheres' misfit, after a glance


def _as_model(sticky: Fit, name: str) -> Fit | None:
    """The same particles and extra terms, unfitted. None if the user's values rule it out."""
    old, ours, model = sticky.parameters, MODELS[sticky.chain.model], MODELS[name]
    lost = [DISTRIBUTION, *[WELL_WIDTH] * bool(model.taus)]
    unlike = (name_of(key) for key in old.named(*lost) if old.values[key])
    if name not in ours.repulsive or old.given.intersection(unlike) or WEIGHTS in old.values:
        return None
    old = old.remove(WithLarger())
    gone, order = ours.parameters.keys() - model.parameters.keys(), [*model.parameters, *old.names]
    new = {name: value for name, value in model.defaults.items() if name not in old.names}
    kept = {key: value for key, value in old.values.items() if name_of(key) not in gone}
    values = dict(sorted((new | kept).items(), key=lambda item: order.index(name_of(item[0]))))
    varied = {k: b for k, b in old.varied.items() if k in kept and role_of(k) is not CORE_RATIO}
    for key, value in values.items():
        if entry := model.parameters.get(name_of(key)):
            whole = (entry.low, entry.high) if key in new and role_of(key).is_free else (value,) * 2
            low, high = varied.pop(key, whole)
            if low > entry.high:
                return None
            varied |= {key: (low, min(high, entry.high))} if low < high else {}
    chain = replace(old.chain, model=name)
    return sticky.changed(replace(old, chain=chain, values=values, varied={}).vary(**varied))


def _cores(sticky: Fit) -> dict[str, float]:
    """Its values, with the volume fractions of what scatters."""
    shrunk, keys = fitted_core_ratio(sticky) ** 3, sticky.parameters.named(VOLFRACTION)
    return {**sticky.values, **{key: sticky.values[key] * shrunk for key in keys}}


def _charged(sticky: Fit) -> Fit | None:
    fit = _as_model(sticky, CHARGED.name)
    return fit and restarted(fit, [_cores(sticky)])  # its size needs no second search


def _needs_charge(fit: Fit, noise: float) -> bool:
    neutral = fit.refit(fit.parameters.fix(**dict.fromkeys(fit.parameters.named(CHARGE), 0.0)))
    return beats(fit, neutral, noise, parameters=1)


def only_charged(start: Fit, noise: float, than: Fit | None = None) -> str | None:
    """A sentence, if charged spheres describe the data as well, or come much nearer to it."""
    announce("charged spheres")
    sticky = than or start
    if not (charged := _charged(start)) or beats(sticky, charged, noise, parameters=1):
        return None
    if not describes(charged) and charged.chisq > _MUCH_NEARER * sticky.chisq:
        return None
    if not _needs_charge(charged, noise):
        return None
    advice = f"({quoted(charged)}); try --model charged."
    if beats(charged, sticky, noise, parameters=1):
        return f"These particles repel: charged spheres fit better {advice}"
    if sticky.parameters.named(CHARGE):
        return f"Charged spheres with no adhesion fit about as well {advice}"
    rival = "or have a shell that does not scatter"
    return f"These particles repel, {rival}: charged spheres fit about as well {advice}"


def charged_and_sticky(asked: Fit, best: Fit) -> tuple[Notice, bool] | None:
    """If the data are described by both forces and by neither alone; and whether that beats `best`.

    `asked` is a fit of sticky spheres, and `best` the nearest that they came.
    """
    if not is_poor(asked) or "charge" in asked.parameters.given:
        return None
    is_free_form = best.chain.has("correction") or WEIGHTS in best.values
    base = asked if is_free_form or not with_role(best.varied, ADHESION) else best
    if not with_role(asked.varied, ADHESION) or not (
        both := _as_model(base, CHARGED_AND_STICKY.name)
    ):
        return None
    announce("charge with adhesion")
    radius, cores = largest_radius(base.values), _cores(base)
    stickier = {key: cores[key] + 0.2 for key in with_role(both.varied, ADHESION)}
    starts = (  # with 1 kT at contact
        cores
        | stickier
        | dict(charge=(1 + x) * (2 * radius / _BJERRUM) ** 0.5)
        | dict(concentration_salt=(x * _DEBYE / radius) ** 2)
        for x in _SCREENINGS
    )
    both = both.refit(starts=starts, effort=GLANCE)
    if both.chisq - both.dof > _WORTH_FINISHING * (asked.chisq - asked.dof):
        return None
    both = both.refit(effort=CLOSE)
    noise = noise_of(both).for_verdict
    if not describes(both) or beats(best, both, noise) or not _needs_charge(both, noise):
        return None
    if (charged := _charged(both)) and not beats(both, charged, noise, parameters=1):
        return None
    is_better = beats(both, best, noise)
    tau = 1 / (12 * max(both.values[key] for key in both.parameters.named(ADHESION)))
    finding = "seem to be" if is_better else "may be"
    text = (
        f"These particles {finding} charged as well as sticky. Spheres with both forces describe "
        f"the data ({quoted(both)}), with tau = {tau:.2g}. Ignoring a charge makes tau too high. "
        "Try --model charged_sticky."
    )
    return Notice("try_charged_sticky", text), is_better
