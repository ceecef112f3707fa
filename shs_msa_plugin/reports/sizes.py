"""Free sizes in words and columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..analysis.result import Result
from ..common.numbers import Array
from ..common.words import wrapped
from .cells import estimate

_COLUMNS = "radius", "volume", "low", "high", "number", "number_low", "number_high", "schulz"


def size_columns(sizes: dict[str, Any]) -> dict[str, Array]:
    return {name: np.array(sizes[name]) for name in _COLUMNS}


def peak_lines(members: Sequence[Result]) -> Iterator[str]:
    if not members[0].sizes:
        return
    peaks = members[0].sizes["peaks"]
    ranges = ", with 95% ranges" if members[0].summary else ""
    yield f"Sizes: {len(peaks)} peak{'s' * (len(peaks) > 1)}{ranges}"
    for peak in peaks:
        radius, width, share = (
            estimate(members[0], factor * peak[name], factor * peak[f"{name}_error"])
            for name, factor in (("radius", 1), ("width", 100), ("share", 100))
        )
        volume = f", {share}% of the volume" if len(peaks) > 1 else ""
        yield f"  radius {radius} A, width {width}%{volume}"
    yield wrapped(
        "Each radius is a median by volume. These are the sizes of homogeneous spheres: a shell or "
        "another shape can pass for extra small ones."
    )


def size_detail_lines(result: Result) -> Iterator[str]:
    if not (sizes := result.sizes):
        return
    (low, high), (smallest, largest), schulz = sizes["range"], sizes["visible"], sizes["schulz_fit"]
    source = "as you gave it" if sizes["is_smoothing_given"] else "the most probable for these data"
    yield "How the sizes were found"
    yield wrapped(
        f"This q range sees radii from {smallest:.3g} to {largest:.0f} A, and the data needed "
        f"those from {low:.4g} to {high:.4g} A. The smoothing is {sizes['smoothing']:.2g}, "
        f"{source}. "
        f"The best Schulz distribution has {schulz['radius']:.4g} A and "
        f"{schulz['polydispersity']:.2g}, with reduced chi2 {schulz['chisq_reduced']:.3g}."
    )
