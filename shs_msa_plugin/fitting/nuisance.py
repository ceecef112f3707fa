"""What a fit allows for beside its parameters: the noise, and columns of unknown amount.

A column is what a typical amount of something would add to a curve. Arrays have the axes (curve,
column) or (curve, column, point), and short curves are filled up with points of no weight.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..common.numbers import Array
from .linear import LeastSquares

_COST_OF_DOUBLING = 1.0  # in the score, or chance alone would often ask for one
_HOTTEST = 2.5


def padded(arrays: Sequence[Array]) -> Array:
    """One for each curve, filled up with zeros to one shape."""
    whole = np.zeros((len(arrays), *map(max, zip(*(a.shape for a in arrays), strict=True))))
    for n, array in enumerate(arrays):
        whole[n][tuple(map(slice, array.shape))] = array
    return whole


class Block(NamedTuple):
    """The columns of one departure, or of one part of the model's own error."""

    name: str
    columns: Array
    is_shared: bool = False
    low: float = -math.inf
    high: float = math.inf
    is_noise: bool = False
    """Then its amounts are Gaussian and integrated out. Otherwise they have Cauchy's prior."""
    cost: float = 0.0
    """In the score, of having looked for its places."""
    places: Sequence[Sequence[float]] = ()
    """The q of each curve's columns, if they have one."""


class Levels(NamedTuple):
    """How often each part of the model's own error has been doubled."""

    smooth: int = 0
    rough: int = 0


@dataclass(frozen=True, eq=False)
class Nuisance:
    stated: Sequence[Array]
    """Each curve's errors, before any are added for the model."""
    errors: Sequence[Array]
    blocks: tuple[Block, ...] = ()
    levels: Levels = Levels()

    def adding(self, *blocks: Block) -> Nuisance:
        return replace(self, blocks=(*self.blocks, *blocks))

    def without(self, *names: str) -> Nuisance:
        return replace(self, blocks=tuple(b for b in self.blocks if b.name not in names))

    def of_curves(self, curves: Sequence[int]) -> Nuisance:
        stated, errors = ([each[n] for n in curves] for each in (self.stated, self.errors))
        points = max(own.size for own in errors)
        blocks = (b._replace(columns=b.columns[list(curves), :, :points]) for b in self.blocks)
        return Nuisance(stated, errors, tuple(blocks), self.levels)

    @cached_property
    def places(self) -> dict[str, slice]:
        """Of each block among all columns."""
        ends = np.cumsum([0, *(block.columns.shape[1] for block in self.blocks)]).tolist()
        return {block.name: slice(*ends[n : n + 2]) for n, block in enumerate(self.blocks)}

    def _for_each_column(self, values: Iterable[float], kind: type = float) -> Array:
        return np.repeat(np.array([*values], kind), [b.columns.shape[1] for b in self.blocks])

    @cached_property
    def is_shared(self) -> Array:
        is_alone = len(self.errors) == 1
        return self._for_each_column((b.is_shared or is_alone for b in self.blocks), bool)

    @cached_property
    def is_noise(self) -> Array:
        return self._for_each_column((block.is_noise for block in self.blocks), bool)

    @cached_property
    def bounds(self) -> Array:
        """With the axes (end, curve, column)."""
        ends = [self._for_each_column(getattr(b, e) for b in self.blocks) for e in ("low", "high")]
        return np.repeat(np.array(ends)[:, None], len(self.errors), axis=1)

    @cached_property
    def weights(self) -> Array:
        return padded([1 / errors for errors in self.errors])

    @cached_property
    def design(self) -> Array:
        """All columns, over the errors."""
        weights = self.weights[:, None]
        return weights * np.concatenate([weights[:, :0], *(b.columns for b in self.blocks)], axis=1)

    @cached_property
    def cost(self) -> float:
        """ln det of the noise's covariance over that of the stated errors, and the blocks' own."""
        pairs = zip(self.errors, self.stated, strict=True)
        total = sum(2 * np.log(errors / stated).sum() for errors, stated in pairs)
        if self.is_noise.any():
            smooth, is_shared = self.design[:, self.is_noise], self.is_shared[self.is_noise]
            system = LeastSquares(smooth, self.weights, is_shared)
            total += system.log_determinant(np.ones(is_shared.size))
        total += _COST_OF_DOUBLING * sum(self.levels)
        return float(total + sum(block.cost for block in self.blocks))

    @cached_property
    def temperature(self) -> float:
        """How much less a difference in the score means, for the error that the model needs.

        A model that needs more than usual is wrong in ways that no column describes, and parameters
        that have nothing to do with them gain by chance.
        """
        raised = np.mean(np.log2(np.concatenate(self.errors) / np.concatenate(self.stated)))
        return float(min(1 + self.levels.smooth / 3 + 0.7 * raised, _HOTTEST))

    def penalties(self, amounts: Array) -> Array:
        """Each curve's part of what each amount adds to the score."""
        squares = amounts**2
        whole = np.where(self.is_noise, squares, 2 * np.log1p(squares))
        return np.where(self.is_shared, whole / len(amounts), whole)

    def stiffness(self, amounts: Array) -> Array:
        """Of the parabola about 0 that touches the penalty here, and is nowhere below it."""
        return np.where(self.is_noise, 1.0, 2 / (1 + amounts**2))

    def tangent(self, amounts: Array) -> tuple[Array, Array]:
        """The stiffness and centre of a flatter parabola, which follows the penalty's root."""
        squares = amounts**2 + 1e-12
        flatter = np.where(self.is_noise, 1.0, squares / (1 + squares) / np.log1p(squares))
        return self.stiffness(amounts) * flatter, amounts * (1 - 1 / flatter)

    def amounts_from(self, other: Nuisance, amounts: Array) -> Array:
        """A first guess, from those of the blocks that the other has too."""
        if other is self:
            return amounts
        guess = np.zeros((len(self.errors), self.is_noise.size))
        for name in self.places.keys() & other.places.keys():
            own, known = guess[:, self.places[name]], amounts[:, other.places[name]]
            if own.shape == known.shape:
                own[:] = known
        return guess
