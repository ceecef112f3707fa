"""The models among which --model best chooses, and the stand-in that has all their parameters."""

from __future__ import annotations

from functools import cache

from ..models.catalogue import BINARY, paired
from ..models.model import STICKY, Model
from ..models.particles import Particle
from .catalogue import INTERACTIONS, USUAL_SHAPES, shape_named

BEST = "best"


def particles_for(shape: str | None) -> list[Particle]:
    """The plainest first. With a shape, only its interaction is open."""
    if shape:
        return [shape_named(shape)]
    *plainer, coated_spheroid = map(shape_named, USUAL_SHAPES)
    return [*plainer, BINARY, coated_spheroid]


@cache
def any_model(shape: str | None) -> Model:
    """It checks the user's options, and is never fitted."""
    particles = particles_for(shape)
    tables = (paired(p, each).parameters for p in particles for each in INTERACTIONS)
    union: dict = {}
    for table in tables:
        union |= {name: entry for name, entry in table.items() if name not in union}
    return Model(BEST, particles[0], STICKY, union, BEST, has_own_kernel=False)
