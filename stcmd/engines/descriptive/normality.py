"""Tests of normality."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.descriptive.ranks import Ranking

# Royston's (1992) corrections to the two outer coefficients, in powers of 1 / sqrt(n).
_OUTER = (
    (0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
    (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)


class ShapiroWilk(NamedTuple):
    w: float = math.nan
    v: float = math.nan  # 1 - W over its median under normality
    z: float = math.nan
    p: float = math.nan


def shapiro_wilk_coefficients(values: Array, midranks: bool) -> Array:
    """One for each row; NaN if there are fewer than three, or they do not vary."""
    n = len(values)
    if n < 3 or not np.ptp(values):
        return np.full(n, np.nan)
    ranking = Ranking.of(values)
    scores = special.ndtri(
        ((ranking.ranks if midranks else np.arange(1, n + 1)) - 0.375) / (n + 0.25)
    )
    if n == 3:
        scores = np.array([-1, 0, 1]) / math.sqrt(2)
    else:
        count, squares = 2 if n > 5 else 1, scores @ scores
        largest = scores[::-1][:count]
        outer = largest / math.sqrt(squares) + [polyval(n**-0.5, c) for c in _OUTER[:count]]
        inner = (squares - 2 * largest @ largest) / (1 - 2 * outer @ outer)
        scores /= math.sqrt(inner) if inner > 0 else math.nan
        scores[:count], scores[-count:] = -outer, outer[::-1]
    coefficients = np.empty(n)
    coefficients[ranking.order] = scores
    return coefficients


def shapiro_wilk(values: Array, coefficients: Array) -> ShapiroWilk:
    n = len(values)
    if not n or np.isnan(coefficients).any():
        return ShapiroWilk()
    w = min(np.corrcoef((values - values[0]) / np.ptp(values), coefficients)[0, 1] ** 2, 1.0)
    if n == 3:
        p = min(max(6 / math.pi * math.asin(math.sqrt(w)) - 2, 0), 1)
        return ShapiroWilk(w, (1 - w) / math.cos(5 * math.pi / 12) ** 2, -special.ndtri(p), p)
    y = math.log(1 - w) if w < 1 else -math.inf
    if n < 12:
        ceiling = 0.459 * n - 2.273
        mean = float(polyval(n, (0.544, -0.39978, 0.025054, -0.0006714)))
        deviation = math.exp(polyval(n, (1.3822, -0.77857, 0.062767, -0.0020322)))
        y = -math.log(ceiling - y) if y < ceiling else math.inf
        median = ceiling - math.exp(-mean)
    else:
        median = mean = float(polyval(math.log(n), (-1.5861, -0.31082, -0.083751, 0.0038915)))
        deviation = math.exp(polyval(math.log(n), (-0.4803, -0.082676, 0.0030302)))
    z = (y - mean) / deviation
    return ShapiroWilk(w, (1 - w) / math.exp(median), z, special.ndtr(-z))


def skewness_kurtosis(n: float, skewness: float, kurtosis: float, adjusted: bool) -> list[float]:
    """The two p-values of D'Agostino, Belanger and D'Agostino (1990); then chi-squared and its."""
    if n < 8 or math.isnan(skewness):
        return [math.nan] * 4
    z = _skewness_z(n, skewness), _kurtosis_z(n, kurtosis)
    chi2 = z[0] * z[0] + z[1] * z[1]
    if adjusted:  # Royston (1991)
        score, log = -special.ndtri_exp(-chi2 / 2), math.log(n)
        a = (3.46 * log - 5) * math.exp(-1.37 * log)
        b = 1 + (0.854 - 0.148 * log) * math.exp(-0.55 * log)
        bend, c = 0.55 * n**0.2 - 0.21, 2.13 / (1 - 2.37 * log)
        if score >= -1:
            score = a + b * score + c * max(score - bend, 0)
        chi2 = -2 * special.log_ndtr(-score)
    return [*(2 * special.ndtr(-abs(each)) for each in z), chi2, math.exp(-chi2 / 2)]


def _skewness_z(n: float, skewness: float) -> float:
    y = skewness * math.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    beta = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w2 = math.sqrt(2 * (beta - 1)) - 1
    return math.asinh(y * math.sqrt((w2 - 1) / 2)) / math.sqrt(math.log(w2) / 2)


def _kurtosis_z(n: float, kurtosis: float) -> float:
    """NaN where the kurtosis lies below the range of the approximating distribution."""
    variance = 24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5))
    x = (kurtosis - 3 * (n - 1) / (n + 1)) / math.sqrt(variance)
    skew = 6 * (n * n - 5 * n + 2) / ((n + 7) * (n + 9))
    skew *= math.sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)))
    a = 6 + 8 / skew * (2 / skew + math.sqrt(1 + 4 / skew**2))
    base = 1 + x * math.sqrt(2 / (a - 4))
    if base <= 0:
        return math.nan
    return (1 - 2 / (9 * a) - ((1 - 2 / a) / base) ** (1 / 3)) / math.sqrt(2 / (9 * a))
