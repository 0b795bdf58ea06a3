"""Percentiles by Stata's rule, as in summarize, tabstat, egen and collapse."""

from collections.abc import Sequence

import numpy as np

from stcmd.arrays import Array

# A running total of fractional weights that lands this near a step counts as on it.
_ROUNDING = 1e-14


def percentiles(values: Array, percents: Sequence[float], weights: Array | None = None) -> Array:
    """The first value whose cumulative weight passes each percent; on a step, the mean of two.

    `values` are in any order and none is missing. With no values the answers are NaN.
    """
    if weights is None:
        return sorted_percentiles(np.sort(values), percents)
    order = np.argsort(values)
    return sorted_percentiles(values[order], percents, weights[order])


def sorted_percentiles(
    values: Array, percents: Sequence[float], weights: Array | None = None
) -> Array:
    """`percentiles` for values that are in ascending order."""
    if not len(values):
        return np.full(len(percents), np.nan)
    running = np.arange(1.0, len(values) + 1) if weights is None else np.cumsum(weights)
    targets = running[-1] * np.asarray(percents, dtype=np.float64) / 100
    slack, last = _ROUNDING * running[-1], len(values) - 1
    below = np.minimum(np.searchsorted(running, targets - slack, "left"), last)
    above = np.minimum(np.searchsorted(running, targets + slack, "right"), last)
    return values[below] / 2 + values[above] / 2
