"""Cleveland's running lines, with Stata's windows: a fixed number of rows on each side.

The tricube weight is a polynomial on each side of a point. So a window's weighted sums follow from
running sums of powers of x, which a block of neighbouring points shares. The few fits that would
lose digits that way are made directly.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from stcmd.arrays import Array

_WIDENING = 1.0001  # so that the farthest row keeps a little weight
_POWERS = 12  # the weight has degree 9, and the line adds 2
_TRICUBE = {0: 1, 3: -3, 6: 3, 9: -1}
_CELLS_AT_ONCE = 1_000_000
MOST_DIRECT_REACH = 100


def lowess(y: Array, x: Array, share: float, line: bool = True, weighted: bool = True) -> Array:
    """The smooth at each row; x ascends. Without `line`, it is a running mean."""
    count = len(x)
    reach = min(max(math.floor((count * share - 0.5) / 2), 0), count - 1)
    rows = np.arange(count)
    first, stop = np.maximum(rows - reach, 0), np.minimum(rows + reach + 1, count)
    radii = _WIDENING * np.maximum(x - x[first], x[stop - 1] - x)
    level, fits = np.median(y), np.full(count, np.nan)
    y = y - level
    if reach > MOST_DIRECT_REACH:
        for block in _blocks(x, radii, reach):
            fits[block] = _by_powers(y, x, block, first, stop, radii[block], line, weighted)
    left = np.flatnonzero(np.isnan(fits))
    for own in np.array_split(left, len(left) * (2 * reach + 1) // _CELLS_AT_ONCE + 1):
        fits[own] = _directly(y, x, own, reach, radii[own], line, weighted)
    return fits + level


def _blocks(x: Array, radii: Array, reach: int) -> Iterator[slice]:
    """Runs of rows that lie close together, as their windows measure it."""
    pending = [slice(start, min(start + reach, len(x))) for start in range(0, len(x), reach)]
    while pending:
        block = pending.pop()
        if x[block.stop - 1] - x[block.start] <= radii[block].min() / 2:
            yield block
        else:
            middle = (block.start + block.stop) // 2
            pending += [slice(block.start, middle), slice(middle, block.stop)]


@np.errstate(all="ignore")
def _by_powers(
    y: Array,
    x: Array,
    block: slice,
    first: Array,
    stop: Array,
    radii: Array,
    line: bool,
    weighted: bool,
) -> Array:
    """NaN where the result cannot be trusted."""
    anchor, low, high = (block.start + block.stop) // 2, first[block.start], stop[block.stop - 1]
    unit = radii.max() or 1.0
    radii = np.where(radii > 0, radii, unit)
    terms = np.ones((2, _POWERS, high - low))
    scaled = (x[low:high] - x[anchor]) / unit
    for k in range(1, _POWERS):
        np.multiply(terms[0, k - 1], scaled, out=terms[0, k])
    np.multiply(terms[0], y[low:high], out=terms[1])
    # Summing outwards from the anchor keeps rows beyond a window out of its rounding error.
    running, middle = np.zeros((2, _POWERS, high - low + 1)), anchor - low
    np.cumsum(terms[..., middle:], axis=2, out=running[..., middle + 1 :])
    running[..., :middle] = -np.cumsum(terms[..., :middle][..., ::-1], axis=2)[..., ::-1]
    edges = first[block], np.arange(block.start, block.stop), stop[block]
    sides = np.diff([running[..., edge - low] for edge in edges], axis=0)  # left and right
    sides *= (unit / radii) ** np.arange(_POWERS)[:, None]
    offsets = (x[block] - x[anchor]) / radii
    size = sides[:, 0, 2].sum(axis=0) / sides[:, 0, 0].sum(axis=0) + offsets**2
    for i in range(1, _POWERS):  # Horner's shift, to powers of u = (x - point) / radius
        sides[:, :, i:] -= offsets * sides[:, :, i - 1 : -1]
    sums: Any = sum(
        factor * (sides[1, :, k : k + 3] + (-1) ** k * sides[0, :, k : k + 3])
        for k, factor in (_TRICUBE if weighted else {0: 1}).items()
    )
    (_, centre, square), (mean, product, _) = sums / sums[0, 0]
    enough = sums[0, 0] > 1e-4 * (stop[block] - first[block])
    if line:
        variance = square - centre**2
        mean = mean - np.where(size > 0, centre * (product - centre * mean) / variance, 0)
        enough &= (size == 0) | (variance > size * np.maximum(1e-4 * abs(centre), 1e-12))
    return np.where(enough & np.isfinite(mean), mean, np.nan)


def _directly(
    y: Array, x: Array, rows: Array, reach: int, radii: Array, line: bool, weighted: bool
) -> Array:
    places = rows[:, None] + np.arange(-reach, reach + 1)
    weights = ((places >= 0) & (places < len(x))).astype(np.float64)
    u = (x.take(places, mode="clip") - x[rows, None]) / np.where(radii > 0, radii, 1)[:, None]
    if weighted:
        weights *= (1 - np.abs(u) ** 3) ** 3
    weights /= weights.sum(axis=1, keepdims=True)
    values = y.take(places, mode="clip")
    means, centres = np.sum(weights * values, axis=1), np.sum(weights * u, axis=1)
    if not line:
        return means
    u -= centres[:, None]
    variances = np.sum(weights * u * u, axis=1)
    products = np.sum(weights * u * (values - means[:, None]), axis=1)
    return means - centres * products / np.where(variances > 0, variances, 1)
