"""Kernel density estimates and histogram bins."""

import math
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.engines.smoothing.kernels import Kernel

# A value that rounding leaves this share of a bin short of an edge counts as on it.
_ROUNDING = 1e-9


def default_bandwidth(sample: Moments) -> float:
    """Silverman's rule: 0.9 min(sd, IQR / 1.349) / n^(1/5). It is 0 or NaN for a constant."""
    lower, upper = percentiles(sample.values, (25, 75), sample.weights)
    spread = min(sample.deviation, (upper - lower) / 1.349) or sample.deviation
    return 0.9 * spread / sample.count**0.2


@np.errstate(over="ignore", invalid="ignore")  # what overflows is not drawn
def kernel_density(sample: Moments, grid: Array, bandwidth: float, kernel: Kernel) -> Array:
    """The density at each point of the grid; NaN where the point is."""
    order = np.argsort(sample.values)
    values = sample.values[order]
    weights = np.ones(len(values)) if sample.weights is None else sample.weights[order]
    reach = kernel.limit * bandwidth * (1 + _ROUNDING)
    windows = map(
        slice, np.searchsorted(values, grid - reach), np.searchsorted(values, grid + reach)
    )
    sums = [
        kernel((values[rows] - point) / bandwidth) @ weights[rows]
        for point, rows in zip(grid, windows, strict=True)
    ]
    return np.where(np.isnan(grid), np.nan, np.array(sums) / sample.weight / bandwidth)


def normal_density(sample: Moments, grid: Array) -> Array:
    """The normal density with the sample's mean and standard deviation."""
    deviation = sample.deviation or math.nan
    return np.exp(-(((grid - sample.mean) / deviation) ** 2) / 2) / (
        deviation * math.sqrt(math.tau)
    )


def default_bin_count(count: float) -> int:
    return max(int(min(math.sqrt(count), 10 * math.log10(count))), 1)


def bins_needed(span: float, width: float) -> int:
    return max(math.ceil(span / width - _ROUNDING), 1)


@dataclass(frozen=True)
class Bins:
    """Each bin holds its left edge, and the last one its right edge too."""

    left: float
    width: float
    count: int

    @np.errstate(over="ignore", invalid="ignore")
    def tally(self, values: Array, weights: Array | None) -> tuple[Array, Array]:
        """The centre and the total weight of each bin that is not empty."""
        places = np.floor((values - self.left) / self.width + _ROUNDING).astype(np.intp)
        totals = np.bincount(np.clip(places, 0, self.count - 1), weights)
        filled = np.flatnonzero(totals)
        return self.left + (filled + 0.5) * self.width, totals[filled].astype(float)
