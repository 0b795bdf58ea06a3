"""The one sandwich variance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.regression.equations import Equations
from stcmd.engines.regression.regressors import Regressors

_NEGLIGIBLE = 1e-12  # of an eigenvalue, as a share of the largest


@dataclass(frozen=True)
class Serial:
    """Errors may be correlated over time, up to some lag."""

    periods: Array  # (n,) distinct whole numbers; panels lie further apart than the longest lag
    kernel: Array  # the weights of lags 1, 2 and so on

    def cross_products(self, scores: Array) -> Array:
        """The weighted autocovariances of scores (k, n), in both directions."""
        order = np.argsort(self.periods)
        periods, scores = self.periods[order], scores[:, order]
        earlier = np.zeros(scores.shape)
        for step in range(1, min(len(self.kernel) + 1, len(periods))):
            lags = np.minimum(periods[step:] - periods[:-step], len(self.kernel) + 1)
            earlier[:, step:] += np.append(self.kernel, 0)[lags - 1] * scores[:, :-step]
        products = scores @ earlier.T
        return products + products.T


@dataclass(frozen=True)
class Sampling:
    """How the rows came about, which is what a variance depends on."""

    weights: Array  # (n,)
    replicated: bool = False  # a weight counts identical observations
    clusters: Array | None = None  # each row's cluster, numbered from 0 without gaps
    # With several cluster variables, `clusters` is the one with the fewest, and the sandwich is a
    # sum over them and their intersections (Cameron, Gelbach and Miller 2011): factor, clusters.
    multiway: tuple[tuple[float, Array], ...] = ()
    serial: Serial | None = None

    @property
    def nobs(self) -> float:
        return float(self.weights.sum()) if self.replicated else len(self.weights)

    @property
    def whole_nobs(self) -> int:
        """Importance weights need not sum to a whole number; Stata truncates."""
        return int(self.nobs + 1e-7)

    @cached_property
    def units(self) -> float:
        """The number of independent units: clusters, or else observations."""
        return self.nobs if self.clusters is None else int(self.clusters.max()) + 1

    @property
    def correction(self) -> float:
        """The usual small-sample factor, units / (units - 1); 0 where no variance can be had."""
        return self.units / (self.units - 1) if self.units > 1 else 0.0


def sandwich(bread: Array, scores: Array, clusters: Array | None = None) -> Array:
    """bread (k, k) around the outer products of scores (k, n), with no small-sample factor.

    `clusters` numbers each row's cluster from 0; scores are then summed within clusters first.
    """
    if clusters is not None:
        scores = np.array([np.bincount(clusters, score) for score in scores])
    influence = bread @ scores
    return influence @ influence.T


def residual_sandwich(
    bread: Array, regressors: Regressors, residuals: Array, sampling: Sampling
) -> Array:
    """`sandwich` for the scores w_i e_i x_i, which are never held in memory all at once."""
    return index_sandwich(bread, Equations((regressors,)), [residuals], sampling)


def index_sandwich(
    bread: Array, equations: Equations, scores: Sequence[Array], sampling: Sampling
) -> Array:
    """`residual_sandwich` with a score for each equation's index in place of the residuals."""
    weighted = [sampling.weights * score for score in scores]
    pairs = list(zip(equations.regressors, weighted, strict=True))

    def clustered(clusters: Array) -> Array:
        return sandwich(bread, np.vstack([x.cluster_sums(v, clusters) for x, v in pairs]))

    if sampling.multiway:
        return np.sum([factor * clustered(own) for factor, own in sampling.multiway], axis=0)
    if sampling.clusters is not None:
        return clustered(sampling.clusters)
    others = scores if sampling.replicated else weighted
    places = combinations_with_replacement(range(len(scores)), 2)
    meat = equations.gram(((i, j), weighted[i] * others[j]) for i, j in places)
    if sampling.serial:
        rows = np.arange(len(sampling.weights))
        each_row = np.vstack([x.cluster_sums(v, rows) for x, v in pairs])
        meat = meat + sampling.serial.cross_products(each_row)
    return bread @ meat @ bread.T


def without_negative_part(variance: Array, conventional: Array, constant: bool) -> Array:
    """A multiway variance with its negative eigenvalues set to 0.

    They are taken relative to the conventional variance, so that no shift or change of units
    matters. The constant, which comes last, gives way before any slope does.
    """
    slopes = slice(0, len(variance) - constant)
    root = np.linalg.cholesky(conventional[slopes, slopes])
    whitening = np.linalg.inv(root)
    values, vectors = np.linalg.eigh(whitening @ variance[slopes, slopes] @ whitening.T)
    kept, mended = values > _NEGLIGIBLE * np.abs(values).max(initial=0), variance.copy()
    values, directions = values[kept], root @ vectors[:, kept]
    if not kept.all():
        mended[slopes, slopes] = (directions * values) @ directions.T
    if constant:
        shared = vectors[:, kept].T @ whitening @ variance[slopes, -1]
        mended[slopes, -1] = mended[-1, slopes] = directions @ shared
        mended[-1, -1] = max(variance[-1, -1], shared**2 @ (1 / values))
    return mended
