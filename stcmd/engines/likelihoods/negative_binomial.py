"""Negative binomial counts. The indexes are the logarithms of the mean and of the dispersion."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.families import POISSON
from stcmd.engines.likelihoods.canonical import Poisson
from stcmd.engines.likelihoods.likelihood import Derivatives

_LONGEST_TABLE = 10_000


class MeanDispersion(Poisson):
    """The variance is mean * (1 + alpha * mean)."""

    starts_at_null = False

    def start(self, y: Array, weights: Array, offset: Array) -> Sequence[float]:
        return [*super().start(y, weights, offset), 0.0]

    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        alpha = np.exp(indexes[1, 0])
        rest = y * indexes[0] - (y + 1 / alpha) * np.log1p(alpha * POISSON.mean(indexes[0]))
        return _rising_product(y, alpha, 0)[0] + rest

    def derivatives(self, y: Array, indexes: Array) -> Derivatives:
        alpha, mean = np.exp(indexes[1, 0]), POISSON.mean(indexes[0])
        inflation, log_term = 1 + alpha * mean, np.log1p(alpha * mean) / alpha
        score, bend = (y - mean) / inflation, mean * (1 + alpha * y) / inflation**2
        first, second = _rising_product(y, alpha, 1, 2)
        return [score, first + log_term - bend * inflation], {
            (0, 0): bend,
            (0, 1): score * alpha * mean / inflation,
            (1, 1): log_term - 2 * mean / inflation + bend - second,
        }

    def size(self, indexes: Array) -> Array:
        """The number of failures, in the distribution's usual terms."""
        return np.exp(-indexes[1])


class ConstantDispersion(MeanDispersion):
    """The variance is mean * (1 + delta)."""

    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        size = self.size(indexes)
        ways = np.where(y > 0, special.gammaln(y) - special.betaln(size, y), 0)
        return ways + y * indexes[1] - (y + size) * np.log1p(np.exp(indexes[1]))

    def derivatives(self, y: Array, indexes: Array) -> Derivatives:
        size, delta, mean = self.size(indexes), np.exp(indexes[1]), POISSON.mean(indexes[0])
        score = size * (special.digamma(y + size) - special.digamma(size) - np.log1p(delta))
        change = score + size**2 * (special.polygamma(1, y + size) - special.polygamma(1, size))
        share, surprise = mean / (1 + delta), (y - mean) / (1 + delta)
        return [score, surprise - score], {
            (0, 0): -change,
            (0, 1): change + share,
            (1, 1): surprise * delta / (1 + delta) - change - share,
        }

    def size(self, indexes: Array) -> Array:
        return POISSON.mean(indexes[0] - indexes[1])


def _rising_product(y: Array, alpha: float, *orders: int) -> list[Array]:
    """The logarithm of (1)(1 + alpha)...(1 + (y - 1) alpha), or its derivatives by ln(alpha).

    For ordinary counts a table of sums is quicker, and stays accurate as alpha nears 0.
    """
    if (most := y.max()) > _LONGEST_TABLE or ((counts := y.astype(np.intp)) != y).any():
        return [_from_gamma_function(y, alpha, order) for order in orders]
    steps = alpha * np.arange(most)
    terms = (np.log1p(steps) if order == 0 else steps / (1 + steps) ** order for order in orders)
    return [np.append(0, each.cumsum()).take(counts, mode="clip") for each in terms]


def _from_gamma_function(y: Array, alpha: float, order: int) -> Array:
    size = 1 / alpha
    if order == 0:
        return special.gammaln(y + size) - special.gammaln(size) + y * np.log(alpha)
    slope = size * (special.digamma(y + size) - special.digamma(size))
    if order == 1:
        return y - slope
    return slope + size**2 * (special.polygamma(1, y + size) - special.polygamma(1, size))
