"""The verdict of a dilution series, which allows the particles any form factor.

Whatever is wrong with the form factor is the same at every concentration, and interactions are not.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ..common.numbers import Values
from ..common.progress import announce
from ..fitting.correction import MOST_INCOHERENT, Correction, PerVolume
from ..fitting.fit import Fit
from ..fitting.multiple_scattering import MultipleScattering
from ..fitting.objective import CLOSE
from ..fitting.search import searched
from ..models.catalogue import (
    ADHESION,
    BACKGROUND,
    CORE_RATIO,
    INCOHERENT,
    RADIUS,
    SCALE,
    SLD,
    THICKNESS,
    VOLFRACTION,
    WIDTH,
    largest_radius,
    role_of,
    total_volfraction,
    with_role,
)
from . import virial
from .alternatives import A_FEW_LARGER, EXTRA_TERMS, HARD_RADIUS, RESCATTERED, without_adhesion
from .diagnostics import DILUTE, Notice
from .result import curve_of
from .rivals import Rivals
from .statistics import beats, describes, is_poor, least_noise, noise_of
from .stickiness import DETECTED, NOT_DETECTED, Stickiness
from .verdict import Finding, judged

CORRECTED = "a correction to the form factor"
ONLY_TWO = "it has fewer than three distinct concentrations"
TOO_DILUTE = "it is too dilute for S(q) to have a peak"
# Below this volume fraction S(q) has next to no peak. With any form factor and free scales, hard
# spheres then look like attracting ones whose concentrations run the other way.
WEAK_STRUCTURE = 0.12
_SHARE = INCOHERENT.names
_WIDE_KNOTS = 8.0  # too far apart to follow a form factor's ripples, which need a spacing of 1
_SPARE = 10  # degrees of freedom: for the ends of C, the other additions, and a test of the fit
_NARROWEST = 2.0  # the highest concentration over the lowest
_APART = 0.1  # of their difference: nearer concentrations count as one
# The adhesion that ellipsoids and errors of scale imitate. Mixed contrasts and sizes add to it.
IMITATED, _IMITATED_BY_INCOHERENCE = 0.1, 0.5
MARGIN = 0.015  # the method's own error in adhesion; docs/validation.md has both
_WEAK_ADHESION = 0.02  # a second start, since spheres may take a wrong shape for adhesion
_USUAL, _NO_B2 = 0.2, 1 / 3  # a volume fraction to start from, and the adhesion at which B₂ is 0
_NOTABLE_SHARE = 0.04
_MATTERS = 4.0  # in χ²: at 2σ, multiple scattering already shifts the volume fractions


def why_no_correction(fit: Fit) -> str | None:
    """Why the curves cannot share one C(q), if so."""
    if fit.has_sesans:
        return "it holds SESANS data"
    parameters = fit.parameters
    for name in (n for n in parameters.names if n in parameters.each and not role_of(n).is_own):
        keys = [own[name] for own in parameters.keys]
        differs = keys[0] in fit.varied or len({fit.values[key] for key in keys}) > 1
        if differs and role_of(name) is not SCALE:
            return f"its files differ in {'contrast' if role_of(name) is SLD else name}"
    # C may take a coefficient for each point of one curve
    return "it has too few points" if fit.dof < fit.points / len(fit.curves) + _SPARE else None


def has_free_levels(fit: Fit) -> bool:
    """Whether only the shape of S(q) tells the volume fractions."""
    return len(with_role(fit.varied, SCALE)) > 1 and bool(with_role(fit.varied, VOLFRACTION))


def why_too_alike(volfractions: Iterable[float]) -> str | None:
    """Why these concentrations cannot tell interactions from the form factor, if so."""
    low, *middle, high = sorted(volfractions)
    if high < _NARROWEST * low:
        return f"its concentrations span less than a factor of {_NARROWEST:g}"
    if not any(_APART < (eta - low) / (high - low) < 1 - _APART for eta in middle):
        return ONLY_TWO
    return None


def why_no_series(asked: Fit, nearest: Fit) -> str | None:
    """Why these curves are no dilution series, if so. `nearest` has a C if they need one."""
    if why_not := why_no_correction(asked):
        return why_not
    etas, has_shape = list(map(total_volfraction, nearest.states)), nearest is not asked
    is_open = has_free_levels(asked) and (has_shape or not nearest.parameters.ratios)
    if is_open and (max(etas) < WEAK_STRUCTURE or has_shape and virial.explains_better(nearest)):
        return TOO_DILUTE
    return why_too_alike(etas)


def _scales(fit: Fit, values: Values, power: int) -> dict[str, float]:
    """Each curve's own scale, times a power of its volume fraction."""
    etas = (total_volfraction(fit.parameters.state(values, n)) for n in range(len(fit.curves)))
    keys = (keys["scale"] for keys in fit.parameters.keys)
    return {key: values[key] * eta**power for key, eta in zip(keys, etas, strict=True)}


def _denser(base: Fit, start: Fit) -> list[Values]:
    """A wrong shape can pass for few particles that stick hard. These have the same η·B₂."""
    share = max(map(total_volfraction, start.states)) / _USUAL
    values = {key: start.values[key] / share for key in with_role(base.varied, VOLFRACTION)}
    if not values or not 0 < share < WEAK_STRUCTURE / _USUAL:
        return []
    for key in with_role(base.varied, ADHESION):
        values[key] = _NO_B2 + share * (start.values[key] - _NO_B2)
    return [{**start.values, **values}]


def _with_correction(base: Fit, starts: Sequence[Fit], knot_spacing: float) -> Fit:
    parameters, values = base.parameters, dict(starts[0].values)
    has_backgrounds = bool(with_role(base.varied, BACKGROUND))
    correction = Correction(base.data, largest_radius(values), has_backgrounds, knot_spacing)
    levels = {key: values[key] for key in parameters.named(SCALE)}
    if len(with_role(base.varied, SCALE)) > 1:
        parameters = parameters.add(PerVolume())
        levels = levels if PerVolume() in starts[0].chain.stages else _scales(base, values, 1)
    # C sets the level, and can imitate any contrast
    fixed = {key: {**values, **levels}[key] for key in [*parameters.named(SLD), next(iter(levels))]}
    parameters = parameters.fix(**fixed).add(correction)
    parameters = parameters.fix(**{_SHARE: 0.0}) if knot_spacing > 1 else parameters
    weak = {**values, **dict.fromkeys(with_role(base.varied, ADHESION), _WEAK_ADHESION)}
    others = [weak, *_denser(base, starts[0])] if knot_spacing > 1 else [weak]
    points = [{**start, **levels} for start in (*others, *(fit.values for fit in starts))]
    return base.refit(parameters, starts=points).polished()


def _with_larger(sizes: Fit) -> Fit | None:
    """They interact otherwise than the rest, which no C can express. With one scale for all
    curves that matters little, since the levels then give the volume fractions."""
    if PerVolume() not in sizes.chain.stages or not A_FEW_LARGER.change(sizes):
        return None
    unlike = sizes.refit(sizes.parameters.vary(**{_SHARE: (0.0, MOST_INCOHERENT)}))
    mixed = (A_FEW_LARGER.change(unlike) or unlike).refit()
    is_few = mixed.values["larger_share"] < 0.99 * mixed.varied["larger_share"][1]
    return mixed if is_few and beats(mixed, unlike, noise_of(mixed).for_verdict) else None


def corrected(spheres: Fit) -> Finding:
    """C could imitate any size, so all but the hard radius are fixed.

    Where spheres fit poorly, the sizes come from a fit whose knots are too far apart for that.
    """
    announce("imperfect particles")
    is_wrong = is_poor(spheres, least_noise(spheres.has_errors))
    sizes = _with_correction(spheres, [spheres], _WIDE_KNOTS) if is_wrong else spheres
    base, added = spheres, [CORRECTED]
    if is_wrong and (mixed := _with_larger(sizes)):
        sizes, base = mixed, A_FEW_LARGER.change(spheres) or spheres
        base = base.changed(base.parameters.fix(larger_ratio=mixed.values["larger_ratio"]))
        added.append(A_FEW_LARGER.label)
    elif freed := HARD_RADIUS.change(spheres):
        base, added = freed, [*added, HARD_RADIUS.label]
    roles = WIDTH, THICKNESS, *[RADIUS] * bool(with_role(base.varied, CORE_RATIO))
    fixed = {key: sizes.values[key] for key in base.parameters.named(*roles)}
    fit = _with_correction(base.changed(base.parameters.fix(**fixed)), [sizes, spheres], 1.0)
    return Finding(fit, added=added, earlier=[sizes, spheres])


def closest(spheres: Fit) -> Finding:
    """With free scales, a wrong shape can drive every file to a high volume fraction."""
    found, keys = corrected(spheres), with_role(spheres.varied, VOLFRACTION)
    if not has_free_levels(spheres) or min(map(total_volfraction, spheres.states)) < WEAK_STRUCTURE:
        return found
    if not is_poor(found.fit) or any(spheres.varied[key][0] >= DILUTE for key in keys):
        return found
    thin = spheres.parameters.vary(**{key: (spheres.varied[key][0], DILUTE) for key in keys})
    start = spheres.changed().at(searched(spheres.changed(thin)).values)
    return min(found, corrected(start), key=lambda finding: finding.fit)


def reported(found: Finding, asked: Fit) -> Finding:
    """A corrected fit, with true scales and a word on its correction."""
    fit = _levelled(found.fit, asked)
    return replace(found, fit=fit, notices=[*found.notices, _departure(fit, asked)])


def too_dilute(found: Finding, asked: Fit) -> Finding:
    """A corrected fit, whose volume fractions and adhesion mean nothing."""
    notice = Notice(
        "too_dilute",
        "The series is too dilute to give a volume fraction or tau, since its particles are not "
        "perfect spheres. Give the concentrations with --each concentration=... to get the "
        "interaction coefficient k. If you know the highest volume fraction, --fix volfraction=... "
        "adds B2 and tau.",
    )
    return reported(replace(found, is_dilute=True), asked).undecided(notice)


def _rivals(fit: Fit) -> Rivals:
    """C stands for other sizes and shapes, but not for aggregates or chains.

    More freedom is not safer here, so those are tried only where the fit is poor.
    """
    share = max(fit.values[_SHARE] - 2 * fit.covariance.errors[_SHARE], 0.0)
    terms = EXTRA_TERMS if is_poor(fit) or not fit.has_errors else ()
    return Rivals(fit, terms, imitated=round(IMITATED + _IMITATED_BY_INCOHERENCE * share, 2))


def _simpler(asked: Fit, best: Fit, added: Sequence[str]) -> Iterator[tuple[Fit, list[str]]]:
    """Spheres with the same additions, then with a free hard radius or a C of few knots too."""
    spheres = asked if with_role(best.varied, ADHESION) else without_adhesion(asked) or asked
    rows = [row for row in (A_FEW_LARGER, RESCATTERED, *EXTRA_TERMS) if row.label in added]
    # the larger particles came before the extra terms, and may only have stood for one
    is_doubtful = A_FEW_LARGER in rows and rows[-1] in EXTRA_TERMS
    starts = asked.values, best.values
    for kept in [rows[1:], rows] if is_doubtful else [rows]:
        fit = reduce(lambda fit, row: row.change(fit) or fit, kept, spheres).refit(starts=starts)
        yield fit, (labels := [row.label for row in kept])
    if freed := HARD_RADIUS.change(fit):
        yield freed.refit(starts=starts), [HARD_RADIUS.label, *labels]
    if PerVolume() in best.chain.stages:  # many knots and free scales blur the volume fractions
        yield _with_correction(fit, [fit, best], _WIDE_KNOTS), [CORRECTED, *labels]


def _levelled(fit: Fit, asked: Fit) -> Fit:
    """With true scales, and C at 1 where q is low if they are free to make it so."""
    curve, parameters, values = curve_of(fit.parts[0], is_joint=True), fit.parameters, fit.values
    low = max(3, np.sum(curve["q"] * largest_radius(values) < 2))
    level = float(np.median(curve["correction"][:low])) or 1.0
    scales = {key: values[key] for key in with_role(asked.varied, SCALE)}
    if PerVolume() in fit.chain.stages:  # the densest has the scale that is best known
        densest = int(np.argmax([total_volfraction(state) for state in fit.states]))
        parameters = parameters.remove(PerVolume()).vary(**{k: asked.varied[k] for k in scales})
        scales, fixed = _scales(fit, values, -1), [parameters.keys[densest]["scale"]]
    else:
        fixed = [key for key in scales if key not in fit.varied]
    values = {**values, **{key: scale * level for key, scale in scales.items()}}
    return fit.changed(parameters.fix(**{key: values[key] for key in fixed})).at(values)


def _departure(fit: Fit, asked: Fit) -> Notice:
    curves = [curve_of(part, is_joint=True) for part in fit.parts]
    q, factor = (np.concatenate([curve[name] for curve in curves]) for name in ("q", "correction"))
    worst, share = np.nanargmax(np.abs(factor - 1)), fit.values[_SHARE]
    incoherent = f"Also, {share:.0%} of it is incoherent, as if the particles differ in contrast. "
    incoherent = incoherent if share > _NOTABLE_SHARE else ""
    return Notice(
        "not_spheres",
        "The particles are not homogeneous spheres of these sizes, or the resolution is not as "
        f"stated: their form factor differs by up to {factor[worst] - 1:+.0%}, at q = "
        f"{q[worst]:.2g}. {incoherent}The fit corrects for that, which "
        f"lowers reduced chi2 from {asked.chisq_reduced:.3g} to {fit.chisq_reduced:.3g}. The "
        "radius and polydispersity are those of the most similar spheres. Their errors, and those "
        "of the backgrounds, are therefore too small.",
    )


def _with_leeway(verdict: Stickiness, best: Fit, spheres: Fit) -> Stickiness:
    """With how far the volume fractions may be from those of homogeneous spheres."""
    if verdict.verdict != DETECTED or not (keys := with_role(best.varied, VOLFRACTION)):
        return verdict
    key = max(keys, key=spheres.values.__getitem__)
    error = best.covariance.errors[key] * noise_of(best).for_comparing ** 0.5
    leeway = (abs(best.values[key] - spheres.values[key]) + 2 * error) / spheres.values[key]
    amount = f"by {leeway:.0%}" if leeway < 1 else "altogether"
    words = f"If they are not perfect spheres, the volume fractions are uncertain {amount}."
    return replace(verdict, reason=f"{verdict.reason} {words}")


def _without_multiple_scattering(fit: Fit) -> Fit:
    return fit.refit(fit.parameters.remove(MultipleScattering(is_one_cell=True)))


def judged_by_dilution(asked: Fit, spheres: Fit, first: Finding) -> Finding:
    """The verdict allows for everything, but the fit to report has only what the data need.

    `spheres` is the asked fit with multiple scattering, unless the user has said what there is.
    """
    found = judged(_rivals(first.fit))
    verdicts = [replace(verdict, margin=MARGIN) for verdict in found.verdicts]
    best, noise, notices, added = found.fit, noise_of(found.fit).for_comparing, [], [*found.added]
    announce("the particles' form factor")
    if verdicts[0].verdict == NOT_DETECTED and (hard := without_adhesion(best)):
        # A free adhesion would trade with the hard radius, and take the volume fractions along.
        best = hard.refit().polished()
        text = (
            "The values are those of hard spheres. If there is weak adhesion after all, the hard "
            "radius and the volume fractions are larger."
        )
        notices.append(Notice("held_hard", text))
    if has_free_levels(asked) and not describes(best):
        # The incoherent share then stands for the theory's error, and skews the volume fractions.
        best = best.refit(best.parameters.fix(**{_SHARE: 0.0}), effort=CLOSE).polished()
    simplest, labels = asked, []
    if spheres is not asked:
        single = _without_multiple_scattering(best)
        if not beats(found.fit, spheres, noise) and beats(spheres, asked, noise):
            simplest, labels = spheres, [RESCATTERED.label]
        if labels or best.chisq < single.chisq - _MATTERS * noise:
            added.insert(0, RESCATTERED.label)
        else:
            best = single
    if not beats(found.fit, simplest, noise):
        verdicts = [_with_leeway(verdict, found.fit, simplest) for verdict in verdicts]
        return Finding(simplest.polished() if labels else asked, verdicts, labels)
    added = [*first.added, *added]
    sufficient = (pair for pair in _simpler(asked, best, added) if not beats(best, pair[0], noise))
    fit, added = next(sufficient, (best, added))
    if CORRECTED not in added:
        return Finding(fit.polished(), verdicts, added, notices)
    return reported(Finding(fit, verdicts, added, notices, first.earlier), asked)
