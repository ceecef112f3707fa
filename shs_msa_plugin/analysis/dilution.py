"""The verdict of a dilution series, which allows the particles any form factor.

Whatever is wrong with the form factor is the same at every concentration, and interactions are not.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ..common.progress import announce
from ..common.words import percent
from ..fitting.chain import INCOHERENT_SHARE
from ..fitting.corrected import (
    FINE_KNOTS,
    WEAK_STRUCTURE,
    WIDE_KNOTS,
    correction_of,
    levelled,
    with_correction,
)
from ..fitting.correction import MOST_INCOHERENT, PerVolume
from ..fitting.fit import Fit
from ..fitting.multiple_scattering import MultipleScattering
from ..fitting.noise import least_noise, noise_of
from ..fitting.objective import CLOSE
from ..fitting.search import searched
from ..models.roles import (
    ADHESION,
    CORE_RATIO,
    RADIUS,
    RATIO,
    SCALE,
    SLD,
    THICKNESS,
    VOLFRACTION,
    WIDTH,
    name_of,
)
from . import virial
from .alternatives import A_FEW_LARGER, EXTRA_TERMS, HARD_RADIUS, RESCATTERED, without_adhesion
from .diagnostics import DILUTE, limit_reached
from .finding import Finding
from .rivals import Rivals
from .statistics import TWO_SIGMA, Candidate, beats, describes, is_poor, simplest
from .verdict import Doubt, Notice

CORRECTED = "a correction to the form factor"
ONLY_TWO = "it has fewer than three distinct concentrations"
TOO_DILUTE = "it is too dilute for S(q) to have a peak"
THIRD_NEEDED = Notice(
    "two_concentrations",
    "Two concentrations cannot tell the particles' shape from their interactions. Measure a third, "
    "well apart from both, and the fit will allow for any shape.",
)
_SPARE = 10  # degrees of freedom: for the ends of C, the other additions, and a test of the fit
_NARROWEST = 2.0  # the highest concentration over the lowest
_APART = 0.1  # of their difference: nearer concentrations count as one
# The adhesion that ellipsoids and errors of scale imitate. Mixed contrasts and sizes add to it.
IMITATED, _IMITATED_BY_INCOHERENCE = 0.1, 0.5
MARGIN = 0.015  # the method's own error in adhesion; docs/validation.md has both


def what_differs(fit: Fit) -> str | None:
    """A parameter of the particles that is not the same in all curves."""
    parameters = fit.parameters
    for name in (n for n in parameters.names if n in parameters.each and not fit.role(n).is_own):
        keys = [own[name] for own in parameters.keys]
        differs = keys[0] in fit.varied or len({fit.values[key] for key in keys}) > 1
        if differs and fit.role(name) is not SCALE:
            return name
    return None


def why_no_correction(fit: Fit) -> str | None:
    """Why the curves cannot share one C(q), if so."""
    if fit.has_sesans:
        return "it holds SESANS data"
    if name := what_differs(fit):
        return f"its files differ in {'contrast' if fit.role(name) is SLD else name}"
    # C may take a coefficient for each point of one curve
    return "it has too few points" if fit.dof < fit.points / len(fit.curves) + _SPARE else None


def has_free_levels(fit: Fit) -> bool:
    """Whether only the shape of S(q) tells the volume fractions."""
    return len(fit.free(SCALE)) > 1 and bool(fit.free(VOLFRACTION))


def why_too_alike(volfractions: Iterable[float]) -> str | None:
    """Why these concentrations cannot tell interactions from the form factor, if so."""
    low, *middle, high = sorted(volfractions)
    if high < _NARROWEST * low:
        return f"its concentrations span less than a factor of {_NARROWEST:g}"
    if not any(_APART < (eta - low) / (high - low) < 1 - _APART for eta in middle):
        return ONLY_TWO
    return None


def why_no_series(baseline: Fit, best: Fit) -> str | None:
    """Why these curves are no dilution series, if so. `best` has a C if they need one."""
    if why_not := why_no_correction(baseline):
        return why_not
    etas, has_shape = best.volfractions, best is not baseline
    is_open = has_free_levels(baseline) and (has_shape or not best.parameters.ratios)
    if is_open and (max(etas) < WEAK_STRUCTURE or has_shape and virial.explains_better(best)):
        return TOO_DILUTE
    return why_too_alike(etas)


def _with_larger(sizes: Fit) -> Fit | None:
    """They interact otherwise than the rest, which no C can express. With one scale for all
    curves that matters little, since the levels then give the volume fractions."""
    if PerVolume() not in sizes.chain.stages or not A_FEW_LARGER.change(sizes):
        return None
    unlike = sizes.refit(sizes.parameters.vary(**{INCOHERENT_SHARE: (0.0, MOST_INCOHERENT)}))
    mixed = (A_FEW_LARGER.change(unlike) or unlike).refit()
    is_few = not limit_reached(mixed, "larger_share")
    return mixed if is_few and beats(mixed, unlike, noise_of(mixed).for_verdict) else None


def _kept_a_series(base: Fit, plain: Fit) -> Fit:
    """With free scales, C could make all files about equally dense, and hard. Where both the
    shapes and the levels of the curves say that one is far thinner, it keeps half of that span."""
    etas, thinnest = plain.volfractions, int(np.argmin(plain.volfractions))
    levels = [eta * state["scale"] for eta, state in zip(etas, plain.states, strict=True)]
    share = _NARROWEST * max(min(etas) / max(etas), levels[thinnest] / (max(levels) or 1.0))
    if share >= 1 or not describes(plain):
        return base
    most, own = share * max(etas), base.parameters.keys[thinnest].values()
    keys = [key for key in base.free(VOLFRACTION) if key in own and key != name_of(key)]
    bounds = {key: (base.varied[key][0], min(base.varied[key][1], most)) for key in keys}
    return base.changed(base.parameters.vary(**bounds))


def corrected(plain: Fit) -> Finding:
    """C could imitate any size, so all but the hard radius are fixed.

    Where spheres fit poorly, the sizes come from a fit whose knots are too far apart for that.
    """
    announce("imperfect particles")
    is_wrong = is_poor(plain, least_noise(plain.has_errors))
    sizes = with_correction(plain, [plain], WIDE_KNOTS) if is_wrong else plain
    base, added = plain, [CORRECTED]
    if is_wrong and (mixed := _with_larger(sizes)):
        sizes, base = mixed, A_FEW_LARGER.change(plain) or plain
        base = base.changed(base.parameters.fix(larger_ratio=mixed.values["larger_ratio"]))
        added.append(A_FEW_LARGER.label)
    elif freed := HARD_RADIUS.change(plain):
        base, added = freed, [*added, HARD_RADIUS.label]
    held = [WIDTH, THICKNESS, RATIO]
    if base.free(CORE_RATIO) or not base.model.particle.is_round:
        held.append(RADIUS)  # otherwise it is that of the hard core too
    keys = base.parameters.named(*held)
    fixed = {key: sizes.values[key] for key in (*keys, *base.free(SLD))}
    base = _kept_a_series(base.changed(base.parameters.fix(**fixed)), plain)
    fit = with_correction(base, [sizes, plain], FINE_KNOTS)
    return Finding(fit, added=added, earlier=[sizes, plain])


def best_fit(plain: Fit) -> Finding:
    """With free scales, a wrong shape can drive every file to a high volume fraction."""
    found, keys = corrected(plain), plain.free(VOLFRACTION)
    if not has_free_levels(plain) or min(plain.volfractions) < WEAK_STRUCTURE:
        return found
    if not is_poor(found.fit) or any(plain.varied[key][0] >= DILUTE for key in keys):
        return found
    thin = plain.parameters.vary(**{key: (plain.varied[key][0], DILUTE) for key in keys})
    start = plain.changed().at(searched(plain.changed(thin)).values)
    return min(found, corrected(start), key=lambda finding: finding.fit)


def _reported(found: Finding, baseline: Fit) -> Finding:
    """A corrected fit, with true scales and a word on its correction."""
    fit = levelled(found.fit, baseline)
    return replace(found, fit=fit).noting(_departure(fit, baseline))


def too_dilute(found: Finding, baseline: Fit) -> Finding:
    """A corrected fit, whose volume fractions and adhesion mean nothing."""
    text = (
        "The series is too dilute to give a volume fraction or tau, since its particles are not "
        "quite those of the model. Give the concentrations with --each concentration=... to get "
        "the interaction coefficient k. If you know the highest volume fraction, --fix "
        "volfraction=... adds B2 and tau."
    )
    return _reported(found.noting(Doubt("too_dilute", text, "too_dilute")), baseline)


def _sure_share(fit: Fit) -> float:
    """The least incoherent share that the data allow, at 2σ."""
    error = fit.covariance.errors.get(INCOHERENT_SHARE, 0.0)
    return max(fit.values[INCOHERENT_SHARE] - 2 * error, 0.0)


def rivals_of(fit: Fit) -> Rivals:
    """C stands for other sizes and shapes, but not for aggregates or chains.

    More freedom is not safer here, so those are tried only where the fit is poor.
    """
    terms = EXTRA_TERMS if is_poor(fit) or not fit.has_errors else ()
    return Rivals(
        fit, terms, imitated=round(IMITATED + _IMITATED_BY_INCOHERENCE * _sure_share(fit), 2)
    )


def _simpler(baseline: Fit, best: Fit, added: Sequence[str]) -> Iterator[Candidate]:
    """Spheres with the same additions, then with a free hard radius or a C of few knots too."""
    plain = baseline if best.free(ADHESION) else without_adhesion(baseline) or baseline
    rows = [row for row in (A_FEW_LARGER, RESCATTERED, *EXTRA_TERMS) if row.label in added]
    # the larger particles came before the extra terms, and may only have stood for one
    is_doubtful = A_FEW_LARGER in rows and rows[-1] in EXTRA_TERMS
    starts = baseline.values, best.values
    for kept in [rows[1:], rows] if is_doubtful else [rows]:
        fit = reduce(lambda fit, row: row.change(fit) or fit, kept, plain).refit(starts=starts)
        yield Candidate(fit, labels := [row.label for row in kept])
    if freed := HARD_RADIUS.change(fit):
        yield Candidate(freed.refit(starts=starts), [HARD_RADIUS.label, *labels])
    if PerVolume() in best.chain.stages:  # many knots and free scales blur the volume fractions
        yield Candidate(with_correction(fit, [fit, best], WIDE_KNOTS), [CORRECTED, *labels])
    yield Candidate(best, added)


def _departure(fit: Fit, baseline: Fit) -> Notice:
    q = np.concatenate([data.x for data in fit.data])
    factor, share = np.concatenate(list(map(correction_of, fit.parts))), _sure_share(fit)
    worst = np.argmax(np.abs(factor - 1))
    shape = fit.model.particle.name if fit.model.particle.shape else None
    what = f"quite the shape {shape}" if shape else "homogeneous spheres of these sizes"
    incoherent = (
        "Some of it is incoherent, as if the particles differ in contrast. " if share else ""
    )
    return Notice(
        "not_spheres",
        f"The particles are not {what}, or the resolution is not as "
        f"stated: their form factor differs by up to {percent(factor[worst] - 1)}, at q = "
        f"{q[worst]:.2g}. {incoherent}The fit corrects for that, which "
        f"lowers reduced chi2 from {baseline.chisq_reduced:.3g} to {fit.chisq_reduced:.3g}. The "
        "radius and polydispersity are those that come nearest. Their errors, and those "
        "of the backgrounds, are therefore too small.",
    )


def _volfraction_remark(best: Fit, plain: Fit) -> str:
    """How far the volume fractions may be from those of homogeneous spheres."""
    if not (keys := best.free(VOLFRACTION)):
        return ""
    key = max(keys, key=plain.values.__getitem__)
    error = best.covariance.errors[key] * noise_of(best).for_comparing ** 0.5
    shift = (abs(best.values[key] - plain.values[key]) + 2 * error) / plain.values[key]
    amount = f"by {shift:.0%}" if shift < 1 else "altogether"
    return f"If their shape is not quite the model's, the volume fractions are uncertain {amount}."


def simplified(found: Finding, baseline: Fit, plain: Fit, first: Finding) -> Finding:
    """The trial allows for everything, but the fit to report has only what the data need.

    `plain` is the baseline fit with multiple scattering, unless the user has said what there is.
    """
    announce("the particles' form factor")
    best, added, notices = found.fit, [*first.added, *found.added], []
    fits = [Candidate(baseline), Candidate(plain, [RESCATTERED.label]), Candidate(best)]
    fit, labels = simplest(fits, [best, plain])
    if fit is not best:
        fit, remark = fit.polished() if labels else fit, _volfraction_remark(best, fit)
        return replace(found, fit=fit, added=labels, remark=remark)
    if found.trial and not found.trial.needs_adhesion and (hard := without_adhesion(best)):
        # A free adhesion would trade with the hard radius, and take the volume fractions along.
        best = hard.refit().polished()
        text = (
            "The values are those of hard particles. If there is weak adhesion after all, the hard "
            "radius and the volume fractions are larger."
        )
        notices.append(Notice("held_hard", text))
    if has_free_levels(baseline) and not describes(best):
        # The incoherent share then stands for the theory's error, and skews the volume fractions.
        best = best.refit(best.parameters.fix(**{INCOHERENT_SHARE: 0.0}), effort=CLOSE).polished()
    if plain is not baseline:  # at 2σ, multiple scattering already shifts the volume fractions
        single = best.refit(best.parameters.remove(MultipleScattering(is_one_cell=True)))
        if best.chisq < single.chisq - TWO_SIGMA * noise_of(found.fit).for_comparing:
            added.insert(len(first.added), RESCATTERED.label)
        else:
            best = single
    fit, labels = simplest(_simpler(baseline, best, added), [best])
    found = replace(found, fit=fit, added=labels).noting(*notices)
    if CORRECTED not in labels:
        return replace(found, fit=fit.polished())
    return _reported(replace(found, earlier=first.earlier), baseline)
