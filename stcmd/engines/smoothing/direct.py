"""Local polynomial fits from the rows themselves, by pivoted Gram-Schmidt.

The work is the total size of the windows. Windows of like size are fitted side by side.
"""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.powers import eligible_pivots
from stcmd.engines.smoothing.windows import LEAST_FREEDOM, Scatter, Windows

_BATCH_ROWS = 1 << 14


def fit_directly(data: Scatter, windows: Windows, kernel: Kernel, degree: int) -> Array:
    """A table of fits, with a column for each window."""
    fits = np.full((3, len(windows.at)), np.nan)
    order = np.argsort(-windows.sizes)
    sizes = windows.sizes[order]
    start, end = 0, np.count_nonzero(sizes >= 2)
    while start < end:
        batch = order[start : min(start + max(_BATCH_ROWS // sizes[start], 1), end)]
        with np.errstate(all="ignore"):
            fits[:, batch] = _fit_batch(data, windows.take(batch), kernel, degree)
        start += len(batch)
    return fits


def _fit_batch(data: Scatter, windows: Windows, kernel: Kernel, degree: int) -> Array:
    """Arrays have a row for each window, padded with weights of 0."""
    places = np.arange(windows.sizes.max())
    if len(windows.at) == 1:
        y, x, weights = (column[None, windows.first[0] : windows.stop[0]] for column in data)
    else:
        rows = np.minimum(windows.first[:, None] + places, windows.stop[:, None] - 1)
        y, x, weights = (column[rows] for column in data)
    distances, bandwidth = x - windows.at[:, None], windows.bandwidth[:, None]
    k = np.maximum(kernel.shape(np.abs(distances / bandwidth)), 0) / bandwidth
    k *= places < windows.sizes[:, None]

    powers = np.empty((degree + 1, *k.shape))
    powers[0] = np.sqrt(k * weights)
    for j in range(degree):
        np.multiply(powers[j], distances, out=powers[j + 1])
    originals = _dot(powers, powers)
    each = np.arange(len(k))
    level = y[each, k.argmax(axis=1)]
    residuals = (y - level[:, None]) * powers[0]

    at_centre = np.zeros_like(originals)  # each remaining polynomial's value at the point
    at_centre[0] = 1
    # The smooth is linear in y; `influence` holds its coefficients on the weighted rows.
    value, influence, used = level.copy(), np.zeros_like(k), np.zeros(len(k))
    choice, pivot = np.zeros(len(k), dtype=np.intp), originals[0]
    for step in range(degree + 1):
        scale = np.where(pivot > 0, 1 / np.sqrt(pivot), 0)
        unit, height = powers[choice, each] * scale[:, None], at_centre[choice, each] * scale
        slope = _dot(unit, residuals)
        residuals -= slope[:, None] * unit
        value += slope * height
        influence += height[:, None] * unit
        used += _dot(k * unit, unit)
        if step < degree:
            overlaps = _dot(powers[1:], unit)
            powers[1:] -= overlaps[:, :, None] * unit
            at_centre[1:] -= overlaps * height
            pivots = eligible_pivots(_dot(powers[1:], powers[1:]), originals[1:])
            choice, pivot = 1 + pivots.argmax(axis=0), pivots.max(axis=0)

    freedom = originals[0] - used
    freedom[freedom < LEAST_FREEDOM * originals[0]] = np.nan
    fits = np.array([value, _dot(k * influence, influence), _dot(residuals, residuals) / freedom])
    fits[:, np.count_nonzero(k, axis=1) < 2] = np.nan
    return fits


def _dot(left: Array, right: Array) -> Array:
    return (left[..., None, :] @ right[..., :, None])[..., 0, 0]
