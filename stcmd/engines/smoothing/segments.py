"""Local polynomial fits at a few points, from one pass over the rows.

The edges of all windows cut the rows into segments. Each segment's power sums are taken once,
about its own centre, and then moved to the point of every window that holds it.
"""

import math

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.normal_equations import solve_window
from stcmd.engines.smoothing.power_sums import power_sums, response_columns
from stcmd.engines.smoothing.windows import Scatter, Windows

_LONGEST_SEGMENT = 1 << 16


@np.errstate(all="ignore")  # what overflows is not trusted
def fit_by_segments(
    data: Scatter, windows: Windows, kernel: Kernel, degree: int, variances: bool
) -> tuple[Array, Array]:
    """A table of fits, and a mask of the entries that rounding cannot have spoilt."""
    count = len(windows.at)
    fits, trusted = np.full((3, count), np.nan), np.zeros((3, count), dtype=np.bool_)
    edges, shapes, squares = kernel.signed_pieces()
    length = 2 * degree + max(shapes.shape[1], squares.shape[1] * variances)
    reach, (level, spread) = kernel.limit * windows.bandwidth, data.level_and_spread()

    inner = np.searchsorted(data.x, windows.at[:, None] + reach[:, None] * edges[1:-1])
    regular = np.arange(0, len(data.x), _LONGEST_SEGMENT)
    cuts = np.unique(np.r_[windows.first, windows.stop, inner.ravel(), regular])
    firsts, stops = np.searchsorted(cuts, windows.first), np.searchsorted(cuts, windows.stop)
    centres, radii, sums = _segment_sums(data, cuts, firsts, stops, level, length)

    steps = np.arange(length)
    binomials = np.array([[math.comb(j, i) for i in steps] for j in steps], dtype=np.float64)
    gaps = np.maximum(steps[:, None] - steps, 0)
    gain, work = np.abs(shapes).sum(axis=1).max(), np.empty((degree + 3, degree + 2))
    for i in np.flatnonzero(windows.sizes >= 2).tolist():
        held, width = slice(firsts[i], stops[i]), windows.bandwidth[i]
        offsets, scales = (centres[held] - windows.at[i]) / reach[i], radii[held] / reach[i]
        moves = binomials * (offsets[:, None] ** steps)[:, gaps]
        moved = (sums[held] * scales[:, None, None] ** steps) @ moves.transpose(0, 2, 1)
        pieces = np.searchsorted(edges[1:-1], offsets)
        moments = np.zeros((4, 2 * degree + 1))
        moments[:3] = _weighed(moved, shapes[pieces], degree) / width
        if variances:
            moments[3] = _weighed(moved[:, :1], squares[pieces], degree) / width**2
        weight, _, y_squared = moved[:, :, 0].sum(axis=0)
        sizes = weight, gain / width, 1.0, np.sqrt(y_squared / weight), windows.sizes[i]
        solve_window(moments, sizes, reach[i], level, spread, variances, work, fits, trusted, i)
    return fits, trusted


def _segment_sums(
    data: Scatter, cuts: Array, firsts: Array, stops: Array, level: float, length: int
) -> tuple[Array, Array, Array]:
    """Each segment's centre and radius, and its sums in powers of (x - centre) / radius."""
    lowest, highest = data.x[cuts[:-1]], data.x[cuts[1:] - 1]
    centres, radii = lowest / 2 + highest / 2, highest / 2 - lowest / 2
    sums = np.zeros((len(centres), 3, length))
    segments = np.arange(len(centres))[:, None]
    needed = np.flatnonzero(((firsts <= segments) & (segments < stops)).any(axis=1))
    for segment in needed.tolist():
        y, x, weights = (column[cuts[segment] : cuts[segment + 1]] for column in data)
        u = x - centres[segment]
        u *= 1 / (radii[segment] or 1)
        sums[segment] = power_sums(u, response_columns(weights, y, level), length)
    return centres, radii, sums


def _weighed(sums: Array, polynomials: Array, degree: int) -> Array:
    """The segments' power sums added up, each weighted by its own polynomial."""
    places = np.arange(2 * degree + 1)[:, None] + np.arange(polynomials.shape[1])
    return np.einsum("skji,si->kj", sums[:, :, places], polynomials)
