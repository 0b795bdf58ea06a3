"""Sorted data, and the rows that a kernel reaches from each point."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import LONG_COLUMN, gathered
from stcmd.ordering import Digits, order_by

# The rows of a table of fits. NaN marks what a window is too sparse to give.
VALUE, VARIANCE_FACTOR, ERROR_VARIANCE = range(3)
# Residual degrees of freedom below this share of a window's weight are rounding noise.
LEAST_FREEDOM = 1e-10


class Scatter(NamedTuple):
    """In ascending order of x."""

    y: Array
    x: Array
    weights: Array

    @staticmethod
    def of(y: Array, x: Array, weights: Array | None) -> Scatter:
        order = np.argsort(x) if len(x) < LONG_COLUMN else order_by([Digits.of_floats(x)])
        weights = np.ones(len(x)) if weights is None else gathered(weights, order)
        return Scatter(gathered(y, order), gathered(x, order), weights)


@dataclass(frozen=True)
class Observations:
    """In any order. They are sorted only if a method needs it."""

    y: Array
    x: Array
    weights: Array | None

    @cached_property
    def sorted(self) -> Scatter:
        return Scatter.of(self.y, self.x, self.weights)

    @cached_property
    def ends(self) -> tuple[float, float]:
        return float(self.x.min()), float(self.x.max())


class Smoothing(NamedTuple):
    """Read only the kinds of result that are `wanted`."""

    bandwidth: Array | float  # for all points, or for each
    degree: int
    wanted: list[int]

    @property
    def variances(self) -> bool:
        return self.wanted != [VALUE]

    def at(self, points: Array) -> Smoothing:
        bandwidth = self.bandwidth
        return (
            self._replace(bandwidth=bandwidth[points])
            if isinstance(bandwidth, np.ndarray)
            else self
        )


def level_and_spread(y: Array) -> tuple[float, float]:
    """About the median of y, and the distance between its quartiles."""
    low, middle, high = np.quantile(y[:: len(y) // 1000 + 1], [0.25, 0.5, 0.75])
    return float(middle), float(high - low or y.std())


class Windows(NamedTuple):
    """Rows `first` up to `stop` lie strictly inside the kernel's limit."""

    at: Array
    bandwidth: Array
    first: Array
    stop: Array

    @staticmethod
    def of(x: Array, at: Array, bandwidth: Array, limit: float) -> Windows:
        first = _rows_below(x, at, bandwidth, np.nextafter(-limit, 0))
        return Windows(at, bandwidth, first, _rows_below(x, at, bandwidth, limit))

    @property
    def sizes(self) -> Array:
        return self.stop - self.first

    def take(self, chosen: Array) -> Windows:
        return Windows(*(column[chosen] for column in self))


def _rows_below(x: Array, at: Array, bandwidth: Array, edge: float) -> Array:
    """How many rows have (x - at) / bandwidth < edge, with exactly that expression's rounding."""
    counts = np.searchsorted(x, at + edge * bandwidth)
    unsettled: Array = np.arange(len(at))
    while len(unsettled):
        here, centre, width = counts[unsettled], at[unsettled], bandwidth[unsettled]
        before, after = x.take(here - 1, mode="clip"), x.take(here, mode="clip")
        too_many = (here > 0) & ((before - centre) / width >= edge)
        too_few = (here < len(x)) & ((after - centre) / width < edge)
        counts[unsettled[too_many]] = np.searchsorted(x, before[too_many], "left")
        counts[unsettled[too_few]] = np.searchsorted(x, after[too_few], "right")
        unsettled = unsettled[too_many | too_few]
    return counts
