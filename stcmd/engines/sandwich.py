"""The one sandwich variance."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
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
    weighted = sampling.weights * residuals
    if sampling.clusters is not None:
        return sandwich(bread, regressors.cluster_sums(weighted, sampling.clusters))
    meat = regressors.gram(weighted * (residuals if sampling.replicated else weighted))
    return bread @ meat @ bread.T
