"""A training sample: row weights on the shared design, with its moments and Gram columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.design_kernels import standardise
from stcmd.engines.lasso.sparse_gram import SparseGram, has_sparse_gram
from stcmd.engines.scheduling.lockstep import Work
from stcmd.engines.scheduling.passes import Product, Squares, answers

CONSTANT = 1e-12  # a variance below this share of the mean square is rounding noise
_OUTCOMES_AT_ONCE = 3  # each takes a vector in every fold, and a factor of interest has many
_LARGE_WIDTH, _LARGE_CELLS = 100, 2_000_000


def is_large(design: Design) -> bool:
    """Whether Gram columns cost so much that plugin lassos first try to do without them."""
    cells = design.width * design.rows
    return design.sparse is None and design.width >= _LARGE_WIDTH and cells >= _LARGE_CELLS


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

    @staticmethod
    def standard(correlations: Array) -> Moments:
        """Of columns that are already standardised."""
        ones = np.ones(len(correlations))
        moments = Moments(0 * ones, ones, ones)
        moments.gram, moments.slot = correlations, np.arange(len(ones))
        return moments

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

    def standardised(self, raw_products: Array, total: float | Array) -> Array:
        """z'v from x'v and the sum of v."""
        return np.where(self.constant, 0, (raw_products - total * self.means) / self.scales)


@dataclass(frozen=True)
class Rows:
    """Which rows train, and how they count. Each array has an entry for every row of the design."""

    mask: Array
    importance: Array | None = None
    clusters: Array | None = None  # numbered from 0
    frequencies: bool = False  # whether `importance` counts observations


@dataclass(frozen=True)
class Outcome:
    y: Array
    mean: float
    variance: float
    covariances: Array  # with the standardised columns


@dataclass(frozen=True)
class _Centred:
    y: Array
    mean: float
    variance: float
    weighted: Array  # the weights times y less its mean

    @staticmethod
    def of(y: Array, mask: Array, weights: Array) -> _Centred:
        # Measured from a value of its own, an outcome that does not vary is exactly 0.
        anchor = float(y[mask.argmax()])
        centred = y - (mean := anchor + float(weights @ (y - anchor)))
        weighted = weights * centred
        return _Centred(y, mean, float(weighted @ centred), weighted)


class Sample(Moments):
    """Weights sum to 1. With clusters each counts alike, and `plain` is the sample without that."""

    def __init__(
        self,
        design: Design,
        rows: Rows,
        weights: Array,
        means: Array,
        mean_squares: Array,
    ) -> None:
        super().__init__(means, mean_squares - means**2, mean_squares)
        self.design, self.rows, self.weights = design, rows, weights
        self._plain: Sample | None = None
        self._sparse: SparseGram | None = None
        self._has_sparse_gram = has_sparse_gram(design)
        self._block = self.slot.copy(), np.empty((0, 0))  # the slots and products of `among`
        self.outcomes: dict[int, Outcome] = {}  # by the id of the array
        counted = rows.importance if rows.frequencies else None
        self.count = float(rows.mask.sum() if counted is None else counted[rows.mask].sum())
        self.units = self.count  # independent observations
        if rows.clusters is not None:
            self.units = float(np.count_nonzero(np.bincount(rows.clusters, rows.mask)))
        # On two random vectors, so that equal columns have equal ones.
        self.projections = np.empty((0, design.width))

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
    def of(
        design: Design, rows: Rows, outcomes: Sequence[Array] = (), like: Sample | None = None
    ) -> Work[Sample]:
        """The pass meets the first `outcomes` too. `like` has the same rows, so the same twins."""
        outcomes = outcomes[:_OUTCOMES_AT_ONCE]
        weights = rows.mask * (1.0 if rows.importance is None else rows.importance)
        if rows.clusters is None:
            return (yield from Sample._weighted(design, rows, weights, outcomes, like))
        sizes = np.maximum(np.bincount(rows.clusters, rows.mask), 1)
        sample = yield from Sample._weighted(
            design, rows, weights / sizes[rows.clusters], outcomes, like
        )
        if np.ptp(sizes[rows.clusters[rows.mask]]):
            sample._plain = yield from Sample._weighted(design, rows, weights, outcomes, sample)
        return sample

    @staticmethod
    def of_products(design: Design, mask: Array, products: Array) -> Sample:
        """Rows that count alike, from their `summed_products` divided by their number."""
        count, width = np.count_nonzero(mask), design.width
        gram, means, weights = products[:width], products[width], mask / count
        sample = Sample(design, Rows(mask), weights, means, gram.diagonal())
        totals = _probes(design.rows) @ np.sqrt(weights)
        sample.projections = sample.standardised(
            products[width + 1 :] * count**0.5, totals[:, None]
        )
        sample.store(np.arange(width), gram)
        return sample

    @staticmethod
    def _weighted(
        design: Design, rows: Rows, weights: Array, outcomes: Sequence[Array], like: Sample | None
    ) -> Work[Sample]:
        weights = weights / weights.sum()
        probes = _probes(design.rows)[: 0 if like else 2] * np.sqrt(weights)
        centred = [_Centred.of(y, rows.mask, weights) for y in outcomes]
        mean_squares, means, *products = yield [
            Squares(weights, np.zeros(design.width)),
            *map(Product, [weights, *(each.weighted for each in centred), *probes]),
        ]
        sample = Sample(design, rows, weights, means, mean_squares)
        sample._keep(centred, products[: len(centred)])
        sample.projections = (
            like.projections
            if like
            else sample.standardised(np.array(products[-2:]), probes.sum(axis=1)[:, None])
        )
        return sample

    def meet(self, y: Array) -> Work[None]:
        """Add this to `outcomes`."""
        centred = _Centred.of(y, self.rows.mask, self.weights)
        self._keep([centred], (yield [Product(centred.weighted)]))

    def _keep(self, centred: list[_Centred], products: list[Array]) -> None:
        for each, raw in zip(centred, products, strict=True):
            covariances = self.standardised(raw, each.weighted.sum())
            self.outcomes[id(each.y)] = Outcome(each.y, each.mean, each.variance, covariances)

    def raw_gram(self, columns: Array) -> Work[Array]:
        design = self.design
        block, sparse = np.empty((len(columns), design.width)), design.is_sparse[columns]
        if sparse.any():
            block[sparse] = design.sparse_gram(self.weights, columns[sparse])
        if not sparse.all():
            (block[~sparse],) = yield [Product(self.weights, columns[~sparse])]
        return block

    def avoids_gram(self) -> bool:
        return is_large(self.design) and bool((self.slot < 0).any())

    def correlations(self, columns: Array) -> Work[Array]:
        if is_large(self.design) and (self.slot[columns] < 0).any():
            return self.among(columns)
        return (yield from super().correlations(columns))

    def among(self, columns: Array) -> Array:
        """The correlations of these columns, from a pass over them alone."""
        slots, products = self._block
        places, part = slots[columns], self.design.take(columns)
        new = np.flatnonzero(places < 0)
        if 3 * len(new) > len(columns) or part.sparse is not None:
            products = part.gram(self.weights)
        else:
            products = products[places[:, None], places]
            if len(new):
                (products[new],) = answers(part, [Product(self.weights, new)])
                products[:, new] = products[new].T
        if len(new):
            slots[:], slots[columns] = -1, np.arange(len(columns))
            self._block = slots, products
        found, inverse = np.empty_like(products), ~self.constant[columns] / self.scales[columns]
        standardise(products, np.arange(len(columns)), self.means[columns], inverse, found)
        return found

    def mean(self, values: Array) -> float:
        return float(self.weights @ values)

    def covariances(self, centred: Array, up_to: int | None = None) -> Work[Array]:
        """The weighted mean of each standardised column times `centred`."""
        weighted = self.weights * centred
        (products,) = yield [Product(weighted, up_to=up_to)]
        return self.standardised(products, weighted.sum())


def summed_products(design: Design, rows: Array) -> Array:
    """All that a sample needs of some rows of a dense design: X'X, then X'1, then the probes."""
    block = design.take_rows(rows).dense
    products = np.empty((design.width + 3, design.width))
    np.matmul(block, block.T, out=products[: design.width])
    vectors = np.vstack([np.ones(len(rows)), _probes(design.rows)[:, rows]])
    products[design.width :] = vectors @ block.T
    return products


@lru_cache(maxsize=1)
def _probes(rows: int) -> Array:
    return np.random.default_rng(0).standard_normal((2, rows))
