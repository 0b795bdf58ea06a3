"""Solving for the effects that remain once the largest is removed.

Conjugate gradients need a few steps where the groups are well connected. Where they are not, the
matrix is formed and factored, which is cheap just then: few links leave little to fill in.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from stcmd.arrays import Array

_PLAIN_STEPS = 12
_RIDGE = 1e-11  # the matrix is singular, and its diagonal is at most 1
_ROUNDING = 1e-28  # of a sum of squares
_LEAST_SHARE = 1e-8  # what is left of a column is known only down to about this share
_MOST_PRODUCTS, _MOST_FACTORING = 1e8, 3e10
_Operator = Callable[[Array], Array]


@dataclass(frozen=True)
class LinkedGroups:
    """The matrix `gram - links' links`, from two sparse ones."""

    gram: Any
    links: Any

    def solve(
        self, right: Array, squares: Array, tolerance: float, most_iterations: int
    ) -> tuple[Array, int, Array]:
        """The solutions for the rows of `right`, the steps taken, and which have converged.

        A step lowers the sum of `squares` of a column. It is the last once it moves the column by
        less than `tolerance` times the length of what is left.
        """
        residuals = np.ascontiguousarray(right.T)
        solution, direction = np.zeros(residuals.shape), np.zeros(residuals.shape)
        left, previous = squares.copy(), np.full(len(right), np.inf)
        active = np.ones(len(right), dtype=bool)
        times: _Operator = self._times
        precondition: _Operator = np.asarray
        for step in range(1, most_iterations + 1):
            if step == _PLAIN_STEPS + 1 and (stronger := self._formed()):
                times, precondition = stronger
                previous[:] = np.inf
            active &= _dots(residuals, residuals) > _ROUNDING * squares
            guess = precondition(residuals)
            size = _dots(residuals, guess)
            direction = (guess + direction * (size / previous)) * active
            moved = times(direction)
            curvature = _dots(direction, moved)
            active &= curvature > 1e-15 * _dots(direction, direction)
            length = active * size / np.where(active, curvature, 1)
            solution += length * direction
            residuals = residuals - length * moved
            left -= length * size
            active &= length * size > tolerance**2 * np.maximum(left, _LEAST_SHARE * squares)
            previous = np.where(active, size, np.inf)
            if not active.any():
                break
        return solution.T, step, ~active

    def _times(self, vectors: Array) -> Array:
        return self.gram @ vectors - self.links.T @ (self.links @ vectors)

    def _formed(self) -> tuple[_Operator, _Operator] | None:
        """The product with the matrix itself and a preconditioner, if they can be afforded."""
        if (np.diff(self.links.indptr).astype(float) ** 2).sum() > _MOST_PRODUCTS:
            return None
        matrix = (self.gram - self.links.T @ self.links).tocsr()
        ridged = (matrix + _RIDGE * sparse.eye_array(matrix.shape[0])).tocsr()
        if _factoring_work(ridged) > _MOST_FACTORING:
            diagonal = np.maximum(matrix.diagonal(), 1e-6)[:, None]
            return matrix.__matmul__, lambda vectors: vectors / diagonal
        from scipy.sparse.linalg import splu

        # Unlike the other orderings, COLAMD sets aside groups that meet all, such as years.
        factor = splu(ridged.tocsc(), "COLAMD", diag_pivot_thresh=0.0)
        return matrix.__matmul__, factor.solve


def _dots(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->j", first, second)


def _factoring_work(matrix: Any) -> float:
    """About the operations of a banded factorisation, with the best-linked groups put last."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    size = matrix.shape[0]
    ordinary = np.flatnonzero(np.diff(matrix.indptr) <= 10 * np.sqrt(size))
    hubs = size - len(ordinary)
    if not len(ordinary):
        return size**3 / 3
    matrix = matrix[ordinary][:, ordinary]
    place = np.argsort(reverse_cuthill_mckee(matrix, symmetric_mode=True))
    widths = place - np.minimum.reduceat(place[matrix.indices], matrix.indptr[:-1])
    return float(((widths + float(hubs)) ** 2).sum() + hubs**3 / 3)
