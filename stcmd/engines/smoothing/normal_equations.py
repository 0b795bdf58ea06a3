"""Solving one window's normal equations, and judging what rounding did to the answer."""

from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.powers import SMALLEST_PIVOT, SMALLEST_SHARE
from stcmd.engines.smoothing.windows import ERROR_VARIANCE, VALUE, VARIANCE_FACTOR

_EPSILON = 2.0**-52
_TOLERANCE = 2e-10


def solve_window(
    moments: Any,
    sizes: tuple[float, ...],
    unit: float,
    level: float,
    spread: float,
    variances: bool,
    work: Any,
    fits: Array,
    trusted: Array,
    point: int,
) -> None:
    """Write a column of fits, and mark those of its entries that can be trusted.

    `moments` are in powers of (x - x0) / unit and of y - level. The smooth and its standard error
    must be right to a small share of `spread`, the spread of y.
    """
    weight, peak, radius, size_of_y, rows = sizes
    count = (moments.shape[1] + 1) // 2
    y, kept = count, count + 1  # lines of `work`: the matrix bordered by y, then flags
    for i in range(count):
        for j in range(count):
            work[i, j] = moments[0, i + j]
        work[i, y] = work[y, i] = moments[1, i]
        work[kept, i] = 0
    work[y, y] = moments[2, 0]
    if not (moments[0, 0] > 0 and eliminate(work, moments, count, unit)):
        return

    noise = _EPSILON * weight * peak  # in a sum; that of u^j has radius^j times as much
    first_line, coefficients, whole, power = 0.0, size_of_y, 0.0, 1.0
    factor = used = 0.0
    for i in range(count):
        if work[kept, i]:
            first_line += abs(work[0, i]) * power
            coefficients += abs(work[i, y]) * power
            whole += np.sqrt(abs(work[i, i])) * power
            for j in range(count if variances else 0):
                if work[kept, j]:
                    factor += work[0, i] * moments[3, i + j] * work[0, j]
                    used += work[i, j] * moments[3, i + j]
        power *= radius
    value = fits[VALUE, point] = level + work[0, y]
    if not noise * whole**2 < 1e-4:
        return
    trusted[VALUE, point] = noise * first_line * coefficients <= _TOLERANCE * max(
        spread, abs(value)
    )
    if not variances:
        return
    freedom, squares = moments[0, 0] - used, max(work[y, y], 0.0)
    fits[VARIANCE_FACTOR, point], fits[ERROR_VARIANCE, point] = factor, squares / freedom
    # The smaller the standard error, the larger the relative error that it can bear.
    bearable = _TOLERANCE * max(10, 1 / np.sqrt(abs(factor)))
    trusted[VARIANCE_FACTOR, point] = noise * peak * first_line**2 < bearable * factor
    slip = noise * coefficients**2
    deviation_error = (np.sqrt(squares + slip) - np.sqrt(squares)) / np.sqrt(abs(freedom) * rows)
    trusted[ERROR_VARIANCE, point] = (
        noise * peak * whole**2 < bearable * freedom and deviation_error <= _TOLERANCE * spread
    )


def eliminate(work: Array, moments: Array, count: int, unit: float) -> bool:
    """Sweep on the powers that Stata keeps; False if which they are is too close to call."""
    kept, choice = count + 1, 0
    while True:
        pivot = work[choice, choice]
        for j in range(count + 1):
            work[choice, j] /= pivot
        for i in range(count + 1):
            if i != choice:
                share = work[i, choice]
                for j in range(count + 1):
                    work[i, j] -= share * work[choice, j]
                work[i, choice] = -share / pivot
        work[choice, choice] = 1 / pivot
        work[kept, choice] = 1

        largest, scale, clear = 0.0, 1.0, True
        for j in range(1, count):
            scale *= unit * unit  # Stata compares the pivots of unscaled powers
            if not work[kept, j]:
                floor, unscaled = 10 * SMALLEST_SHARE * moments[0, 2 * j], work[j, j] * scale
                clear &= max(unscaled, abs(floor) * scale) < SMALLEST_PIVOT
                if work[j, j] > floor and unscaled >= SMALLEST_PIVOT and unscaled > largest:
                    largest, choice = unscaled, j
        if largest == 0:
            return clear
