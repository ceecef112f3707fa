"""The fit and the verdict of spheres with any size distribution."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..common.progress import announce
from ..common.words import listed
from ..fitting.fit import Fit
from ..fitting.size_search import free_sizes, loosened
from ..models.catalogue import ADHESION, VOLFRACTION, WIDTH, name_of, with_role
from .alternatives import (
    A_FEW_LARGER,
    EXTRA_TERMS,
    HARD_RADIUS,
    RESCATTERED,
    fitted_core_ratio,
    with_multiple_scattering,
)
from .diagnostics import Notice
from .dilution import CORRECTED, IMITATED, MARGIN
from .distribution import described
from .options import FitOptions
from .repulsion import only_charged
from .rivals import Rivals
from .statistics import TWO_SIDED_95, beats, critical_chisq, describes, is_poor, noise_of
from .stickiness import NOT_TESTED, UNDECIDABLE, Stickiness
from .verdict import SUGGESTIVE, Evidence, Finding

_OTHER_VOLFRACTION, _OTHER_ADHESION = 0.15, 0.1  # a value that can move so far is not determined
_UNSEEN = 0.02  # of the volume


def _with_additions(bell: Fit, options: FitOptions) -> tuple[Fit, list[str]]:
    """Free sizes bend to imitate what they lack, so they are found afresh with each addition."""
    fit, added = free_sizes(bell, options.radii, options.smoothing), []
    for row in () if options.plain else (HARD_RADIUS, RESCATTERED, *EXTRA_TERMS):
        is_open = is_poor(fit) or row is RESCATTERED and len(fit.curves) > 1
        if not is_open or not (more := row.change(fit)):
            continue
        announce(row.label)
        more = with_multiple_scattering(fit) or more if row is RESCATTERED else more.refit()
        if beats(more, fit, noise_of(more).for_verdict) and not row.fault(more):
            fit = min(more.polished(), free_sizes(more, options.radii, options.smoothing))
            added.append(row.label)
    return fit, added


def _other_answers(loose: Fit) -> Iterator[tuple[str, Fit]]:
    """Fits that the data allow too, with the name of the value in which each is far off.

    One curve is held to 3σ, since its χ² has many shallow minima.
    """
    rise = TWO_SIDED_95 if len(loose.curves) > 1 else critical_chisq()
    ceiling, values = loose.chisq + rise * noise_of(loose).for_verdict, loose.values
    densest = sorted(with_role(loose.varied, VOLFRACTION), key=values.__getitem__)[-1:]
    steps = {key: _OTHER_VOLFRACTION * values[key] for key in densest}
    steps |= dict.fromkeys(
        loose.parameters.shared(with_role(loose.varied, ADHESION)), _OTHER_ADHESION
    )
    for key, step in steps.items():
        low, high = loose.varied[key]
        for value in (v for v in (values[key] - step, values[key] + step) if low <= v <= high):
            if (other := loose.refit(loose.parameters.fix(**{key: value}))).chisq < ceiling:
                yield name_of(key), other


def _undetermined(names: list[str], fit: Fit) -> Notice:
    what = "This series does" if len(fit.curves) > 1 else "One curve does"
    known = " or ".join(f"--fix {name}=..." for name in names)
    measure = "a more concentrated sample too" if len(fit.curves) > 1 else "two dilutions"
    return Notice(
        "sizes_undetermined",
        f"{what} not determine {listed(names)} when the sizes are free: other sizes fit as well "
        f"with other values. Give what you know with {known} (adhesion is 0 for hard spheres), or "
        f"measure {measure} and fit all with --together.",
    )


def _verdicts(loose: Fit, fit: Fit, bell: Fit) -> list[Stickiness]:
    """As in a dilution series, a little adhesion may stand for an imperfect particle."""
    rows = [RESCATTERED] if len(fit.curves) > 1 and RESCATTERED.change(loose) else []
    verdicts = Evidence(Rivals(loose, rows, imitated=IMITATED), None).verdicts(fit, ())
    is_suspect = not describes(fit) or fitted_core_ratio(fit) < SUGGESTIVE
    why = is_suspect and only_charged(bell, noise_of(bell).for_verdict, than=fit)
    return [replace(v, margin=MARGIN, reason=f"{v.reason} {why or ''}".strip()) for v in verdicts]


def with_free_sizes(bell: Fit, options: FitOptions) -> Finding:
    """`bell` is the fit of the same data with Schulz sizes."""
    announce("free sizes")
    fit, added = _with_additions(bell, options)
    loose = loosened(fit, options.radii)
    others = list(_other_answers(loose)) if describes(fit) else []
    names = list(dict.fromkeys(name for name, _ in others))
    notices = [_undetermined(names, fit)] if names else []
    verdicts = [] if options.plain else _verdicts(loose, fit, bell)
    if "adhesion" in names:
        doubted = Stickiness(UNDECIDABLE, notices[0].text, notices[0].code)
        verdicts = [v if v.cause == NOT_TESTED else doubted for v in verdicts]
    sizes = described(fit, bell, [other for _, other in others])
    sizes["is_smoothing_given"] = options.smoothing is not None
    if sizes["unseen"] > _UNSEEN:
        low, high = sizes["visible"]
        text = (
            f"{sizes['unseen']:.0%} of the volume lies outside the radii that this q range can "
            f"see, {low:.3g} to {high:.3g} A. It may stand for a background, aggregates or a shape "
            "that is not a sphere. Measure a wider range of q before you quote it."
        )
        notices.append(Notice("sizes_unseen", text))
    if (ratio := fitted_core_ratio(fit)) < SUGGESTIVE:
        text = (
            f"The particles keep {1 / ratio - 1:.0%} further apart than their size, as they do if "
            "they are charged or have a shell that does not scatter. volfraction includes that "
            "margin, and minor peaks may only stand for it. Try --model charged."
        )
        notices.append(Notice("swollen_core", text))
    return Finding(fit, verdicts, added, notices, sizes=sizes, undetermined=names)


def advice(found: Finding, options: FitOptions) -> list[Notice]:
    """For an ordinary fit whose sizes may be at fault."""
    fit = found.fit
    is_wide = any(fit.values[k] > 0.99 * fit.varied[k][1] for k in with_role(fit.varied, WIDTH))
    is_bent = {CORRECTED, A_FEW_LARGER.label}.intersection(found.added)
    is_open = options.fitted_model.alias == "sphere" and not (fit.has_sesans or options.as_in_0_3)
    causes = {verdict.cause for verdict in found.verdicts}
    may_repel = "repulsion" in causes or fitted_core_ratio(fit) < SUGGESTIVE
    sizes = "If the particles are not charged, their sizes" if may_repel else "The sizes"
    text = (
        f"{sizes} may not follow a bell-shaped curve. --sizes free finds any distribution of "
        "homogeneous spheres, such as one with two peaks."
    )
    return [Notice("try_free_sizes", text)] * bool(is_open and (is_wide or is_bent or is_poor(fit)))
