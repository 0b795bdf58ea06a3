"""A training sample: row weights on the shared design, with its moments and Gram columns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design, Product
from stcmd.engines.design_kernels import standardise
from stcmd.engines.lasso.sparse_gram import SparseGram, has_sparse_gram
from stcmd.engines.scheduling.lockstep import Squares, Work

CONSTANT = 1e-12  # a variance below this share of the mean square is rounding noise


class Moments:
    """Means, standard deviations and, as they are asked for, columns of the correlation matrix.

    Row `slot[j]` of `gram` holds the correlations of column j; the slot is -1 until fetched.
    """

    def __init__(self, means: Array, variances: Array, mean_squares: Array) -> None:
        self.means = means
        self.constant = variances <= CONSTANT * mean_squares
        self.scales = np.sqrt(np.where(self.constant, 1, variances))
        self.slot = np.full(len(means), -1)
        self.gram = np.empty((0, len(means)))
        self._used = 0

    @property
    def sparse(self) -> SparseGram | None:
        """The whole correlation matrix, where it is sparse enough to keep."""
        return None

    def raw_gram(self, columns: Array) -> Work[Array]:
        """Weighted means of the products of these columns with all columns."""
        raise NotImplementedError

    def fetch(self, columns: Array) -> Work[None]:
        columns = columns[self.slot[columns] < 0]
        if not len(columns):
            return
        self.store(columns, (yield from self.raw_gram(columns)))

    def store(self, columns: Array, raw_block: Array) -> None:
        """Keep rows of `raw_gram`, but for those that another fit has fetched in the meantime."""
        if not (new := self.slot[columns] < 0).all():
            columns, raw_block = columns[new], raw_block[new]
        start, self._used = self._used, self._used + len(columns)
        if self._used > len(self.gram):
            grown = np.empty((min(self._used * 4 // 3 + 16, len(self.slot)), len(self.slot)))
            grown[:start] = self.gram[:start]
            self.gram = grown
        inverse, target = ~self.constant / self.scales, self.gram[start : self._used]
        standardise(np.ascontiguousarray(raw_block), columns, self.means, inverse, target)
        self.slot[columns] = np.arange(start, self._used)

    def correlations(self, columns: Array) -> Work[Array]:
        yield from self.fetch(columns)
        return self.gram[np.ix_(self.slot[columns], columns)]

    def standardised(self, raw_products: Array, total: float) -> Array:
        """z'v from x'v and the sum of v."""
        return np.where(self.constant, 0, (raw_products - total * self.means) / self.scales)


@dataclass(frozen=True)
class Rows:
    """Which rows train, and how they count. Each array has an entry for every row of the design."""

    mask: Array
    importance: Array | None = None
    clusters: Array | None = None  # numbered from 0
    frequencies: bool = False  # whether `importance` counts observations


class Sample(Moments):
    """Weights sum to 1. With clusters each counts alike, and `plain` is the sample without that."""

    def __init__(self, design: Design, rows: Rows, weights: Array, *moments: Array) -> None:
        means, variances, *probes = moments
        super().__init__(means, variances, variances + means**2)
        self.design, self.rows, self.weights = design, rows, weights
        self._plain: Sample | None = None
        self._sparse: SparseGram | None = None
        self._has_sparse_gram = has_sparse_gram(design)
        self.last_response: tuple[Any, ...] = ()  # a refit asks for what its lasso has just had
        counted = rows.importance if rows.frequencies else None
        self.count = float(rows.mask.sum() if counted is None else counted[rows.mask].sum())
        self.units = self.count  # independent observations
        if rows.clusters is not None:
            self.units = float(np.count_nonzero(np.bincount(rows.clusters, rows.mask)))
        # Equal columns have equal projections on random vectors.
        totals = _probes(design.rows) @ np.sqrt(weights)
        self.projections = np.array(list(map(self.standardised, probes, totals)))

    @property
    def plain(self) -> Sample:
        return self._plain or self

    @property
    def sparse(self) -> SparseGram | None:
        if self._sparse is None and self._has_sparse_gram:
            inverse = ~self.constant / self.scales
            self._sparse = SparseGram(self.design, self.weights, self.means, inverse)
        return self._sparse

    @staticmethod
    def of(design: Design, rows: Rows) -> Work[Sample]:
        weights = rows.mask * (1.0 if rows.importance is None else rows.importance)
        if rows.clusters is None:
            return (yield from Sample._weighted(design, rows, weights))
        sizes = np.maximum(np.bincount(rows.clusters, rows.mask), 1)
        sample = yield from Sample._weighted(design, rows, weights / sizes[rows.clusters])
        if np.ptp(sizes[rows.clusters[rows.mask]]):
            sample._plain = yield from Sample._weighted(design, rows, weights)
        return sample

    @staticmethod
    def of_products(design: Design, mask: Array, products: Array) -> Sample:
        """Rows that count alike, from their `summed_products` divided by their number."""
        count, width = np.count_nonzero(mask), design.width
        gram, means, probes = products[:width], products[width], products[width + 1 :]
        variances = np.maximum(gram.diagonal() - means**2, 0)
        sample = Sample(design, Rows(mask), mask / count, means, variances, *probes * count**0.5)
        sample.store(np.arange(width), gram)
        return sample

    @staticmethod
    def _weighted(design: Design, rows: Rows, weights: Array) -> Work[Sample]:
        weights = weights / weights.sum()
        (means,), probes = yield [
            Product(weights[None]),
            Product(_probes(design.rows) * np.sqrt(weights)),
        ]
        (variances,) = yield [Squares(weights, means)]
        return Sample(design, rows, weights, means, variances, *probes)

    def raw_gram(self, columns: Array) -> Work[Array]:
        design = self.design
        block, sparse = np.empty((len(columns), design.width)), design.is_sparse[columns]
        if sparse.any():
            block[sparse] = design.sparse_gram(self.weights, columns[sparse])
        if not sparse.all():
            (block[~sparse],) = yield [Product(self.weights[None], columns[~sparse])]
        return block

    def mean(self, values: Array) -> float:
        return float(self.weights @ values)

    def covariances(self, centred: Array) -> Work[Array]:
        """The weighted mean of each standardised column times `centred`."""
        weighted = self.weights * centred
        ((products,),) = yield [Product(weighted[None])]
        return self.standardised(products, weighted.sum())


def summed_products(design: Design, rows: Array) -> Array:
    """All that a sample needs of some rows of a dense design: X'X, then X'1, then the probes."""
    block = design.part(np.arange(design.width), rows).dense
    products = np.empty((design.width + 3, design.width))
    np.matmul(block, block.T, out=products[: design.width])
    vectors = np.vstack([np.ones(len(rows)), _probes(design.rows)[:, rows]])
    products[design.width :] = vectors @ block.T
    return products


@lru_cache(maxsize=1)
def _probes(rows: int) -> Array:
    return np.random.default_rng(0).standard_normal((2, rows))
