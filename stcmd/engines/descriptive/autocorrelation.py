"""Autocorrelations and unit roots of one series. NaN marks a period without a value."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.regression.least_squares import LeastSquares, least_squares
from stcmd.engines.sandwich import Sampling

# Fuller's (1976) critical values at 1%, 5% and 10%, by the deterministic terms and the sample size.
_SIZES = (25, 50, 100, 250, 500)
_FULLER = {
    "none": (
        (-2.66, -2.62, -2.60, -2.58, -2.58, -2.58),
        (-1.95, -1.95, -1.95, -1.95, -1.95, -1.95),
        (-1.60, -1.61, -1.61, -1.62, -1.62, -1.62),
    ),
    "constant": (
        (-3.75, -3.58, -3.51, -3.46, -3.44, -3.43),
        (-3.00, -2.93, -2.89, -2.88, -2.87, -2.86),
        (-2.63, -2.60, -2.58, -2.57, -2.57, -2.57),
    ),
    "trend": (
        (-4.38, -4.15, -4.04, -3.99, -3.98, -3.96),
        (-3.60, -3.50, -3.45, -3.43, -3.42, -3.41),
        (-3.24, -3.18, -3.15, -3.13, -3.13, -3.12),
    ),
}
# MacKinnon's (1994) surfaces: the least, the dividing and the greatest statistic, and the
# polynomials below and above the divide.
_MACKINNON = {
    "constant": (
        (-18.83, -1.61, 2.74),
        (2.1659, 1.4412, 0.038269),
        (1.7339, 0.93202, -0.12745, -0.010368),
    ),
    "trend": (
        (-16.18, -2.89, 0.7),
        (3.2512, 1.6047, 0.049588),
        (2.5261, 0.61654, -0.37956, -0.060285),
    ),
}


def shifted(series: Array, lag: int) -> Array:
    return np.append(np.full(lag, np.nan), series)[: len(series)]


def complete_fit(y: Array, x: Sequence[Array], constant: bool = True) -> LeastSquares | None:
    """Least squares on the periods that have all values; None if they are too few."""
    usable = ~np.isnan([y, *x]).any(axis=0)
    if usable.sum() <= len(x) + constant:
        return None
    design, sampling = Design.of(np.array(x)[:, usable]), Sampling(np.ones(usable.sum()))
    fit = least_squares(design, y[usable], sampling, "ols", constant)
    return fit if len(fit.kept) == len(x) else None


def autocorrelations(series: Array, lags: int) -> Array:
    centred = np.nan_to_num(series - np.nanmean(series))
    return np.array([centred[j:] @ centred[:-j] for j in range(1, lags + 1)]) / (centred @ centred)


def partial_autocorrelations(series: Array, lags: int) -> Array:
    """The last slope of each autoregression."""
    past = [shifted(series, lag) for lag in range(1, lags + 1)]
    fits = (complete_fit(series, past[:order]) for order in range(1, lags + 1))
    return np.array([fit.coefficients[-2] if fit else np.nan for fit in fits])


def portmanteau(correlations: Array, count: int) -> Array:
    """Ljung and Box's Q up to each lag."""
    return (
        count
        * (count + 2)
        * np.cumsum(correlations**2 / (count - 1 - np.arange(len(correlations))))
    )


def dickey_fuller_limits(terms: str, count: int) -> list[float]:
    return [float(np.interp(count, _SIZES, row[:-1], right=row[-1])) for row in _FULLER[terms]]


def dickey_fuller_p(terms: str, statistic: float) -> float:
    (least, divide, greatest), below, above = _MACKINNON[terms]
    if not least <= statistic <= greatest:
        return float(statistic > greatest)
    return float(
        special.ndtr(np.polyval((below if statistic <= divide else above)[::-1], statistic))
    )
