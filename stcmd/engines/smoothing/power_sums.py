"""Sums of powers over runs of rows, from which normal equations are put together."""

import numpy as np

from stcmd.arrays import Array

_CACHED_ENTRIES = 1 << 16


def power_sums(u: Array, columns: Array, count: int) -> Array:
    """For each line of `columns`, its sums with u^0 up to u^(count - 1)."""
    sums, step = np.zeros((len(columns), count)), _CACHED_ENTRIES // count
    table = np.empty((count, min(step, len(u))))
    table[0] = 1
    for start in range(0, len(u), step):
        part = u[start : start + step]
        powers = table[:, : len(part)]
        for j in range(1, count):
            np.multiply(powers[j - 1], part, out=powers[j])
        sums += columns[:, start : start + step] @ powers.T
    return sums


def response_columns(weights: Array, y: Array, level: float, lines: int = 3) -> Array:
    """The weights, and those times y - level and its square; any further lines are left unset."""
    columns, deviations = np.empty((lines, len(y))), y - level
    columns[0] = weights
    np.multiply(weights, deviations, out=columns[1])
    np.multiply(columns[1], deviations, out=columns[2])
    return columns
