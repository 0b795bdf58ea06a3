"""Local polynomial fits at a few points, from one pass over the rows, which need no sorting.

The edges of all windows cut the rows into segments. Each segment's power sums are taken once,
about its own centre, and then moved to the point of every window that holds it.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.normal_equations import solve_window
from stcmd.engines.smoothing.segment_sums import SegmentSums, segment_sums
from stcmd.engines.smoothing.windows import Observations, Smoothing, level_and_spread


@np.errstate(all="ignore")  # what overflows is not trusted
def fit_by_segments(
    data: Observations, at: Array, kernel: Kernel, smoothings: Sequence[Smoothing]
) -> list[tuple[Array, Array]]:
    """For each, a table of fits, and a mask of the entries that rounding cannot have spoilt."""
    (_, shapes, squares), (level, spread) = kernel.signed_pieces(), level_and_spread(data.y)
    edges = [_edges(at, each.bandwidth, kernel) for each in smoothings]
    cuts, degree = np.unique(edges), max(each.degree for each in smoothings)
    terms = max(shapes.shape[1], squares.shape[1] * any(each.variances for each in smoothings))
    lengths = 2 * degree + terms, degree + shapes.shape[1], shapes.shape[1]
    segments = segment_sums(data, cuts, level, lengths)
    return [
        _fit(segments, 1 + cuts.searchsorted(own[:, [0, -1]]), at, kernel, each, level, spread)
        for own, each in zip(edges, smoothings, strict=True)
    ]


def _edges(at: Array, bandwidth: Array | float, kernel: Kernel) -> Array:
    """For each point, the least x in its window, in each further piece, and beyond the window."""
    edges = kernel.limit * kernel.signed_pieces()[0]
    edges[0] = np.nextafter(edges[0], 0)
    at, width = at[:, None], np.reshape(bandwidth, (-1, 1))
    # Halving the range of all doubles keeps exactly the rounding that `Windows` has.
    high = np.full((len(at), len(edges)), np.array(np.inf).view(np.int64))
    low = -high
    for _ in range(64):
        middle = (low >> 1) + (high >> 1) + (low & high & 1)
        reached = (_nth_double(middle) - at) / width >= edges
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return _nth_double(high)


def _nth_double(ranks: Array) -> Array:
    return np.copysign(np.abs(ranks).view(np.float64), ranks)


def _fit(
    segments: SegmentSums,
    spans: Array,
    at: Array,
    kernel: Kernel,
    smoothing: Smoothing,
    level: float,
    spread: float,
) -> tuple[Array, Array]:
    """`spans` are each window's first segment, and the one after its last."""
    fits, trusted = np.full((3, len(at)), np.nan), np.zeros((3, len(at)), dtype=np.bool_)
    edges, shapes, squares = kernel.signed_pieces()
    degree, variances = smoothing.degree, smoothing.variances
    steps = np.arange(segments.sums.shape[2])
    binomials = np.array([[math.comb(j, i) for i in steps] for j in steps], dtype=np.float64)
    gaps = np.maximum(steps[:, None] - steps, 0)
    gain, work = np.abs(shapes).sum(axis=1).max(), np.empty((degree + 3, degree + 2))
    by_shape = _weighing(shapes, len(steps), degree)
    by_square = _weighing(squares if variances else shapes, len(steps), degree)
    for i, width in enumerate(np.broadcast_to(smoothing.bandwidth, at.shape)):
        held = spans[i, 0] + np.flatnonzero(segments.counts[spans[i, 0] : spans[i, 1]])
        rows, reach = segments.counts[held].sum(), kernel.limit * width
        if rows < 2:
            trusted[:, i] = True
            continue
        offsets, scales = (segments.centres[held] - at[i]) / reach, segments.radii[held] / reach
        moves = binomials * (offsets[:, None] ** steps)[:, gaps]
        moved = (segments.sums[held] * scales[:, None, None] ** steps) @ moves.transpose(0, 2, 1)
        pieces = np.searchsorted(edges[1:-1], offsets)
        moments = np.zeros((4, 2 * degree + 1))
        moments[:3] = (moved @ by_shape[pieces]).sum(axis=0) / width
        if variances:
            moments[3] = (moved[:, :1] @ by_square[pieces]).sum(axis=0) / width**2
        weight, _, y_squared = moved[:, :, 0].sum(axis=0)
        sizes = tuple(map(float, (weight, gain / width, 1, np.sqrt(y_squared / weight), rows)))
        with suppress(ArithmeticError):  # memory views give Python's floats, which are quicker
            solve_window(
                moments.data, sizes, float(reach), level, spread, variances, work.data, fits,
                trusted, i,
            )  # fmt: skip
    return fits, trusted


def _weighing(polynomials: Array, length: int, degree: int) -> Array:
    """For each polynomial, the matrix from `length` power sums to the moments that it weights."""
    matrices = np.zeros((len(polynomials), length, 2 * degree + 1))
    for j in range(2 * degree + 1):
        matrices[:, j : j + polynomials.shape[1], j] = polynomials
    return matrices
