"""Solving normal equations whose columns may be collinear."""

import numpy as np
from scipy.linalg import lapack

from stcmd.arrays import Array

COLLINEAR = 1e-11  # the share of a column's variation that earlier columns may leave unexplained


class OrderedCholesky:
    """Factors a cross-product matrix, skipping each column that the earlier ones span."""

    def __init__(self, gram: Array, tolerance: float = COLLINEAR) -> None:
        self.kept, self._lower = _factor(gram, tolerance * np.diag(gram))
        self.rank = len(self.kept)

    def solve(self, right: Array) -> Array:
        """The solution that is 0 for the skipped columns."""
        solution = np.zeros(right.shape)
        if self.rank:
            solution[self.kept] = lapack.dpotrs(self._lower, right[self.kept], lower=1)[0]
        return solution


def _factor(gram: Array, smallest_pivots: Array) -> tuple[Array, Array]:
    size = len(gram)
    if size:
        lower, failed = lapack.dpotrf(gram, lower=1)
        if not failed and (np.diag(lower) ** 2 > smallest_pivots).all():
            return np.arange(size), lower
    if size <= 1:
        return np.arange(0), np.empty((0, 0))
    # Halve the matrix until the collinear columns stand alone; the rest still goes to LAPACK.
    half = size // 2
    first, top = _factor(gram[:half, :half], smallest_pivots[:half])
    side = gram[first, half:]
    if len(first):
        side = lapack.dtrtrs(top, side, lower=1)[0]
    second, bottom = _factor(gram[half:, half:] - side.T @ side, smallest_pivots[half:])
    lower = np.block([[top, np.zeros((len(first), len(second)))], [side[:, second].T, bottom]])
    return np.concatenate([first, second + half]), lower
