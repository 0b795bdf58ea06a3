"""The regressors of a model with several linear indexes, side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.regression.regressors import Coordinates, Regressors, row_blocks

Pair = tuple[int, int]  # two equations, the earlier first


@dataclass(frozen=True)
class JointCoordinates:
    """The Coordinates of each equation, for coefficients that stand one equation after another."""

    each: tuple[Coordinates, ...]

    @cached_property
    def spans(self) -> list[slice]:
        ends = np.cumsum([0, *(own.width for own in self.each)]).tolist()
        return [slice(start, stop) for start, stop in pairwise(ends)]

    def original(self, coefficients: Array) -> Array:
        parts = zip(self.each, self.spans, strict=True)
        return np.concatenate([own.original(coefficients[span]) for own, span in parts])

    def original_variance(self, variance: Array) -> Array:
        converted = self.original(self.original(variance).T)
        return (converted + converted.T) / 2

    def working(self, weights: Array) -> Array:
        parts = zip(self.each, self.spans, strict=True)
        return np.vstack([own.working(weights[span]) for own, span in parts])


@dataclass(frozen=True)
class WorkingVariance:
    """A variance in the fit's own coordinates, where w'Vw keeps its digits despite large means."""

    coordinates: JointCoordinates
    variance: Array


@dataclass(frozen=True)
class Equations:
    regressors: tuple[Regressors, ...]

    @cached_property
    def coordinates(self) -> JointCoordinates:
        return JointCoordinates(tuple(x.coordinates for x in self.regressors))

    @property
    def width(self) -> int:
        return self.coordinates.spans[-1].stop

    def times(self, coefficients: Array) -> Array:
        """The indexes, (m, n)."""
        indexes = np.empty((len(self.regressors), self.regressors[0].design.rows))
        for x, span, index in zip(self.regressors, self.coordinates.spans, indexes, strict=True):
            index[:] = x.times(coefficients[span]) if x.design.width else coefficients[span].sum()
        return indexes

    def cross(self, vectors: Sequence[Array]) -> Array:
        """Each equation's X'v, one after another."""
        parts = zip(self.regressors, vectors, strict=True)
        return np.concatenate([x.cross(vector[None])[0] for x, vector in parts])

    def gram(self, weights: Iterable[tuple[Pair, Array]]) -> Array:
        """The symmetric matrix with the block X_i' diag(w) X_j for each pair that is given."""
        gram, spans = np.zeros((self.width,) * 2), self.coordinates.spans
        for (i, j), own in weights:
            first, second = self.regressors[i], self.regressors[j]
            if first.width <= second.width:  # the first is the one that gets copied
                block = first.cross_with(second, own)
            else:
                block = second.cross_with(first, own).T
            gram[spans[i], spans[j]], gram[spans[j], spans[i]] = block, block.T
        return gram

    def blocks(self) -> Iterator[tuple[slice, Equations]]:
        """The rows a block at a time. Sparse columns slice slowly, and so make a single block."""
        if any(x.design.sparse is not None for x in self.regressors):
            yield slice(None), self
            return
        for rows in row_blocks(self.regressors[0].design.rows):
            views = {id(x): x.block(rows) for x in self.regressors}  # equations may share theirs
            yield rows, Equations(tuple(views[id(x)] for x in self.regressors))
