"""Spheres with any size distribution: their fit, and what the data leave open about it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..common.progress import announce
from ..common.words import listed
from ..fitting.fit import Fit
from ..fitting.noise import critical_chisq, noise_of
from ..fitting.size_distribution import described
from ..fitting.size_search import free_sizes, loosened
from ..models.roles import ADHESION, VOLFRACTION, name_of
from .alternatives import (
    EXTRA_TERMS,
    HARD_RADIUS,
    RESCATTERED,
    fitted_core_ratio,
    with_multiple_scattering,
)
from .diagnostics import OTHER_VOLFRACTION
from .dilution import IMITATED
from .finding import Finding
from .options import FitOptions
from .repulsion import SUGGESTIVE
from .rivals import Rivals
from .statistics import TWO_SIGMA, Candidate, describes, is_poor, simplest
from .verdict import Doubt, Notice

_UNSEEN = 0.02  # of the volume


def with_free_sizes(schulz: Fit, options: FitOptions) -> Finding:
    """`schulz` is the fit of the same data with Schulz sizes.

    Free sizes bend to imitate what they lack, so they are found afresh with each addition.
    """
    announce("free sizes")
    found = Candidate(free_sizes(schulz, options.radii, options.smoothing))
    for row in () if options.plain else (HARD_RADIUS, RESCATTERED, *EXTRA_TERMS):
        is_open = is_poor(found.fit) or row is RESCATTERED and len(schulz.curves) > 1
        if not is_open or not (more := row.change(found.fit)):
            continue
        announce(row.label)
        more = with_multiple_scattering(found.fit) or more if row is RESCATTERED else more.refit()
        if not row.fault(more) and simplest([found, Candidate(more)], [more]) is not found:
            fit = min(more.polished(), free_sizes(more, options.radii, options.smoothing))
            found = Candidate(fit, [*found.added, row.label])
    return Finding(*found)


def rivals_of(loose: Fit) -> Rivals:
    """As in a dilution series, a little adhesion may stand for an imperfect particle."""
    return Rivals(loose, [RESCATTERED] if len(loose.curves) > 1 else [], imitated=IMITATED)


def _other_answers(loose: Fit) -> Iterator[tuple[str, Fit]]:
    """Fits that the data allow too, with the name of the value in which each is far off.

    One curve is held to 3σ, since its χ² has many shallow minima.
    """
    rise = TWO_SIGMA if len(loose.curves) > 1 else critical_chisq()
    ceiling, values = loose.chisq + rise * noise_of(loose).for_verdict, loose.values
    densest = sorted(loose.free(VOLFRACTION), key=values.__getitem__)[-1:]
    steps = {key: OTHER_VOLFRACTION * values[key] for key in densest}
    steps |= dict.fromkeys(loose.parameters.shared(loose.free(ADHESION)), IMITATED)
    for key, step in steps.items():
        low, high = loose.varied[key]
        for value in (v for v in (values[key] - step, values[key] + step) if low <= v <= high):
            if (other := loose.refit(loose.parameters.fix(**{key: value}))).chisq < ceiling:
                yield name_of(key), other


def _undetermined(names: list[str], fit: Fit) -> Notice | Doubt:
    what = "This series does" if len(fit.curves) > 1 else "One curve does"
    known = " or ".join(f"--fix {name}=..." for name in names)
    measure = "two dilutions, and fit all with --together"
    text = (
        f"{what} not determine {listed(names)} when the sizes are free: other sizes fit as well "
        f"with other values. Give what you know with {known} (adhesion is 0 for hard spheres). Or "
        f"measure {'a more concentrated sample too' if len(fit.curves) > 1 else measure}."
    )
    code = "sizes_undetermined"
    return Doubt(code, text, code) if "adhesion" in names else Notice(code, text)


def with_sizes_checked(found: Finding, schulz: Fit, options: FitOptions) -> Finding:
    """With their distribution, if they are free."""
    if not options.sizes:
        return found
    fit = found.fit
    loose = found.trial.rivals.baseline if found.trial else loosened(fit, options.radii)
    others = list(_other_answers(loose)) if describes(fit) else []
    names = list(dict.fromkeys(name for name, _ in others))
    sizes = described(fit, schulz, [other for _, other in others])
    sizes["is_smoothing_given"] = options.smoothing is not None
    found = replace(found, sizes=sizes, undetermined=names)
    found = found.noting(_undetermined(names, fit)) if names else found
    if sizes["unseen"] > _UNSEEN:
        low, high = sizes["visible"]
        text = (
            f"{sizes['unseen']:.0%} of the volume lies outside the radii that this q range can "
            f"see, {low:.3g} to {high:.3g} A. It may stand for a background, aggregates or a shape "
            "that is not a sphere. Measure a wider range of q before you quote it."
        )
        found = found.noting(Notice("sizes_unseen", text))
    if (ratio := fitted_core_ratio(fit)) < SUGGESTIVE:
        text = (
            f"The particles keep {1 / ratio - 1:.0%} further apart than their size, as they do if "
            "they are charged or have a shell that does not scatter. volfraction includes that "
            "margin, and minor peaks may only stand for it."
        )
        found = found.noting(Notice("swollen_core", text))
    return found
