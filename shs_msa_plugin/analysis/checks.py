"""What is worth a warning. It makes no fit."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np

from ..common.numbers import between
from ..fitting import departures, faults
from ..fitting.columns import Part
from ..fitting.departures import amounts_of
from ..fitting.fit import Fit
from ..fitting.kernel import structure_factor
from ..fitting.noise import FORM
from ..fitting.priors import FREE_SCALE, GLASS, HIGHEST_POTENTIAL, WIDEST, axial_ratio
from ..hosts.charge_warning import surface
from ..hosts.choices import BEST
from ..models import roles
from ..models.model import Model
from ..models.particles import Particle
from ..models.simulation import state_warnings
from ..models.spheroids import VALIDATED_RATIOS, SpheroidModel
from ..models.terms import SCATTERINGS, STEPS
from .estimates import DILUTE, Estimates, is_on_diagram
from .finding import FIRST_MINIMUM, Finding
from .notes import Note, note
from .region import TWO_SIGMA

_POOR = 1.5  # a reduced χ², if chance would give that less than once in 1000
_FREEZING = 2.85  # the main peak of S(q) at which fluids freeze (Hansen and Verlet, 1969)
_COLLOIDS = 2, 1e6  # radii, in Å
_LEAST_AREA = 30.0  # Å² for each charge: about that of close-packed head groups
_NEAR_SPINODAL = 0.9
_NOTABLE_SCATTERINGS = 0.05  # fewer shift the adhesion by less than 0.01
_LARGE = 12.0  # in the score: departures that cost more may stand for another model
_MOST_DECOUPLED = 0.1  # the volume fraction up to which decoupling does not invent an adhesion
_HOLLOW = 0.15  # the core's contrast over the shell's
_SWOLLEN = 0.93  # a core_ratio
_CORRELATED = 0.99
_MAY_VANISH = roles.ADHESION, roles.VOLFRACTION, roles.WELL_WIDTH, roles.WIDTH


def is_poor(part: Part) -> bool:
    chance = 1 + 3.1 * math.sqrt(2 / part.dof) + 6 / part.dof
    return part.data.has_errors and part.chisq_reduced > max(_POOR, chance)


def _of_the_reading(own: Estimates) -> Iterator[Note]:
    data, fitted = own.finding.data[own.curve], own.finding.best.curves[own.curve].measured
    yield from (note("reading", text=text) for text in data.notes)
    if data.is_q_unit_assumed:
        yield note("q_unit")
    if data.has_errors and (factor := fitted.dy[0] / data.dy[0]) != 1:
        yield note("errors", factor=factor)


def _of_the_measurement(own: Estimates) -> Iterator[Note]:
    finding, curve, entries = own.finding, own.curve, own.parameters
    fit, q = finding.fit, finding.fit.data[curve].x
    places = {block.name: block.places[curve] for block in fit.nuisance.blocks if block.places}
    if strays := sorted(places.get(faults.STRAYS, ())):
        yield note("stray_points", places=strays, is_sesans=fit.data[curve].is_sesans)
    for size, position in ((a.name, b.name) for a, b in STEPS if own.values.get(b.name)):
        step = entries[size]
        yield note("step", q=own.values[position], size=step["value"], error=step["error"])
    for n, place in enumerate(places.get(faults.STEPS, ())):
        amount = faults.TYPICAL_STEP * fit.amounts(faults.STEPS)[curve, n]
        yield note("step", q=place, size=amount, error=None)
    shadowed = np.flatnonzero(fit.added(curve, departures.SHADOW.name) < -fit.data[curve].dy)
    if shadowed.size:
        last = min(shadowed[-1], q.size - 2)
        yield note("beam_stop", q_min=between(q[last], q[last + 1]))
    scatterings = amounts_of(fit, departures.RESCATTERING)[curve].sum()
    if (entries.get(SCATTERINGS.name, {}).get("value") or scatterings) > _NOTABLE_SCATTERINGS:
        yield note("multiple_scattering")
    if share := amounts_of(fit, departures.PINHOLE)[curve].sum():
        yield note("try_pinhole", dq=math.sqrt(share), is_stated=fit.data[curve].is_smeared)
    if (shares := amounts_of(fit, departures.SLIT)[curve]).sum() > 0.3:
        yield note("try_slit", length=float(shares @ departures.SLIT_LENGTHS) / fit.radius)
    if FREE_SCALE.name in finding.added:
        yield note("try_scale", factor=own.values["scale"])
    if departures.SCALES.name in finding.added:
        scales = 1 + amounts_of(fit, departures.SCALES)
        yield note("try_each_scale", ratio=float(scales.min() / scales.max()))
    if known := finding.quantities.compositions:
        yield from filter(None, [known[curve].disagreement(fit, curve)])


def _of_the_misfit(own: Estimates) -> Iterator[Note]:
    finding, part = own.finding, own.finding.parts[own.curve]
    best, options = finding.best, finding.options
    penalties = (best.penalty(block.name) for block in best.nuisance.blocks if not block.is_noise)
    is_strained = best.nuisance.levels.smooth > 1 or sum(penalties) > _LARGE
    is_strained |= own.values["core_ratio"] < _SWOLLEN and "a free hard radius" in finding.added
    is_chosen = options.model != BEST or options.shape
    if is_chosen and (is_poor(part) if options.plain else is_strained):
        yield note("try_best", model=best.model.name, is_plain=options.plain)
    if is_poor(part):
        yield note("poor_fit", chisq_reduced=part.chisq_reduced, is_plain=options.plain)
    is_misshapen = best.nuisance.levels.smooth and FORM in finding.fit.nuisance.places
    if is_misshapen and not part.data.is_sesans:
        misses = np.abs(part.correction - 1) * (np.abs(part.theory) > 10 * part.data.dy)
        yield note("not_spheres", share=float(np.quantile(misses, 0.95)), model=best.model.name)
    reach = max(data.x[-1] for data in best.data) * best.radius
    if reach < FIRST_MINIMUM and best.free(roles.RADIUS, roles.WIDTH) and not part.data.is_sesans:
        yield note("short_range", reach=reach)


def _kind(model: Model) -> tuple[Particle, bool]:
    """An adhesion beside a charge makes no other kind, since the range of τ says that."""
    return model.particle, bool(model.named(roles.CHARGE))


def _of_the_rivals(own: Estimates) -> Iterator[Note]:
    best, state = own.finding.best, own.values
    rivals = [b.fit for b in own.finding.basins[1:] if b.fit.score < best.ceiling(TWO_SIGMA)]
    if others := dict.fromkeys(f.model for f in rivals if _kind(f.model) != _kind(best.model)):
        yield note(
            "equally_good",
            models=[model.name for model in others],
            has_other_shape=any(m.particle is not best.model.particle for m in others),
            has_other_force=any(m.interaction is not best.model.interaction for m in others),
        )
    ratio = axial_ratio(best.model, state)
    mirrors = [axial_ratio(f.model, f.states[own.curve]) for f in rivals if f.model is best.model]
    if mirrors := [other for other in mirrors if (other - 1) * (ratio - 1) < 0]:
        yield note("prolate_or_oblate", ratio=ratio, other=mirrors[0])
    elif abs(math.log(ratio)) < 0.25 and isinstance(best.model, SpheroidModel):
        yield note("shape_or_sizes")
    if "core_shell" in best.model.name and "sld_core" not in best.parameters.given:
        for shell in best.model.particle.shell_slds[:1]:
            core, outer = (abs(state[name] - state["sld_solvent"]) for name in ("sld_core", shell))
            if core < _HOLLOW * outer and own.parameters[shell]["free"]:
                yield note("hollow", share=core / outer)
    if departures.CLUSTERS.name in own.finding.added and max(best.volfractions) < DILUTE:
        yield note("oligomers")


def _crystal(fit: Fit, curve: int) -> Iterator[Note]:
    """If the fit needs a higher peak in S(q) than a fluid has."""
    state = fit.states[curve]
    q = np.linspace(1.0, 6.0, 120) * state["core_ratio"] / fit.radius
    structure = structure_factor(fit.model, fit.curves[curve].particles(fit.chain, q), state)
    if structure[top := int(np.argmax(structure))] >= _FREEZING and 0 < top < q.size - 1:
        yield note("crystal", q=float(q[top]), peak=float(structure[top]), freezing=_FREEZING)


def _of_the_theory(own: Estimates) -> Iterator[Note]:
    fit, values, state = own.finding.fit, own.values, own.state
    model, eta = fit.model, fit.volfractions[own.curve]
    yield from _crystal(fit, own.curve)
    if eta > GLASS:
        yield note("implausible", name="volfraction", value=eta)
    if not _COLLOIDS[0] < (radius := model.particle.extent(values)) < _COLLOIDS[1]:
        yield note("implausible", name="radius", value=radius)
    if (width := max(values[name] for name in model.named(roles.WIDTH))) > WIDEST - 0.1:
        yield note("implausible", name="polydispersity", value=width)
    if model.is_decoupled and model.taus and eta > _MOST_DECOUPLED:
        yield note("decoupling", volfraction=eta, most=_MOST_DECOUPLED)
    low, high = VALIDATED_RATIOS
    if isinstance(model, SpheroidModel) and not low <= (ratio := model.axes(values).ratio) <= high:
        yield note("not_validated", ratio=ratio, low=low, high=high)
    if (depth := state.get("spinodal_depth") or 0.0) > _NEAR_SPINODAL and is_on_diagram(state):
        yield note("near_spinodal", depth=depth)
    for code, text in state_warnings(state, model).items():
        if is_on_diagram(state) or code != "below_critical":
            yield note(code, text=text)
    if values["core_ratio"] < _SWOLLEN and "a free hard radius" in own.finding.added:
        yield note("swollen_core", excess=1 / values["core_ratio"] - 1)


def _of_the_charge(own: Estimates) -> Iterator[Note]:
    finding, spheres = own.finding, own.finding.fit.model.as_spheres(own.values)
    if not own.parameters.get("charge", {}).get("free"):
        return
    most, potential = 4 * math.pi * spheres["radius"] ** 2 / _LEAST_AREA, surface(spheres)[0]
    highest = 10 if finding.options.plain else HIGHEST_POTENTIAL - 0.1
    if spheres["charge"] > most or potential > highest:
        yield note("implausible_charge", charge=spheres["charge"], most=most, potential=potential)
    elif own.parameters["concentration_salt"]["free"]:
        both = (own.parameters[name] for name in ("charge", "concentration_salt"))
        is_vague = any(not e["error"] or e["error"] > 0.3 * e["value"] for e in both)
        if is_vague or abs(own.correlation("charge", "concentration_salt")) > 0.95:
            yield note("charge_or_salt")
    said = {"charge", "concentration_salt"} & finding.options.named
    if finding.options.model == BEST and not said:
        yield note("soft_layer")


def _joined(pairs: Iterable[set[str]]) -> list[set[str]]:
    """The groups that these pairs link."""
    groups: list[set[str]] = []
    for pair in pairs:
        linked = pair.union(*(group for group in groups if group & pair))
        groups = [*(group for group in groups if not group & pair), linked]
    return groups


def _of_the_values(own: Estimates) -> Iterator[Note]:
    """A summary's ranges say most of this themselves."""
    fit, entries = own.finding.fit, own.parameters
    explained = [roles.CHARGE, roles.SALT, roles.AMPLITUDE, roles.CHAIN_LENGTH, roles.UPTURN_POWER]
    if own.is_dilute:
        explained += roles.DILUTE_ROLES
        yield note("dilute")
    keys = {
        n: k for n, k in fit.parameters.keys[own.curve].items() if k in fit.varied and n in entries
    }
    names = [name for name in keys if fit.role(name) not in explained]
    for name in names:
        value, (low, high) = fit.values[keys[name]], fit.varied[keys[name]]
        is_natural = value == low < 0.01 and fit.role(name) in _MAY_VANISH
        if value in (low, high) and not is_natural:
            yield note("at_limit", name=name, limit=value, is_lower=value == low)
    if vague := [name for name in names if entries[name]["error"] is None]:
        yield note("undetermined", names=vague)
    if not own.finding.options.plain:
        return
    for name in (name for name in keys if "upper_bound" in entries[name]):
        yield note("no_adhesion", name=name, most=entries[name]["upper_bound"])
    harmless = {"scale", "volfraction"} if "scale" in fit.parameters.each else set()
    pairs = [{a, b} for a, b in combinations(names, 2) if abs(own.correlation(a, b)) > _CORRELATED]
    if groups := _joined(pair for pair in pairs if pair != harmless):
        yield note("correlated", groups=[[name for name in names if name in g] for g in groups])


def notes_of(own: Estimates) -> Iterator[Note]:
    """With no answer, only what may be its cause."""
    finding = own.finding
    yield from _of_the_reading(own)
    if finding.no_answer:
        yield finding.no_answer
        yield from _crystal(finding.fit, own.curve) if finding.no_answer.code == "no_model" else ()
        yield from (n for n in _of_the_misfit(own) if n.code == "try_best")
        return
    yield from finding.basins[0].minimum.candidate.options.contrast_notes()
    yield from (*_of_the_measurement(own), *_of_the_misfit(own), *_of_the_rivals(own))
    yield from (*_of_the_theory(own), *_of_the_charge(own), *_of_the_values(own))


def per_concentration(finding: Finding) -> Iterator[Note]:
    """If the scales fall as the volume fractions rise, among the files that determine theirs."""
    fit = finding.fit
    rows = zip(fit.volfractions, fit.states, finding.answers, strict=True)
    known = [
        (math.log(eta), math.log(state["scale"]))
        for eta, state, answer in rows
        if state["scale"] > 0
        and (fit.parameters.ratios or answer.ranges["volfraction"][0] > eta / 3)
    ]
    etas, scales = np.reshape(known, (-1, 2)).T
    can_tell = "scale" in fit.parameters.each and etas.size > 1 and np.ptp(etas) > math.log(1.4)
    if can_tell and -1.5 < np.polyfit(etas, scales, 1)[0] < -0.6:
        yield note("per_concentration")


def other_tau(finding: Finding) -> Iterator[Note]:
    """If the best fit gives one file an adhesion of its own."""
    best = finding.best
    for odd in finding.basins[0].minimum.odd_curves:
        own, rest = (best.states[n].get("adhesion", 0.0) for n in (odd, odd - 1))
        yield note("other_tau", file=best.data[odd].name, adhesion=own, others=rest)
