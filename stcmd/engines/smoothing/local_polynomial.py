"""Kernel-weighted local polynomial regression."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.direct import fit_directly
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.segments import fit_by_segments
from stcmd.engines.smoothing.windows import ERROR_VARIANCE, VALUE, VARIANCE_FACTOR, Scatter, Windows

# With fewer rows than this in all windows together, fitting them takes less than loading numba.
MOST_DIRECT_ROWS = 10_000_000
MOST_SEGMENT_POINTS = 200
FEWEST_SEGMENT_ROWS = 5000  # in the average window


@dataclass(frozen=True)
class LocalFits:
    """One entry for each point; NaN where the window is too sparse."""

    values: Array
    variance_factors: Array  # the variance of each value for unit error variance
    error_variances: Array


def fit_locally(
    data: Scatter,
    at: Array,
    bandwidth: Array | float,
    kernel: Kernel,
    degree: int,
    wanted: Sequence[int],
) -> LocalFits:
    """Points and bandwidths may be NaN. Read only the kinds of result that are `wanted`."""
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
        fits, trusted = quick_fit(data, windows, kernel, degree, list(wanted) != [VALUE])
        doubtful = np.flatnonzero(~trusted[list(wanted)].all(axis=0))
        fits[:, doubtful] = fit_directly(data, windows.take(doubtful), kernel, degree)
    else:
        fits = fit_directly(data, windows, kernel, degree)

    # A last column of NaN serves the points that were left out.
    places = np.full(len(at), -1)
    places[order] = np.cumsum(new) - 1
    return LocalFits(*np.column_stack([fits, np.full(3, np.nan)]).take(places, axis=1))


def _quick_fit(windows: Windows, kernel: Kernel) -> Callable[..., tuple[Array, Array]] | None:
    """The method that puts the fits together from sums of powers, if one is worth its set-up."""
    points, rows = len(windows.at), windows.sizes.sum()
    if kernel.pieces and points <= MOST_SEGMENT_POINTS and rows > FEWEST_SEGMENT_ROWS * points:
        return fit_by_segments
    if rows <= MOST_DIRECT_ROWS:
        return None
    if kernel.pieces:
        from stcmd.engines.smoothing.blocks import fit_by_blocks

        return fit_by_blocks
    from stcmd.engines.smoothing.gaussian_series import fit_by_series

    return fit_by_series


def smooth_with_errors(
    data: Scatter,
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
    order = np.argsort(at)  # once for both fits
    points, back = at[order], np.empty_like(order)
    back[order] = np.arange(len(at))
    widths = bandwidth[order] if isinstance(bandwidth, np.ndarray) else bandwidth
    wanted = [VALUE] if pilot is None else [VALUE, VARIANCE_FACTOR]
    fits = fit_locally(data, points, widths, kernel, degree, wanted)
    if pilot is None:
        return fits.values[back], None
    if variance is None:
        pilot_fits = fit_locally(data, points, pilot, kernel, degree + 2, [ERROR_VARIANCE])
        variance = pilot_fits.error_variances[back]
    return fits.values[back], np.sqrt(fits.variance_factors[back] * variance)
