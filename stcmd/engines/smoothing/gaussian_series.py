"""Local polynomial fits with the normal kernel, in time linear in rows plus points.

Neighbouring points form a cell. With u a row's distance from the cell's centre and d a point's,
both in bandwidths, exp(-(u - d)^2 / 2) = exp(-u^2 / 2) exp(u d) exp(-d^2 / 2). The series of
exp(u d) parts the rows from the points, so one set of power sums serves the whole cell. What the
series and the far rows leave out is counted as rounding error.
"""

import math
from itertools import pairwise

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.compiled_equations import solve_windows
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.power_sums import power_sums, response_columns
from stcmd.engines.smoothing.windows import Scatter, Windows, level_and_spread

_HALF_CELL, _REACH = 0.25, 12.0  # in bandwidths
_TERMS = 28  # (_HALF_CELL * _REACH)^28 / 28! is below 1e-16
_FAR_SHARE = math.exp(-((_REACH - _HALF_CELL) ** 2) / 2) * 2.0**52  # as a size that is rounded
_FEWEST_PAIRS = 3000  # of a row and a point; a cell with fewer is quicker to fit directly
_PEAK = 1 / math.sqrt(2 * math.pi)
_FACTORIALS = np.array([float(math.factorial(t)) for t in range(_TERMS)])


@np.errstate(all="ignore")  # what overflows is not trusted
def fit_by_series(
    data: Scatter, windows: Windows, kernel: Kernel, degree: int, variances: bool
) -> tuple[Array, Array]:
    """A table of fits, and a mask of the entries that rounding cannot have spoilt."""
    at, bandwidth = windows.at, windows.bandwidth
    fits, trusted = np.full((3, len(at)), np.nan), np.zeros((3, len(at)), dtype=np.bool_)
    cells = np.floor((at - at.min()) / (2 * _HALF_CELL * bandwidth))
    bounds = np.flatnonzero(np.r_[True, (np.diff(cells) != 0) | (np.diff(bandwidth) != 0), True])
    pairs, spread = np.add.reduceat(windows.sizes, bounds[:-1]), level_and_spread(data.y)[1]
    total_weight = data.weights.sum()
    for (start, stop), count in zip(pairwise(bounds.tolist()), pairs.tolist(), strict=True):
        if count < _FEWEST_PAIRS or stop - start < 2:
            continue
        width, centre = bandwidth[start], at[start] / 2 + at[stop - 1] / 2
        offsets = (at[start:stop] - centre) / width
        marks = centre + width * np.array([-_REACH, -3, 3, _REACH])
        low, near_low, near_high, high = np.searchsorted(data.x, marks).tolist()
        if near_high - near_low < 2 or np.abs(offsets).max() > 1.001 * _HALF_CELL:
            continue
        near = data.y[near_low:near_high]
        level = float(np.median(near[:: len(near) // 9 + 1]))
        rows = Scatter(*(column[low:high] for column in data))
        sums, (weight, radius, size_of_y) = _cell_sums(
            rows, centre, width, level, degree, total_weight
        )
        moments = _moments(sums, offsets, degree, _PEAK / width)
        sizes = weight, _PEAK / width, radius, size_of_y, float(len(near))
        frame = float(width), level, spread
        solve_windows(moments, offsets, sizes, frame, variances, fits, trusted, start)
    # Far beyond the data the smooth grows large, and a small relative error is no longer small.
    margin = (data.x[-1] - data.x[0]) / 2
    trusted[:, (at < data.x[0] - margin) | (at > data.x[-1] + margin)] = False
    return fits, trusted


def _cell_sums(
    rows: Scatter, centre: float, width: float, level: float, degree: int, total_weight: float
) -> tuple[Array, tuple[float, float, float]]:
    """The power sums with k w, k w y, k w y^2 and k^2 w; and the sizes of the terms added up."""
    u = (rows.x - centre) / width
    k = np.exp(-0.5 * u * u)
    columns = response_columns(k * rows.weights, rows.y, level, lines=4)
    np.multiply(columns[0], k, out=columns[3])
    growth, far = np.exp(_HALF_CELL * np.abs(u)), _FAR_SHARE * total_weight
    weight = columns[0] @ growth + far
    top = (columns[0] * growth) @ (u * u) ** degree + far * _REACH ** (2 * degree)
    radius = (top / weight) ** (0.5 / max(degree, 1)) + _HALF_CELL
    sizes = float(weight), float(radius), float(np.sqrt(columns[2] @ growth / weight))
    return power_sums(u, columns, 2 * degree + _TERMS), sizes


def _moments(sums: Array, offsets: Array, degree: int, height: float) -> Array:
    """Each point's four lines of moments, in powers of the distance from the cell's centre."""
    terms = sums[:, np.arange(_TERMS)[:, None] + np.arange(2 * degree + 1)] / _FACTORIALS[:, None]
    terms[3] *= 2.0 ** np.arange(_TERMS)[:, None]  # the square of the kernel has exp(2 u d)
    moments = np.tensordot(np.vander(offsets, _TERMS, increasing=True), terms, (1, 1))
    factors = height * np.exp(-0.5 * offsets**2)[:, None, None]
    moments *= factors
    moments[:, 3:] *= factors
    return moments
