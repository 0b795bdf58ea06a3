"""The one sandwich variance."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.regression.equations import Equations
from stcmd.engines.regression.regressors import Regressors


@dataclass(frozen=True)
class Sampling:
    """How the rows came about, which is what a variance depends on."""

    weights: Array  # (n,)
    replicated: bool = False  # a weight counts identical observations
    clusters: Array | None = None  # each row's cluster, numbered from 0 without gaps

    @property
    def nobs(self) -> float:
        return float(self.weights.sum()) if self.replicated else len(self.weights)

    @property
    def whole_nobs(self) -> int:
        """Importance weights need not sum to a whole number; Stata truncates."""
        return int(self.nobs + 1e-7)

    @property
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
    if sampling.clusters is not None:
        pairs = zip(equations.regressors, weighted, strict=True)
        return sandwich(bread, np.vstack([x.cluster_sums(v, sampling.clusters) for x, v in pairs]))
    others = scores if sampling.replicated else weighted
    places = combinations_with_replacement(range(len(scores)), 2)
    return bread @ equations.gram(((i, j), weighted[i] * others[j]) for i, j in places) @ bread.T
