"""R in the QR decomposition of the raw powers of x and then y, each times the weights' roots."""

import math
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import LONG_COLUMN
from stcmd.engines.smoothing.windows import Observations, level_and_spread

_BATCH = 16384
_LEAST_EIGENVALUE = 1e-5  # of the correlations; with less, cross products lose too many digits


def triangular_factor(data: Observations, count: int) -> Array:
    if len(data.x) >= LONG_COLUMN and (quick := _from_cross_products(data, count)) is not None:
        return quick
    data = data if len(data.x) >= LONG_COLUMN else Observations(*data.sorted)  # for equal rounding
    triangle: Any = np.empty((0, count + 1))
    for start in range(0, len(data.x), _BATCH):
        rows = slice(start, start + _BATCH)
        batch = _columns(data, rows, data.x[rows], data.y[rows], count)
        triangle = np.linalg.qr(np.hstack([triangle.T, batch]).T, mode="r")
    return triangle


def _from_cross_products(data: Observations, count: int) -> Array | None:
    """Those of x scaled to [-1, 1] are mostly harmless, and a triangle leads back to raw powers."""
    (low, high), level = data.ends, level_and_spread(data.y)[0]
    centre, radius = np.float64(low / 2 + high / 2), np.float64(high / 2 - low / 2)
    sums = np.zeros((3, count + 1))
    for start in range(0, len(data.x), _BATCH):
        rows = slice(start, start + _BATCH)
        scaled = (data.x[rows] - centre) * (1 / radius)
        columns = _columns(data, rows, scaled, data.y[rows] - level, count)
        # Products of powers depend only on the sum of the exponents, so these give them all.
        sums += [columns @ columns[j] for j in (0, -2, -1)]
    powers, steps = np.r_[sums[0, :-2], sums[1, :-1]], np.arange(count)
    products = np.block([[powers[steps + steps[:, None]], sums[2, :-1, None]], [sums[2]]])
    sizes = np.sqrt(products.diagonal())
    if not (np.isfinite(products).all() and sizes.all()):
        return None
    if np.linalg.eigvalsh(products / sizes / sizes[:, None])[0] < _LEAST_EIGENVALUE:
        return None
    back = np.eye(count + 1)
    back[0, count] = level
    for j in range(count):
        for i in range(j + 1):
            back[i, j] = math.comb(j, i) * radius**i * centre ** (j - i)
    return np.linalg.cholesky(products).T @ back


def _columns(data: Observations, rows: slice, x: Array, y: Array, count: int) -> Array:
    columns = np.empty((count + 1, len(x)))
    columns[0] = 1 if data.weights is None else np.sqrt(data.weights[rows])
    for power in range(1, count):
        np.multiply(columns[power - 1], x, out=columns[power])
    np.multiply(columns[0], y, out=columns[count])
    return columns
