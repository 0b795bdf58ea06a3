"""The probit likelihood: Pr(y = 1) is the normal distribution function of the index."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.likelihoods.likelihood import Derivatives, MeanLikelihood


def inverse_mills(index: Array) -> Array:
    """The normal density over the distribution function, accurate far into either tail."""
    return np.sqrt(2 / np.pi) / special.erfcx(-index / np.sqrt(2))


class Probit(MeanLikelihood):
    follows_stata = True

    def start(self, y: Array, weights: Array, offset: Array) -> Sequence[float]:
        return [special.ndtri(np.average(y, weights=weights)) - np.average(offset, weights=weights)]

    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        return special.log_ndtr((2 * y - 1) * indexes[0])

    def derivatives(self, y: Array, indexes: Array) -> Derivatives:
        sign = 2 * y - 1
        score = sign * inverse_mills(sign * indexes[0])
        return [score], {(0, 0): score * (score + indexes[0])}

    def mean(self, index: Array) -> Array:
        return special.ndtr(index)

    def mean_slope(self, index: Array) -> Array:
        return np.exp(-(index**2) / 2) / np.sqrt(2 * np.pi)

    def mean_curvature(self, index: Array) -> Array:
        return -index * self.mean_slope(index)
