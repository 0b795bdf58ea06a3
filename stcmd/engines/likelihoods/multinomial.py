"""Multinomial logit. There is an index for each outcome but the base, whose `y` is -1."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.likelihoods.likelihood import Derivatives, Likelihood


def shares(indexes: Array) -> Array:
    """The probabilities of outcomes with these indexes, the base's among them."""
    odds = np.exp(indexes - indexes.max(axis=0))
    return odds / odds.sum(axis=0)


class Multinomial(Likelihood):
    follows_stata = True

    def start(self, y: Array, weights: Array, offset: Array) -> Sequence[float]:
        totals = np.bincount(y + 1, weights)
        return np.log(totals[1:] / totals[0]).tolist()

    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        top = np.maximum(indexes.max(axis=0), 0)
        own = (y >= 0) * indexes.take(y * len(y) + np.arange(len(y)), mode="clip")
        return own - top - np.log(np.exp(-top) + np.exp(indexes - top).sum(axis=0))

    def derivatives(self, y: Array, indexes: Array) -> Derivatives:
        p = shares(np.vstack([indexes, np.zeros(len(y))]))[:-1]
        pairs = combinations_with_replacement(range(len(p)), 2)
        scores = [(y == j) - own for j, own in enumerate(p)]
        return scores, {(i, j): p[i] * ((i == j) - p[j]) for i, j in pairs}
