"""Whether the fits can carry a verdict: if they describe the data, with a state of this theory."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from ..fitting.fit import Fit
from ..models.catalogue import paired
from ..models.model import STICKY
from ..models.roles import ADHESION, CLOSURE, RADIUS, SCALE, VOLFRACTION, WELL_WIDTH, WIDTH
from ..models.state import baxter_taus
from . import diagnostics
from .alternatives import HARD_RADIUS
from .diagnostics import DILUTE
from .finding import Finding
from .options import FitOptions
from .statistics import TWO_SIGMA, describes, has_misfit, is_poor, quoted
from .trial import Trial
from .verdict import Doubt, Notice

_SHOWN_FAULTS = "crystal", "stray_points", "low_q", "beam_stop"
_FIRST_MINIMUM = 4.5  # in q·radius, of a sphere


def _poor_fit(found: Finding, trial: Trial) -> Doubt:
    worst = trial.sticky.worst
    notices = diagnostics.crystal(worst) or diagnostics.stray_points(worst)
    causes = [note.text for note in notices or found.notes if note.code in _SHOWN_FAULTS]
    if found.has("two_concentrations"):
        causes = [note.text for note in found.notes if note.code == "two_concentrations"]
    where = f", least of all {worst.data[0].name}" if len(found.fit.curves) > 1 else ""
    why = " ".join(causes) or diagnostics.worst_region(worst)
    what = "particles of this shape" if found.fit.model.particle.shape else "spheres"
    return Doubt("poor_fit", f"No hard or sticky {what} describe the data{where}. {why}".strip())


def _implausible(found: Finding, trial: Trial) -> Iterator[Doubt]:
    """Of the simplest fit that suffices, and of the one that is reported."""
    explanation = trial.explanation.fit
    opening = (
        "The fit has values that the theory cannot support, so they may stand for a wrong shape."
    )
    if fault := HARD_RADIUS.fault(explanation):
        yield Doubt("implausible", f"{opening} It needs {fault}.")
    for n, (part, reported) in enumerate(zip(explanation.parts, found.fit.parts, strict=True)):
        notices = diagnostics.implausible(reported) or diagnostics.implausible(part)
        for notice in (notices or diagnostics.crystal(part))[:1]:
            yield Doubt("implausible", f"{opening} {notice.text}", curves=[n])
    if found.has("unphysical_rival") and not describes(found.fit):
        text = f"The fit is poor ({quoted(found.fit)}), and only an implausible one does better."
        yield Doubt("implausible", text)


def _short_range(fit: Fit, baseline: Fit) -> Iterator[Doubt]:
    """Short of the first minimum of P(q), other sizes can make up for any interaction."""
    reach = max(data.x[-1] for data in fit.data) * fit.radius
    if reach < _FIRST_MINIMUM and baseline.free(RADIUS, WIDTH) and not fit.has_sesans:
        text = (
            f"The data end at q times radius = {reach:.2g}, before the first minimum of the form "
            f"factor at {_FIRST_MINIMUM}. So they cannot tell the sizes from the interactions. "
            "Fit a wider range of q, or give the sizes if you know them."
        )
        yield Doubt("short_range", text, "short_range")


def _oligomers(trial: Trial) -> Iterator[Doubt]:
    """If particles in a few fixed clusters, which are too dilute to meet, fit as well.

    That is the limit of ever fewer and stickier particles. A correction C(q) already has it.
    """
    fit = trial.sticky
    allowed = ([fit.model.volfraction(state) for state in test.states] for test in trial.tests)
    densest = max(min([eta, *etas]) for eta, etas in zip(fit.volfractions, allowed, strict=True))
    if densest >= DILUTE or fit.chain.has("correction"):
        return
    start = fit.as_model(paired(fit.model.particle, STICKY))
    parameters = replace(start.parameters, ratios={}).unshare(
        "scale", *fit.model.named(VOLFRACTION)
    )
    fixed = dict.fromkeys(parameters.named(CLOSURE, WELL_WIDTH), 0.0)
    for keys, state, eta in zip(parameters.keys, fit.states, fit.volfractions, strict=True):
        fixed |= {keys[name]: 1e-5 * state[name] / eta for name in fit.model.named(VOLFRACTION)}
    free = dict.fromkeys([*parameters.named(SCALE), *start.free(ADHESION)], (0.0, math.inf))
    stickier = {k: start.values[k] * max(fit.volfractions) / 1e-5 for k in start.free(ADHESION)}
    clusters = start.refit(
        parameters.fix(**fixed).vary(**free), starts=[{**start.values, **stickier}]
    )
    # Beside a best fit that is not dilute, they count only if they are within its 95% region.
    is_allowed = clusters.chisq < fit.chisq + TWO_SIGMA * trial.noise
    if is_allowed or max(fit.volfractions) < DILUTE and not trial.beats(fit, clusters):
        text = (
            "Some of the particles touch each other. But a very dilute sample with a few permanent "
            "dimers or clusters fits as well as an attraction does, so the data give no tau. "
            "Measure a dilution series: an attraction grows with the concentration, and clusters "
            "do not."
        )
        yield Doubt("oligomers", text, "oligomers")


def _beyond_baxter(fit: Fit) -> Iterator[Doubt]:
    """The paper's closure then gives no τ, and under Baxter's the fit ends at his limit."""
    text = (
        "The fit needs a stronger attraction than Baxter's theory has a solution for at this "
        "volume fraction, so it gives no tau. The particles may have formed clusters or a gel."
    )
    for n, state in enumerate(fit.states):
        is_at_limit = (fit.model.depth(state) or 0.0) > 0.999  # as near as a fit comes
        if is_at_limit or None in baxter_taus(fit.model, state).values():
            yield Doubt("beyond_baxter", text, curves=[n])


def doubts_of_support(found: Finding, baseline: Fit) -> Iterator[Doubt]:
    if not (trial := found.trial):
        return
    if not trial.rivals.can_test:
        yield Doubt(
            "not_tested", "The model or the options leave no adhesion to compare with zero."
        )
    elif not describes(trial.sticky):
        yield _poor_fit(found, trial)
    else:
        yield from _implausible(found, trial)
        yield from _short_range(found.fit, baseline)
        if trial.needs_adhesion:
            yield from _oligomers(trial)
            yield from _beyond_baxter(found.fit)


def advice_for(found: Finding, baseline: Fit, options: FitOptions) -> Notice | None:
    """Where the model fails and no fit that was run mends it, only trying others can tell why."""
    is_mended = any((note.code or "").startswith(("try_", "beam_stop")) for note in found.notes)
    if is_mended or found.has("no_particles") or options.sizes or options.compare:
        return None
    is_doubted = any(doubt.kind in ("implausible", "may_repel") for doubt in found.doubts)
    is_failed = is_poor(found.fit) and has_misfit(found.fit) or found.has("not_spheres")
    if not (is_failed or is_doubted or found.added and not describes(baseline)):
        return None
    text = "The particles may have another shape or interaction. Let --model best look for it."
    return Notice("try_best", text)
