"""The one sandwich variance."""

import numpy as np

from stcmd.arrays import Array


def sandwich(bread: Array, scores: Array, clusters: Array | None = None) -> Array:
    """bread (k, k) around the outer products of scores (k, n), with no small-sample factor.

    `clusters` numbers each row's cluster from 0; scores are then summed within clusters first.
    """
    if clusters is not None:
        scores = np.array([np.bincount(clusters, score) for score in scores])
    influence = bread @ scores
    return influence @ influence.T
