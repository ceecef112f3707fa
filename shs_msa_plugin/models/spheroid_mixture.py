"""Coated spheroids with a few larger ones among them, as a sasmodels definition.

Every fit of sticky spheroids uses it. It is not installed in SasView.
"""

from __future__ import annotations

from math import inf

from . import shs_msa_ellipsoid as _plain

name = "spheroid_mixture"
title = description = "Sticky spheroids with a few larger ones"
category = _plain.category
single = opencl = False

_AXES = "across", "along", "shell_across", "shell_along"
_STATE = [row[0] for row in _plain.parameters[4:]]
parameters = [
    *(
        [key, "", 0, [-inf, inf], "", ""]
        for key in (*_AXES, *_STATE, "larger_share", "larger_ratio")
    ),
    *([key, "1e-6/Ang^2", 0, [-inf, inf], "sld", ""] for key in ("core", "shell")),
]
source = [*_plain.source[:-1], "spheroid_mixture.c"]
