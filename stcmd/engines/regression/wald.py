"""Tests and intervals from estimates and their variance."""

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.linear_algebra import OrderedCholesky


def coefficient_statistics(
    b: Array, errors: Array, freedom: float | None, level: float, exponentiate: bool | Array
) -> Array:
    """The rows of r(table): b, se, z or t, p, limits, df, critical value, and the eform flag.

    `exponentiate` holds for all estimates, or has an entry for each.
    """
    tail = 1 - (1 - level / 100) / 2
    errors = np.where(errors > 0, errors, np.nan)
    statistic = b / errors
    if freedom is None:
        critical, p = special.ndtri(tail), 2 * special.ndtr(-np.abs(statistic))
    else:
        critical = special.stdtrit(freedom, tail)
        p = 2 * special.stdtr(freedom, -np.abs(statistic))
    low, high = b - critical * errors, b + critical * errors
    with np.errstate(over="ignore", invalid="ignore"):
        ratios = np.exp(b), np.exp(b) * errors, np.exp(low), np.exp(high)
    b, errors, low, high = np.where(exponentiate, ratios, (b, errors, low, high))
    constants = (np.nan if freedom is None else freedom, critical, exponentiate)
    return np.array([b, errors, statistic, p, low, high, *(np.full(len(b), c) for c in constants)])


def wald_statistic(b: Array, variance: Array) -> tuple[float, int]:
    """b' V^-1 b and the rank of V; directions without variance are left out."""
    statistic, kept = independent_wald(b, variance)
    return statistic, len(kept)


def model_test(b: Array, variance: Array, slopes: Array, rank: int) -> tuple[float, int]:
    """The Wald statistic for the slopes at these places; NaN if the variance is singular."""
    if rank < len(b) or not len(slopes):
        return np.nan, max(rank - (len(b) - len(slopes)), 0)
    return wald_statistic(b[slopes], variance[np.ix_(slopes, slopes)])


def independent_wald(distances: Array, variance: Array) -> tuple[float, Array]:
    """The Wald statistic, and the places of the restrictions that add to the earlier ones."""
    factor = OrderedCholesky(variance)
    return float(distances @ factor.solve(distances)), factor.kept


def upper_tail(statistic: float, tested: float, freedom: float | None) -> float:
    """The p-value of F(tested, freedom), or without `freedom` of chi2(tested)."""
    if not (tested > 0 and 0 <= statistic < 1e300):
        return np.nan
    if freedom is None:
        return float(special.chdtrc(tested, statistic))
    return float(special.fdtrc(tested, freedom, statistic))
