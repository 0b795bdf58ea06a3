"""Which powers of x Stata keeps in a polynomial fit.

It takes the power with the largest pivot in turn, until the rest are too small to trust.
"""

import numpy as np

from stcmd.arrays import Array

SMALLEST_SHARE = 1e-9  # of the power's own sum of squares
SMALLEST_PIVOT = 1e-19


def eligible_pivots(pivots: Array, originals: Array) -> Array:
    """The pivots, with 0 for those that are too small."""
    return np.where((pivots > SMALLEST_SHARE * originals) & (pivots >= SMALLEST_PIVOT), pivots, 0)


def kept_powers(cross_products: Array) -> list[int]:
    remaining = cross_products
    kept: list[int] = []
    while True:
        pivots = eligible_pivots(np.diag(remaining), np.diag(cross_products))
        pivots[kept] = 0
        if not pivots.any():
            return kept
        j = int(np.argmax(pivots))
        kept.append(j)
        remaining = remaining - np.outer(remaining[:, j], remaining[j] / remaining[j, j])
