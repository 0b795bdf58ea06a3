"""Statistics of one column within groups of rows, for `collapse` and `egen`."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import numpy as np

from stcmd.arrays import Array
from stcmd.data.grouping import Partition, stable_order
from stcmd.data.missing import MISSING

_ROWS_WORTH_A_SORT_OF_THEIR_OWN = 16


class GroupedValues:
    """The nonmissing values of each group. A statistic has one value a group, NaN if undefined."""

    def __init__(self, doubles: Array, groups: Partition, weights: Array | None = None) -> None:
        self.values, self.groups, self.weights = doubles, groups, weights
        if doubles.size and doubles.max() >= MISSING:
            present = doubles < MISSING
            self.values = doubles[present]
            self.groups = Partition(groups.codes[present], groups.count)
            self.weights = None if weights is None else weights[present]

    @property
    def count(self) -> Array:
        return self.groups.sizes

    @cached_property
    def weight(self) -> Array:
        """The sum of the weights."""
        return self.count if self.weights is None else self._total(np.ones(len(self.values)))

    @cached_property
    def total(self) -> Array:
        return self._total(self.values)

    @cached_property
    def mean(self) -> Array:
        return ratio(self.total, self.weight)

    def sd(self, nobs: Array | None = None) -> Array:
        """The standard deviation, where the weights of a group stand for `nobs` observations."""
        nobs = self.weight if nobs is None else nobs
        return np.sqrt(self.central_moment(2) * ratio(nobs, np.maximum(nobs - 1, 0)))

    def central_moment(self, power: int) -> Array:
        return ratio(self._total(self._deviations**power), self.weight)

    def mean_deviation(self) -> Array:
        return ratio(self._total(np.abs(self._deviations)), self.weight)

    def median_deviation(self) -> Array:
        distances = np.abs(self.values - self.percentile(50)[self.groups.codes])
        return GroupedValues(distances, self.groups).percentile(50)

    def minimum(self) -> Array:
        return self._extreme(np.minimum, np.inf)

    def maximum(self) -> Array:
        return self._extreme(np.maximum, -np.inf)

    def percentile(self, percent: float) -> Array:
        """Stata's rule, unweighted: the value past a share, or the mean of two at an exact one."""
        found = np.full(self.groups.count, np.nan)
        filled = self.count > 0
        sizes, starts = self.count[filled], self.bounds[:-1][filled]
        share = np.round(sizes * percent / 100, 9)
        below = np.clip(np.ceil(share) - 1, 0, sizes - 1).astype(np.intp)
        above = np.minimum(share.astype(np.intp), sizes - 1)
        found[filled] = (self._ordered[starts + below] + self._ordered[starts + above]) / 2
        return found

    @cached_property
    def bounds(self) -> Array:
        """Where each group starts once the rows are in order of their groups."""
        return np.r_[0, np.cumsum(self.count)]

    @cached_property
    def _ordered(self) -> Array:
        """The values by group, and ascending within each."""
        if len(self.values) < _ROWS_WORTH_A_SORT_OF_THEIR_OWN * self.groups.count:
            order = np.argsort(self.values)
            return self.values[order[stable_order(self.groups.codes[order])]]
        ordered = self.values[stable_order(self.groups.codes)]
        for start, stop in pairwise(self.bounds.tolist()):
            ordered[start:stop].sort()
        return ordered

    @cached_property
    def _deviations(self) -> Array:
        # The second pass removes the rounding of the mean, so that equal values deviate by 0.
        deviations = self.values - self.mean[self.groups.codes]
        deviations -= ratio(self._total(deviations), self.weight)[self.groups.codes]
        return deviations

    def _total(self, values: Array) -> Array:
        weighted = values if self.weights is None else values * self.weights
        return np.bincount(self.groups.codes, weighted, self.groups.count).astype(np.float64)

    def _extreme(self, choose: np.ufunc, start: float) -> Array:
        found = np.full(self.groups.count, start)
        choose.at(found, self.groups.codes, self.values)
        return np.where(found == start, np.nan, found)


def ratio(numerator: Array, denominator: Array) -> Array:
    """A quotient that is NaN where the denominator is 0."""
    with np.errstate(all="ignore"):
        return np.where(denominator == 0, np.nan, numerator / denominator)


def end_rows(groups: Partition, eligible: Array, last: bool) -> Array:
    """The first or last eligible row of each group, or -1 if it has none."""
    rows, nobs = np.flatnonzero(eligible), len(eligible)
    found = np.full(groups.count, -1 if last else nobs)
    (np.maximum if last else np.minimum).at(found, groups.codes[rows], rows)
    return np.where(found == nobs, -1, found)
