"""Confidence limits for a proportion, a count, a variance and a centile. Levels are in percent."""

import math

import numpy as np
from scipy import special

from stcmd.arrays import Array

Limits = tuple[float, float]


def normal_limits(value: float, error: float, level: float) -> Limits:
    margin = special.ndtri(0.5 + level / 200) * error
    return value - margin, value + margin


def binomial_limits(successes: float, trials: float, level: float, method: str) -> Limits:
    """`method` is exact, jeffreys, wald, wilson or agresti."""
    tail, failures = 0.5 - level / 200, trials - successes
    if method in ("exact", "jeffreys"):
        own, other = (0, 1) if method == "exact" else (0.5, 0.5)
        return (
            special.betaincinv(successes + own, failures + other, tail) if successes else 0.0,
            special.betaincinv(successes + other, failures + own, 1 - tail) if failures else 1.0,
        )
    added = 0 if method == "wald" else special.ndtri(tail) ** 2
    centre = (successes + added / 2) / (trials + added)
    error = math.sqrt(centre * (1 - centre) / (trials + added))
    if method == "wilson":
        error = math.sqrt(successes * failures / trials + added / 4) / (trials + added)
    low, high = normal_limits(centre, error, level)
    return max(low, 0.0) if successes else 0.0, min(high, 1.0) if failures else 1.0


def poisson_limits(events: float, level: float) -> Limits:
    tail = 0.5 - level / 200
    return special.gammaincinv(events, tail) if events else 0.0, special.gammainccinv(
        events + 1, tail
    )


def variance_limits(count: float, variance: float, level: float, kurtosis: float | None) -> Limits:
    """From chi-squared; or, given the kurtosis, Bonett's (2006)."""
    tail, df = 0.5 - level / 200, count - 1
    if kurtosis is None:
        return df * variance / special.chdtri(df, tail), df * variance / special.chdtri(
            df, 1 - tail
        )
    room = count + special.ndtri(tail)
    if room <= 0 or df < 1:
        return math.nan, math.nan
    error = count / room * math.sqrt((kurtosis - (count - 3) / count) / df)
    low, high = count / room * variance * np.exp(normal_limits(0, error, level))
    return low, high


def bonett_kurtosis(values: Array) -> float:
    """Around a trimmed mean. It needs five values that vary."""
    count = len(values)
    if count < 5 or not np.ptp(values):
        return math.nan
    ascending, cut = (
        np.sort(values - values[0]) / np.ptp(values),
        int(count / (2 * math.sqrt(count - 4))),
    )
    return float(
        np.mean((ascending - ascending[cut : count - cut].mean()) ** 4) / ascending.var() ** 2
    )


def at_rank(ascending: Array, rank: float) -> float:
    """Interpolated, and held within the sample."""
    place = min(max(rank, 1), len(ascending)) - 1
    low, high = ascending[math.floor(place)], ascending[math.ceil(place)]
    return float(low + place % 1 * (high - low))


def centile(ascending: Array, percent: float) -> float:
    return at_rank(ascending, (len(ascending) + 1) * percent / 100)


def centile_ranks(count: int, percent: float, level: float) -> Limits:
    """The ranks of a centile's limits, from the interpolated binomial distribution."""
    p, tail = percent / 100, 0.5 - level / 200
    reach = 6 * math.sqrt(count * p * (1 - p)) + 10
    below = np.arange(max(int(count * p - reach), 0), min(int(count * p + reach), count) + 1)
    chances = special.bdtr(below, count, p)
    low, high = 1 + np.interp([tail, 1 - tail], np.r_[0, chances], np.r_[below[0] - 1, below])
    return low, high
