"""The probit likelihood: Pr(y = 1) is the normal distribution function of the index."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.likelihoods.likelihood import Derivatives, MeanLikelihood

_CENTRAL = 5.0  # within this, plain formulas lose no digits, and take half the time


def inverse_mills(index: Array) -> Array:
    """The normal density over the distribution function, accurate far into either tail."""
    if index.min(initial=0) > -_CENTRAL:
        return np.exp(index * index / -2) / (np.sqrt(2 * np.pi) * special.ndtr(index))
    return np.sqrt(2 / np.pi) / special.erfcx(-index / np.sqrt(2))


def log_normal_cdf(index: Array) -> Array:
    logs = np.log(np.maximum(special.ndtr(index), 1e-300))
    far = np.flatnonzero(np.abs(index) > _CENTRAL)
    logs[far] = special.log_ndtr(index[far])
    return logs


class Probit(MeanLikelihood):
    follows_stata = True

    def start(self, y: Array, weights: Array, offset: Array) -> Sequence[float]:
        return [special.ndtri(np.average(y, weights=weights)) - np.average(offset, weights=weights)]

    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        return log_normal_cdf((2 * y - 1) * indexes[0])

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
