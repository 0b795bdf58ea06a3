"""Statistics of one column within groups of rows, for `collapse` and `egen`."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import gathered, in_blocks, side_by_side
from stcmd.data.grouping import Partition, sort_digits, sums_within
from stcmd.data.missing import MISSING
from stcmd.ordering import Digits, order_by

# A running total of fractional weights that lands this near a step counts as on it.
_ROUNDING = 1e-14


class GroupedValues:
    """The nonmissing values of each group. A statistic has one value a group, NaN if undefined."""

    def __init__(self, doubles: Array, groups: Partition, weights: Array | None = None) -> None:
        self.values, self.groups, self.weights = doubles, groups, weights
        if doubles.size and doubles.max() >= MISSING:
            present = doubles < MISSING
            columns = doubles, groups.codes
            self.values, codes = side_by_side(lambda column: column[present], columns, len(doubles))
            self.groups = Partition(codes, groups.count)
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
        """Stata's rule: the value past a share of the weight; at an exact one, the mean of two."""
        found = np.full(self.groups.count, np.nan)
        filled = self.count > 0
        sizes, starts = self.count[filled], self.bounds[:-1][filled]
        if self.weights is None:
            share = np.round(sizes * percent / 100, 9)
            below, above = np.maximum(np.ceil(share) - 1, 0).astype(np.intp), share.astype(np.intp)
        else:
            running = self._running_weights
            totals = running[starts + sizes - 1]
            share, slack = totals * percent / 100, _ROUNDING * totals
            below = np.add.reduceat(running < np.repeat(share - slack, sizes), starts)
            above = np.add.reduceat(running <= np.repeat(share + slack, sizes), starts)
        low, high = (
            self.values[self._order[starts + np.minimum(place, sizes - 1)]]
            for place in (below, above)
        )
        found[filled] = (low + high) / 2
        return found

    @cached_property
    def bounds(self) -> Array:
        """Where each group starts once the rows are in order of their groups."""
        return np.r_[0, np.cumsum(self.count)]

    @cached_property
    def _order(self) -> Array:
        """The rows by group, and by value within each."""
        groups = Digits.of_codes(self.groups.codes, self.groups.count)
        return order_by([groups, sort_digits(self.values)])

    @cached_property
    def _running_weights(self) -> Array:
        assert self.weights is not None
        return sums_within(self.bounds, gathered(self.weights, self._order))

    @cached_property
    def _deviations(self) -> Array:
        # The second pass removes the rounding of the mean, so that equal values deviate by 0.
        deviations = np.empty_like(self.values)
        self._subtract(self.values, self.mean, deviations)
        self._subtract(deviations, ratio(self._total(deviations), self.weight), deviations)
        return deviations

    def _subtract(self, values: Array, per_group: Array, out: Array) -> None:
        def subtract(part: slice) -> None:
            np.subtract(values[part], per_group.take(self.groups.codes[part]), out=out[part])

        in_blocks(subtract, len(values))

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
