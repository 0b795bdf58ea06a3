"""Kernel-weighted local polynomial regression."""

from collections.abc import Callable, Sequence

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.direct import fit_directly
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.segments import fit_by_segments
from stcmd.engines.smoothing.windows import (
    ERROR_VARIANCE,
    VALUE,
    VARIANCE_FACTOR,
    Observations,
    Scatter,
    Smoothing,
    Windows,
)

# With fewer rows than this in all windows together, fitting them takes less than loading numba.
MOST_DIRECT_ROWS = 10_000_000
MOST_SEGMENT_POINTS = 200
FEWEST_SEGMENT_ROWS = 5000  # in the average window


def fit_locally(data: Scatter, at: Array, kernel: Kernel, smoothing: Smoothing) -> Array:
    """A table of fits, with a column for each point. Points and bandwidths may be NaN."""
    bandwidth, degree, wanted = smoothing
    widths = np.broadcast_to(np.float64(bandwidth), at.shape)
    usable = np.flatnonzero((widths > 0) & ~np.isnan(at))
    if np.ndim(bandwidth):  # points of like bandwidth share their sums
        order = usable[np.lexsort((at[usable], np.frexp(widths[usable])[1]))]
    else:
        order = usable[np.argsort(at[usable], kind="stable")]  # quick if already in order
    points, widths = at[order], widths[order]
    new = np.ones(len(order), dtype=bool)
    new[1:] = (points[1:] != points[:-1]) | (widths[1:] != widths[:-1])
    windows = Windows.of(data.x, points[new], widths[new], kernel.limit)

    if quick_fit := _quick_fit(windows, kernel):
        fits, trusted = quick_fit(data, windows, kernel, degree, smoothing.variances)
        doubtful = np.flatnonzero(~trusted[wanted].all(axis=0))
        fits[:, doubtful] = fit_directly(data, windows.take(doubtful), kernel, degree)
    else:
        fits = fit_directly(data, windows, kernel, degree)

    # A last column of NaN serves the points that were left out.
    places = np.full(len(at), -1)
    places[order] = np.cumsum(new) - 1
    return np.column_stack([fits, np.full(3, np.nan)]).take(places, axis=1)


def _quick_fit(windows: Windows, kernel: Kernel) -> Callable[..., tuple[Array, Array]] | None:
    """The method that puts the fits together from sums of powers, if one is worth its set-up."""
    if windows.sizes.sum() <= MOST_DIRECT_ROWS:
        return None
    if kernel.pieces:
        from stcmd.engines.smoothing.blocks import fit_by_blocks

        return fit_by_blocks
    from stcmd.engines.smoothing.gaussian_series import fit_by_series

    return fit_by_series


def smooth_with_errors(
    data: Observations,
    at: Array,
    bandwidth: Array | float,
    kernel: Kernel,
    degree: int,
    pilot: float | None,
    variance: Array | float | None = None,
) -> tuple[Array, Array | None]:
    """The smooth at each point and, given a pilot bandwidth, its standard error.

    The error variance is `variance`, or else that of a fit two degrees higher at the pilot.
    """
    smoothings = [
        Smoothing(bandwidth, degree, [VALUE] if pilot is None else [VALUE, VARIANCE_FACTOR])
    ]
    if pilot is not None and variance is None:
        smoothings.append(Smoothing(pilot, degree + 2, [ERROR_VARIANCE]))
    known = np.flatnonzero(~np.isnan(at))
    order = known[np.argsort(at[known])]  # once for both fits
    tables = np.full((len(smoothings), 3, len(at)), np.nan)
    found = _fit_all(data, at[order], kernel, [each.at(order) for each in smoothings])
    for table, fits, smoothing in zip(tables, found, smoothings, strict=True):
        for kind in smoothing.wanted:
            table[kind, order] = fits[kind]
    if pilot is None:
        return tables[0, VALUE], None
    variance = tables[1, ERROR_VARIANCE] if variance is None else variance
    return tables[0, VALUE], np.sqrt(tables[0, VARIANCE_FACTOR] * variance)


def _fit_all(
    data: Observations, at: Array, kernel: Kernel, smoothings: Sequence[Smoothing]
) -> list[Array]:
    if not _suits_segments(data, at, kernel, smoothings):
        return [fit_locally(data.sorted, at, kernel, each) for each in smoothings]
    found = fit_by_segments(data, at, kernel, smoothings)
    for (fits, trusted), each in zip(found, smoothings, strict=True):
        if len(doubtful := np.flatnonzero(~trusted[each.wanted].all(axis=0))):
            fits[:, doubtful] = fit_locally(data.sorted, at[doubtful], kernel, each.at(doubtful))
    return [fits for fits, _ in found]


def _suits_segments(
    data: Observations, at: Array, kernel: Kernel, smoothings: Sequence[Smoothing]
) -> bool:
    """Whether the points are few, and their windows full or the sort long."""
    if not (kernel.pieces and 0 < len(at) <= MOST_SEGMENT_POINTS):
        return False
    if not all(np.all(each.bandwidth > 0) for each in smoothings):
        return False
    some = data.x[:: len(data.x) // 1000 + 1, None]
    share = np.mean(np.abs(some - at) < kernel.limit * smoothings[0].bandwidth)
    return bool(
        share * len(data.x) > FEWEST_SEGMENT_ROWS or len(data.x) > 100 * FEWEST_SEGMENT_ROWS
    )
