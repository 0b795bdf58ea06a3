"""A normal outcome whose sample holds only the values between two limits.

The indexes are the mean and the logarithm of the standard deviation. `y` has three rows: the value,
and the lower and upper limit, which may be infinite.
"""

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.likelihoods.censored import HALF_LOG_TWO_PI, Censored
from stcmd.engines.likelihoods.likelihood import Derivatives

_FAR = 1e3  # standard deviations


def _standardised(y: Array, indexes: Array) -> tuple[Array, Array, Array]:
    """The value, the two limits, and the logarithm of the probability between them."""
    z = (y - indexes[0]) * np.exp(-indexes[1, 0])
    ends = np.clip(z[1:], -_FAR, _FAR)
    low, high = special.log_ndtr(np.where(ends[0] > 0, -ends[::-1], ends))  # in the nearer tail
    return z[0], ends, high + np.log1p(-np.exp(low - high))


class Truncated(Censored):
    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        z, _, inside = _standardised(y, indexes)
        return -(z**2) / 2 - (indexes[1, 0] + HALF_LOG_TWO_PI) - inside

    def derivatives(self, y: Array, indexes: Array) -> Derivatives:
        (z, ends, inside), scale = _standardised(y, indexes), np.exp(-indexes[1, 0])
        density = np.exp(-(ends**2) / 2 - HALF_LOG_TWO_PI - inside)
        m0, m1, m2, m3 = (np.diff(ends**power * density, axis=0)[0] for power in range(4))
        return [(z + m0) * scale, z**2 - 1 + m1], {
            (0, 0): (1 - m1 - m0**2) * scale**2,
            (0, 1): (2 * z + m0 - m2 - m0 * m1) * scale,
            (1, 1): 2 * z**2 + m1 - m3 - m1**2,
        }
