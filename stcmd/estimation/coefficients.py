"""What follows from e(b) and e(V) alone, and so works after any model."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY
from stcmd.data.missing import missing_to_nan
from stcmd.engines.regression.wald import coefficient_statistics
from stcmd.errors import StataError
from stcmd.language.results import Estimates


def no_estimates() -> StataError:
    return StataError(301, "last estimates not found")


def not_valid_after(estimates: Estimates, why: str) -> StataError:
    """`why` goes on from the command's name, as in `gives no standard errors`."""
    hint = f"{estimates.macros.get('cmd', 'the last command')} {why}"
    return StataError(321, "requested action not valid after most recent estimation command", hint)


def coefficient_vector(estimates: Estimates) -> Array:
    if "b" not in estimates.matrices:
        raise no_estimates()
    return missing_to_nan(estimates.matrices["b"].values[0])


def coefficients_and_variance(estimates: Estimates) -> tuple[Array, Array]:
    """e(b) as a vector and e(V), with NaN for missing."""
    b = coefficient_vector(estimates)
    if "V" not in estimates.matrices:
        raise not_valid_after(estimates, "gives no standard errors")
    return b, missing_to_nan(estimates.matrices["V"].values)


def variance_of_combinations(estimates: Estimates, weights: Array) -> Array:
    """The one delta method: the variance of `weights @ b`, where a row may be a gradient."""
    weights, variance = _most_precise(estimates, weights)
    return weights @ variance @ weights.T


def covariance_of_combinations(estimates: Estimates, first: Array, second: Array) -> Array:
    first, variance = _most_precise(estimates, first)
    return first @ variance @ _most_precise(estimates, second)[0].T


def variance_of_each(estimates: Estimates, weights: Array) -> Array:
    """The diagonal of `variance_of_combinations`."""
    weights, variance = _most_precise(estimates, weights)
    return np.maximum(np.einsum("ij,ij->i", weights @ variance, weights), 0)


def _most_precise(estimates: Estimates, weights: Array) -> tuple[Array, Array]:
    if estimates.precise_variance is None:
        return weights, coefficients_and_variance(estimates)[1]
    precise, places = estimates.precise_variance
    return precise.coordinates.working(weights.T[places]).T, precise.variance


def table_statistics(estimates: Estimates, level: float, exponentiate: bool = False) -> Array:
    """The rows of r(table), with a column for each entry of e(b).

    Ancillary parameters are never exponentiated, and a spread has its limits on the log scale.
    """
    b, variance = coefficients_and_variance(estimates)
    errors = np.sqrt(np.maximum(np.diag(variance), 0))
    ancillary = np.array([equation == ANCILLARY for equation in estimates.equations], dtype=bool)
    freedom = estimates.scalars.get("df_r")
    table = coefficient_statistics(b, errors, freedom, level, exponentiate & ~ancillary)
    for j in np.flatnonzero(ancillary & (b > 0)):
        if estimates.columns[j].name.startswith(("var(", "sigma_")):
            table[4:6, j] = b[j] * np.exp((table[4:6, j] - b[j]) / b[j])
    return table
