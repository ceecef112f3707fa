"""What is known of each curve once its fit is finished."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any

import numpy as np

from .. import __version__
from ..common.numbers import Array, Values, finite_or_none
from ..common.progress import announce
from ..fitting.columns import components_of, curve_of, in_sasview
from ..fitting.fit import Fit
from ..fitting.multiple_scattering import PATH_LENGTH, mean_scatterings
from ..fitting.noise import noise_of
from ..fitting.objective import GLANCE
from ..fitting.profile import Profile, at_zero, for_each_curve
from ..hosts.catalogue import model_named
from ..hosts.stored_shape import is_own_shape, stored_model
from ..models.model import AnyFluid, Model
from ..models.roles import ADHESION, RADIUS, SCALE, WIDTH
from ..models.state import AMOUNTS, measured_state
from ..models.terms import SCATTERINGS
from ..models.theory import CENTRES, WEIGHTS
from .command import command_for, with_command, without_repeats
from .compare import UNDECIDED, compare
from .estimates import Estimates, is_dilute, is_on_diagram
from .finding import Finding
from .options import FitOptions
from .statistics import ONE_SIDED_95, describes
from .stickiness import Stickiness
from .verdict import Notice
from .wide_well import changes_with_a_well

_PACKAGES = ("sasmodels", "bumps", "scipy")
_OF_A_MISFIT = "beam_stop", "low_q", "stray_points", "other_tau"  # a better fit disproves them
_WIDTHS = "dq", "slit_length", "slit_width"
_MIXED = 1.2  # Gelman and Rubin's R

Entries = dict[str, dict[str, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    file: str
    model: str
    chisq_reduced: float
    parameters: Entries
    state: dict[str, Any]
    warnings: list[str]
    data: dict[str, Any]
    options: dict[str, Any]
    versions: dict[str, str]
    comparison: dict[str, Any] | None = None
    credible_intervals: Entries | None = None
    stickiness: dict[str, Any] | None = None
    added: list[str] | None = None
    labels: dict[str, Any] | None = None
    series: dict[str, Any] | None = None
    warning_codes: list[str] | None = None
    covariance: dict[str, dict[str, float | None]] | None = None
    curve: dict[str, Array] | None = None
    components: dict[str, Array] | None = None
    sizes: dict[str, Any] | None = None
    _samples: dict[str, Array] | None = field(default=None)
    """DREAM's, for its figure. They are not stored."""
    better_fit: dict[str, Any] | None = None
    alternatives: list[dict[str, Any]] | None = None
    resolution: dict[str, Array] | None = None
    shape: dict[str, Any] | None = None
    """What the report needs of a user's own shape."""

    @property
    def values(self) -> dict[str, float]:
        """Every parameter of the model, ready for sasmodels. `curve` has the whole fit."""
        own = model_of(self).parameters
        return {name: entry["value"] for name, entry in self.parameters.items() if name in own}

    @property
    def fluid(self) -> AnyFluid:
        """The fitted state, for g(r) and the rest of the theory."""
        model, is_sesans = model_of(self), self.data["resolution"] == "SESANS"
        values: dict[str, Any] = model.defaults | {
            n: e["value"] for n, e in self.parameters.items()
        }
        if self.sizes:
            values |= {CENTRES: self.sizes["radius"], WEIGHTS: np.array(self.sizes["volume"])}
        return model.fluid(values, 0.0 if is_sesans else self.data["range"][1])


def model_of(result: Result) -> Model:
    """It never loads a user's own shape merely to show the result."""
    if not is_own_shape(shape := result.options.get("shape")):
        return model_named(result.model, shape)
    values = {name: entry["value"] for name, entry in result.parameters.items()}
    volume = result.state.get("particle_volume")
    return stored_model(result.model, str(shape), values, volume, result.shape)


@dataclass(frozen=True)
class Failure:
    file: str
    error: str


def _entries(part: Fit, errors: Values, values: Values) -> Entries:
    entries: Entries = {}
    known = part.model.known
    for name in (name for name in part.values if name in known and name in values):
        error = errors.get(name, math.inf)
        if part.role(name) is SCALE and part.values[name]:  # an earlier fit's may be another level
            error *= values[name] / part.values[name]
        entries[name] = {
            "value": values[name],
            "error": finite_or_none(error),
            "free": name in errors,
        }
        if name in errors:
            entries[name]["range"] = [finite_or_none(end) for end in part.varied[name]]
    return entries


def _parameters(found: Finding, curve: int, estimates: Estimates, is_joint: bool) -> Entries:
    """A value that was fitted earlier and then held has its error from that fit."""
    values, parameters = estimates.part.values, found.fit.parameters
    entries = _entries(estimates.part, estimates.errors, values)
    for fit in found.earlier:
        errors, _ = fit.covariance.of_curve(curve, noise_of(fit).for_comparing)
        for name, entry in _entries(fit.parts[curve], errors, values).items():
            if not entries[name]["free"] and fit.role(name) is not ADHESION:
                entries[name] = entry
    if PATH_LENGTH.name in values:  # which the user knows only by what it does to each curve
        error, own = (
            finite_or_none(estimates.derived_errors[SCATTERINGS.name]),
            estimates.scatterings,
        )
        entries[SCATTERINGS.name] = {"value": own, "error": error, "free": True}
        entries[SCATTERINGS.name]["range"] = [SCATTERINGS.low, SCATTERINGS.high]
    means = found.sizes["by_number"].values() if found.sizes else ()
    for name, entry in zip(parameters.with_role(entries, RADIUS, WIDTH), means, strict=False):
        entries[name] = entry | {"free": True, "range": [0.0, None]}
    for name, bound in estimates.upper_bounds.items():
        entries[name]["upper_bound"] = bound
    for name in entries if is_joint else ():
        entries[name]["shared"] = name in values and name not in {
            *parameters.each,
            *parameters.ratios,
        }
    return entries


def _covariance(entries: Entries, estimates: Estimates) -> dict[str, dict[str, float | None]]:
    """None where it is not known, as between values from different stages of a fit."""
    places = {name: n for n, name in enumerate(estimates.errors)}
    errors = {name: entry["error"] or math.nan for name, entry in entries.items() if entry["free"]}

    def between(a: str, b: str) -> float | None:
        is_known = a in places and b in places
        correlation = estimates.correlation[places[a], places[b]] if is_known else math.nan
        return finite_or_none(errors[a] * errors[b] * (1.0 if a == b else correlation))

    return {a: {b: between(a, b) for b in errors} for a in errors}


def _upper_bound(fit: Fit, key: str, noise: float) -> float | None:
    """At 95%, if this fit alone finds the adhesion consistent with zero."""
    decisive = (UNDECIDED + 2) * noise  # the gain at which --compare too would reject hard spheres
    if fit.varied[key][0] > 0 or at_zero(fit, [key]).chisq - fit.chisq > decisive:
        return None
    return Profile(fit, key, fit.chisq + ONE_SIDED_95 * noise).upper_bound()


def _upper_bounds(fit: Fit, noise: float) -> Iterator[Values]:
    """For each curve, by name."""
    if any(curve.quick is not curve for curve in fit.curves):
        fit = fit.changed().refit(effort=GLANCE)
    adhesions = fit.free(ADHESION)
    shared = {key: _upper_bound(fit, key, noise) for key in fit.parameters.shared(adhesions)}
    views = [(fit, 0)] * len(fit.curves) if len(shared) == len(adhesions) else for_each_curve(fit)
    for view, n in views:
        keys = {name: key for name, key in view.parameters.keys[n].items() if key in view.varied}
        own = (name for name in fit.with_role(keys, ADHESION) if name not in shared)
        bounds = shared | {name: _upper_bound(view, keys[name], noise) for name in own}
        yield {name: bound for name, bound in bounds.items() if bound}


def _estimates(found: Finding, verdicts: Sequence[Stickiness]) -> Iterator[Estimates]:
    fit, noise, model = found.fit, noise_of(found.fit), found.fit.model
    errors = [fit.covariance.of_curve(n, noise.for_errors) for n in range(len(fit.curves))]
    for own, _ in errors:
        own |= dict.fromkeys(own.keys() & found.undetermined, math.inf)
    dilute = [is_dilute(part, own) for part, (own, _) in zip(fit.parts, errors, strict=True)]
    if fit.parameters.shared(fit.free(ADHESION)):  # one dense file fixes it for all
        dilute = [all(dilute)] * len(dilute)

    found_earlier = bool(found.earlier or found.sizes)

    def derive(state: Values) -> dict[str, float | None]:
        found = measured_state(model, state)
        if found_earlier:  # the sizes are held here, so their errors would be missing
            found = {key: value for key, value in found.items() if key not in AMOUNTS}
        if PATH_LENGTH.name in state:
            found[SCATTERINGS.name] = mean_scatterings(fit.chain, fit.curves[0], state)
        return found

    derived = fit.covariance.derived(derive, noise.for_errors)
    bounds = _upper_bounds(fit, noise.for_comparing)
    for n, part in enumerate(fit.parts):
        yield Estimates(
            part,
            *errors[n],
            next(derived),
            next(bounds),
            dilute[n] or found.has("too_dilute"),
            verdicts[n] if verdicts else None,
            "scale" in fit.parameters.each,
            found.undetermined,
        )


def _better_fit(
    fit: Fit, curve: int, files: Sequence[str] | None, options: FitOptions
) -> dict[str, Any]:
    return {
        "model": fit.model.name,
        "chisq_reduced": fit.chisq_reduced,
        "describes_data": describes(fit),
        "values": {
            n: fit.states[curve][n] for n in fit.model.parameters if fit.role(n) is not SCALE
        },
        "command": files and command_for(fit, options, files),
    }


def results(
    found: Finding,
    verdicts: Sequence[Stickiness],
    options: FitOptions,
    command: tuple[Sequence[str] | None, FitOptions],
    leading: Sequence[Notice],
) -> list[Result]:
    """`options` are those of these curves, and `command` has all files, if any, with theirs."""
    announce("errors")
    every, posteriors = list(_estimates(found, verdicts)), []
    if options.dream:
        from ..fitting.dream import sample_posterior  # bumps takes longer to import than a fit

        posteriors = sample_posterior(found.fit, noise_of(found.fit).for_errors)
    is_any_on_diagram = any(is_on_diagram(estimates.state) for estimates in every)
    wells = changes_with_a_well(found.fit) if is_any_on_diagram else None
    versions = {"shs-msa-plugin": __version__, **{n: metadata.version(n) for n in _PACKAGES}}
    common, stored, made = [*options.notices(), *found.warnings], options.as_json(), []
    for n, estimates in enumerate(every):
        part, data, state = estimates.part, estimates.part.data[0], estimates.state
        state |= {"with_well": wells[n]} if wells and is_on_diagram(state) else {}
        posterior, model = posteriors[n] if posteriors else None, part.model
        read = (Notice("reading", note) for note in data.notes)
        own = () if found.has("no_particles") else estimates.notices()
        notices = [*leading, *read, *common, *own]
        if found.better and describes(found.better):
            notices = [notice for notice in notices if notice.code not in _OF_A_MISFIT]
        if posterior and not posterior.mixing < _MIXED:
            text = f"The DREAM chains have not mixed (R = {posterior.mixing:.2f}), so its intervals"
            notices.append(Notice("dream", f"{text} are rough."))
        entries = _parameters(found, n, estimates, options.together)
        stickiness = verdicts[n].as_json(model, part.values, state) if verdicts else None
        if stickiness:
            stickiness["reason"] = without_repeats(stickiness["reason"], options)
        notices = [
            Notice(c, said) for c, text in notices if (said := without_repeats(text, options))
        ]
        notices = [with_command(notice, command[1], command[0]) for notice in notices]
        result = Result(
            file=data.file,
            model=model.name,
            chisq_reduced=part.chisq_reduced,
            parameters=entries,
            state=state,
            warnings=[notice.text for notice in notices],
            data=data.summary() | in_sasview(part),
            options=stored,
            versions=versions,
            comparison=compare(part) if options.compare else None,
            credible_intervals=posterior.intervals if posterior else None,
            stickiness=stickiness,
            added=list(found.added) if stickiness else None,
            labels=options.labels(n) or None,
            warning_codes=[notice.code for notice in notices],
            covariance=_covariance(entries, estimates),
            curve=curve_of(part, options.together),
            components=components_of(part),
            sizes=found.sizes,
            resolution={n: getattr(data, n) for n in _WIDTHS} if data.is_smeared else None,
            better_fit=_better_fit(found.better, n, *command) if found.better else None,
            _samples=posterior.samples if posterior else None,
        )
        made.append(result)
    return made
