"""Upper tails of F and chi-squared for one value.

Importing scipy.special takes about as long as all the rest of a small oneway run.
"""

import math

_MOST_DF = 5000  # beyond this the series is slow, and its leading term loses digits


def f_tail(df1: float, df2: float, f: float) -> float:
    if not f > 0:
        return 1.0 if f == 0 else math.nan
    ratio = df1 * f / df2
    if df1 + df2 > _MOST_DF or not 1e-300 < ratio < 1e300:
        from scipy.special import fdtrc

        return float(fdtrc(df1, df2, f))
    a, b, x, rest = df2 / 2, df1 / 2, 1 / (1 + ratio), ratio / (1 + ratio)
    if x < (a + 1) / (a + b + 2):
        return _incomplete_beta(a, b, x, rest)
    return 1 - _incomplete_beta(b, a, rest, x)


def chi2_tail(df: int, chi2: float) -> float:
    """With whole degrees of freedom the tail is a finite sum of Poisson terms."""
    half = chi2 / 2
    if not 0 < half < math.inf:
        return math.nan if math.isnan(half) else float(half <= 0)
    powers = (df / 2 - i for i in range(1, df // 2 + 1))
    terms = (math.exp(k * math.log(half) - half - math.lgamma(k + 1)) for k in powers)
    return min(math.fsum(terms) + df % 2 * math.erfc(math.sqrt(half)), 1.0)


def _incomplete_beta(a: float, b: float, x: float, rest: float) -> float:
    """By its hypergeometric series, whose terms are all positive. `rest` is 1 - x."""
    total, term, n = 1.0, 1.0, 0
    while term > 1e-17 * total * rest:
        term *= (a + b + n) / (a + 1 + n) * x
        total += term
        n += 1
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return math.exp(a * math.log(x) + b * math.log(rest) - log_beta) * total / a
