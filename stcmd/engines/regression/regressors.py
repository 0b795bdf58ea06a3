"""A model's regressors, without collinear columns and in coordinates that lose few digits.

Fits work in these coordinates and convert at the end. Columns are shifted to a typical value, so a
large mean costs nothing. If they are still nearly collinear they are orthogonalised once, after
which their cross-products are as accurate as a QR decomposition (Cholesky QR, applied twice).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import side_by_side, summed
from stcmd.engines.design import Design
from stcmd.engines.linear_algebra import OrderedCholesky

_LARGEST_INFLATION = 1e5  # normal equations lose about this factor in accuracy
_CACHED_ROWS = 16_384  # so that the many passes over a block find it in the cache
_WIDE = 200  # columns; from here on, BLAS makes good use of the cores by itself
_LAST_DIGITS = 2e-15  # a spread below this share of a column's size is rounding error
_ROWS_PER_BLOCK = 16_384


@dataclass(frozen=True)
class Coordinates:
    """Working columns are `rotation @ (x - shift)`, then the constant if there is one."""

    shift: Array
    rotation: Array | None
    constant: bool

    @property
    def width(self) -> int:
        return len(self.shift) + self.constant

    def working(self, weights: Array) -> Array:
        """Weights on the original coefficients, (k, m), as weights on the working ones."""
        slopes, constant = np.split(weights, [len(self.shift)])
        if self.constant:
            slopes = slopes - self.shift[:, None] * constant
        return np.vstack([slopes if self.rotation is None else self.rotation @ slopes, constant])

    def original(self, coefficients: Array) -> Array:
        """Working coefficients, along the first axis, as those of the original columns."""
        slopes = coefficients[: len(self.shift)]
        if self.rotation is not None:
            slopes = self.rotation.T @ slopes
        if not self.constant:
            return slopes
        return np.concatenate([slopes, coefficients[-1:] - self.shift @ slopes])

    def original_variance(self, variance: Array) -> Array:
        converted = self.original(self.original(variance).T)
        return (converted + converted.T) / 2


@dataclass(frozen=True)
class Regressors:
    """k working columns of n rows. The constant, if any, is the last and is not stored."""

    design: Design
    coordinates: Coordinates
    kept: Array  # the places of the original columns that earlier ones do not span
    cross_products: Array  # (k, k), under the weights that were given
    squares: Array  # of each kept original column around its mean

    @staticmethod
    def of(design: Design, weights: Array, constant: bool = True) -> Regressors:
        if not constant and design.shift.any():
            dense = design.dense + design.shift[~design.is_sparse, None]
            design = replace(design, stored=dense, shift=np.zeros(design.width))
        gram = _gram(design, weights, constant)
        if constant:
            # The shift would turn a constant's rounding error into a regressor of its own.
            noise = np.sqrt(np.diag(gram)[:-1] / gram[-1, -1]) < _LAST_DIGITS * np.abs(design.shift)
            gram[:-1][noise] = gram[:, :-1][:, noise] = 0
        order = np.roll(np.arange(len(gram)), constant)  # the constant is never dropped
        places = np.sort(order[OrderedCholesky(gram[np.ix_(order, order)]).kept])
        kept, gram = places[places < design.width], gram[np.ix_(places, places)]
        if len(kept) < design.width:
            design = design.take(kept)
        sums = gram[-1, :-1] if constant else design.cross(weights[None])[0]
        squares = np.maximum(np.diag(gram)[: len(kept)] - sums**2 / weights.sum(), 0)
        found = Regressors(design, Coordinates(design.shift, None, constant), kept, gram, squares)
        inflation = np.diag(gram) * np.diag(inverse(gram))
        accurate = (inflation > 0).all() and (inflation < _LARGEST_INFLATION).all()
        return found if accurate else found._orthogonalised(weights)

    @staticmethod
    def as_they_are(columns: Array, weights: Array) -> Regressors:
        """Columns (k, n) that are neither shifted nor checked, and have no constant."""
        design = Design.unshifted(columns)
        gram, coordinates = design.gram(weights), Coordinates(design.shift, None, False)
        return Regressors(design, coordinates, np.arange(len(columns)), gram, gram.diagonal())

    @staticmethod
    def constant_alone(weights: Array) -> Regressors:
        """For a parameter that is the same in every row, such as a cut point."""
        return Regressors.of(Design.of(np.empty((0, len(weights)))), weights)

    @property
    def constant(self) -> bool:
        return self.coordinates.constant

    @property
    def width(self) -> int:
        return len(self.cross_products)

    def times(self, coefficients: Array) -> Array:
        """X b."""
        index = self.design.times(coefficients[: self.design.width])
        return index + coefficients[-1] if self.constant else index

    def cross(self, vectors: Array) -> Array:
        """X'v for each of m vectors: (m, n) -> (m, k)."""
        products = self.design.cross(vectors)
        return np.column_stack([products, vectors.sum(axis=1)]) if self.constant else products

    def gram(self, weights: Array) -> Array:
        return _gram(self.design, weights, self.constant)

    def cross_with(self, other: Regressors, weights: Array) -> Array:
        """X' diag(w) Z for weights of either sign."""
        if self.constant and not self.design.width:
            return other.cross(weights[None])
        if other is self and weights.min() >= 0:
            return self.gram(weights)
        if other is self and weights.max() <= 0:
            return -self.gram(-weights)
        if other is self and self.design.sparse is not None:
            return self.gram(np.maximum(weights, 0)) - self.gram(np.maximum(-weights, 0))
        weighted = self.design.to_array() * weights
        return other.cross(np.vstack([weighted, weights]) if self.constant else weighted)

    def block(self, rows: slice) -> Regressors:
        """A view of some rows of a dense design."""
        return replace(self, design=replace(self.design, stored=self.design.dense[:, rows]))

    def cluster_sums(self, vector: Array, clusters: Array) -> Array:
        """The sum of v_i x_i in each cluster: (k, number of clusters)."""
        design, count = self.design, clusters.max() + 1
        sums = np.empty((self.width, count))

        def sum_column(place: int) -> None:
            sums[place] = np.bincount(clusters, design.dense[design.places[place]] * vector)

        side_by_side(sum_column, np.flatnonzero(~design.is_sparse).tolist(), design.rows)
        if design.sparse is not None:
            membership = type(design.sparse)((vector, (np.arange(design.rows), clusters)))
            sums[np.flatnonzero(design.is_sparse)] = (design.sparse @ membership).toarray()
        if self.constant:
            sums[-1] = np.bincount(clusters, vector)
        return sums

    def quadratic_forms(self, matrix: Array) -> Array:
        """x_i' A x_i for each row."""
        forms = np.empty(self.design.rows)
        for start in range(0, len(forms), _ROWS_PER_BLOCK):
            rows = np.arange(start, min(start + _ROWS_PER_BLOCK, len(forms)))
            block = self.design.take_rows(rows).to_array()
            if self.constant:
                block = np.vstack([block, np.ones(len(rows))])
            forms[rows] = np.einsum("ij,ij->j", matrix @ block, block)
        return forms

    def _orthogonalised(self, weights: Array) -> Regressors:
        width, gram = self.design.width, self.cross_products
        centres = gram[-1, :-1] / gram[-1, -1] if self.constant else np.zeros(width)
        centred = gram[:width, :width] - gram[-1, -1] * np.outer(centres, centres)
        scale = np.sqrt(np.diag(centred))
        values, vectors = np.linalg.eigh(centred / np.outer(scale, scale))
        rotation = (vectors / np.sqrt(np.maximum(values, 1e-15))).T / scale
        columns = rotation @ (self.design.to_array() - centres[:, None])
        design = Design(columns, None, np.zeros(width, dtype=bool), np.zeros(width))
        coordinates = Coordinates(self.design.shift + centres, rotation, self.constant)
        gram = _gram(design, weights, self.constant)
        return Regressors(design, coordinates, self.kept, gram, self.squares)


def inverse(matrix: Array) -> Array:
    """The inverse of a symmetric matrix, with zeros for columns that earlier ones span."""
    return OrderedCholesky(matrix, 1e-15).solve(np.eye(len(matrix)))


def row_blocks(count: int) -> Iterator[slice]:
    return (slice(start, start + _CACHED_ROWS) for start in range(0, count, _CACHED_ROWS))


def _gram(design: Design, weights: Array, constant: bool) -> Array:
    if design.rows > _CACHED_ROWS and design.sparse is None and design.width < _WIDE:

        def of_block(rows: slice) -> Array:
            return _gram(replace(design, stored=design.dense[:, rows]), weights[rows], constant)

        return summed(of_block, list(row_blocks(design.rows)), design.rows)
    if not constant:
        return design.gram(weights)
    gram = np.empty((design.width + 1,) * 2)
    gram[:-1, :-1], gram[-1, -1] = design.gram(weights), weights.sum()
    gram[-1, :-1] = gram[:-1, -1] = design.cross(weights[None])[0]
    return gram
