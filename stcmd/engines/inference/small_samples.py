"""How much wider an interval must be when a few rows or clusters carry the estimate."""

import numpy as np
from scipy.special import ndtri, stdtrit

from stcmd.arrays import Array
from stcmd.engines.inference.moments import Equations

_LARGEST_LEVERAGE = 0.99
_QUANTILE = 0.975


@np.errstate(divide="ignore", invalid="ignore")
def widening(equations: Equations, alpha: Array, clusters: Array | None) -> Array:
    """A factor for each robust standard error, near 1 where many units count alike.

    A unit's squared score is enlarged for its leverage. The t quantile for the effective number
    of units also goes into the factor, so that normal 95% intervals can be used.
    """

    def by_unit(values: Array) -> Array:
        return values if clusters is None else np.array([np.bincount(clusters, v) for v in values])

    residuals = equations.residuals(alpha)
    deviations = np.sqrt(equations.family.variance(equations.y - residuals))
    pulls = np.linalg.solve(equations.jacobian(alpha), equations.basis)  # of a residual on alpha
    information, scores = by_unit((pulls * deviations) ** 2), by_unit(pulls * residuals)
    leverages, units = np.minimum(_shares(information), _LARGEST_LEVERAGE), scores.shape[1]
    corrected = np.sum(scores**2 * (1 - 1 / units) / (1 - leverages), axis=1)
    growth = corrected / np.sum(scores**2, axis=1)
    if equations.family.name == "logit":
        # A few events can all have small scores, but a 0/1 outcome's variance is known.
        observed = np.sum((pulls * residuals) ** 2, axis=1)
        growth = np.maximum(growth, information.sum(axis=1) / observed)
    # Each unit's share of the variance, if half of the error is common to a cluster.
    shares = _shares(information + by_unit(pulls * deviations) ** 2)
    freedom = np.maximum(1 / np.sum(shares**2, axis=1) - 1, 1)
    factors = np.sqrt(growth) * stdtrit(freedom, _QUANTILE) / ndtri(_QUANTILE)
    return np.where(np.isfinite(factors), np.maximum(factors, 1), 1)


def _shares(values: Array) -> Array:
    return values / values.sum(axis=1, keepdims=True)
