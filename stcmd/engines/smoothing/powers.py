"""Which powers of x Stata keeps in a polynomial fit."""

import numpy as np

from stcmd.arrays import Array


def kept_powers(cross_products: Array, constant_first: bool) -> list[int]:
    """Eliminate the largest pivot in turn, until the rest are too small to trust."""
    remaining = cross_products.copy()
    floor = 1e-9 * np.diag(cross_products)
    kept: list[int] = []
    while True:
        pivots = np.diag(remaining)
        eligible = (pivots > floor) & (pivots >= 1e-19)
        eligible[kept] = False
        if constant_first and not kept:
            j = 0
        elif eligible.any():
            j = int(np.argmax(np.where(eligible, pivots, 0)))
        else:
            return kept
        kept.append(j)
        remaining = remaining - np.outer(remaining[:, j], remaining[j] / remaining[j, j])
