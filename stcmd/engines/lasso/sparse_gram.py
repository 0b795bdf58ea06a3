"""The correlation matrix of a design that is mostly the levels of large factors.

Centring fills the matrix in, but only by a term of rank one. So it is kept as P - uu', where P
holds the sparse mean products of the scaled columns and u their means.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design, sparse_products
from stcmd.engines.linear_algebra import COLLINEAR, OrderedCholesky

LEAST_LEVELS = 500
_MOST_FILLED = 1 / 8
NOT_SPARSE = *np.zeros((2, 1), np.int64), np.zeros(0, np.uint32), np.zeros(0), np.zeros(0)


def has_sparse_gram(design: Design) -> bool:
    if design.width - len(design.stored) < LEAST_LEVELS:
        return False
    in_rows = np.bincount(design.sparse.indices)
    most_entries = int(in_rows @ in_rows) + 2 * len(design.stored) * design.width
    return most_entries < _MOST_FILLED * design.width**2


class SparseGram:
    def __init__(self, design: Design, weights: Array, means: Array, inverse_scales: Array) -> None:
        """The inverse scale of a constant column is 0."""
        from scipy.sparse import bmat, csr_array

        weighted = design.sparse.multiply(weights).tocsr()
        side = csr_array(sparse_products(weighted, design.stored).T)
        corner = csr_array(design.take(np.flatnonzero(~design.is_sparse)).gram(weights))
        blocks = csr_array(bmat([[corner, side.T], [side, weighted @ design.sparse.T]]))
        order = np.where(design.is_sparse, len(design.stored) + ~design.places, design.places)
        self._products = products = blocks[order][:, order]
        products.data *= inverse_scales[products.indices]
        products.data *= np.repeat(inverse_scales, np.diff(products.indptr))
        products.eliminate_zeros()
        products.sort_indices()
        self._means = means * inverse_scales
        starts, columns = products.indptr.astype(np.int64), products.indices.astype(np.uint32)
        # How many of each row's first entries are neighbours, and so need no looking up.
        breaks = np.append(np.flatnonzero(np.diff(products.indices) != 1) + 1, [len(columns) + 1])
        next_break = breaks[np.searchsorted(breaks, starts[:-1], side="right")]
        runs = np.minimum(next_break, starts[1:]) - starts[:-1]
        self.compiled_form = starts, runs, columns, products.data, self._means

    def times(self, coefficients: Array) -> Array:
        return self._products @ coefficients - self._means * (self._means @ coefficients)

    def solve(self, columns: Array, right: Array) -> Array | None:
        """The normal equations of these columns; None if they are collinear.

        Columns that share no rows have a diagonal block, so they are solved out first. What is left
        is a small dense system in the other columns and the constant.
        """
        products, means = self._products[columns][:, columns], self._means[columns]
        apart = _sharing_no_rows(products)
        pivots = products.diagonal()[apart]
        if not pivots.all():
            return None
        side = np.column_stack([products[apart][:, ~apart].toarray(), means[apart]])
        border = means[None, ~apart]
        corner = np.block([[products[~apart][:, ~apart].toarray(), border.T], [border, 1.0]])
        scaled = side.T / pivots
        rest = corner - scaled @ side
        factor = OrderedCholesky(rest, 1e3 * COLLINEAR)
        if factor.rank < len(rest) or (rest.diagonal() < 1e3 * COLLINEAR * corner.diagonal()).any():
            return None
        others = factor.solve(np.append(right[~apart], 0) - scaled @ right[apart])
        solution = np.empty(len(columns))
        solution[~apart], solution[apart] = others[:-1], (right[apart] - side @ others) / pivots
        return solution


def _sharing_no_rows(products: Any) -> Array:
    """A mask of many columns whose products with each other are 0, the sparsest first."""
    starts, chosen = products.indptr, np.zeros(products.shape[0], dtype=bool)
    blocked = chosen.copy()
    for j in np.argsort(np.diff(starts), kind="stable"):
        if not blocked[j]:
            chosen[j] = blocked[products.indices[starts[j] : starts[j + 1]]] = True
    return chosen
