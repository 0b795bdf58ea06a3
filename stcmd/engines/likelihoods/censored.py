"""Tobit: a normal outcome that is seen only between limits.

The indexes are the mean and the logarithm of the standard deviation. `y` has two rows: the value or
its limit, and the side, which is -1 below the lower limit, 1 above the upper and otherwise 0.
"""

from collections.abc import Sequence

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.likelihoods.likelihood import Derivatives, Likelihood
from stcmd.engines.likelihoods.probit import inverse_mills, log_normal_cdf

HALF_LOG_TWO_PI = np.log(2 * np.pi) / 2


class Censored(Likelihood):
    starts_at_null = False

    def start(self, y: Array, weights: Array, offset: Array) -> Sequence[float]:
        mean = np.average(y[0] - offset, weights=weights)
        return [mean, np.log(np.average((y[0] - offset - mean) ** 2, weights=weights)) / 2]

    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        z, cut = (y[0] - indexes[0]) * np.exp(-indexes[1, 0]), np.flatnonzero(y[1] != 0)
        terms = -(z**2) / 2 - (indexes[1, 0] + HALF_LOG_TWO_PI)
        terms[cut] = log_normal_cdf(-y[1, cut] * z[cut])
        return terms

    def derivatives(self, y: Array, indexes: Array) -> Derivatives:
        scale = np.exp(-indexes[1, 0])
        z, cut = (y[0] - indexes[0]) * scale, np.flatnonzero(y[1] != 0)
        # Minus the first and the second derivative by z.
        pull, bend = z.copy(), np.ones(len(z))
        pull[cut] = y[1, cut] * inverse_mills(-y[1, cut] * z[cut])
        bend[cut] = pull[cut] * (pull[cut] - z[cut])
        mixed = bend * z + pull
        scores = [pull * scale, pull * z - (y[1] == 0)]
        return scores, {(0, 0): bend * scale**2, (0, 1): mixed * scale, (1, 1): mixed * z}
