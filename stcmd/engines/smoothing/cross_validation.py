"""The bandwidth whose local polynomial best predicts rows that it has not seen."""

import math
from collections.abc import Callable

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.local_polynomial import fit_locally
from stcmd.engines.smoothing.windows import VALUE, Scatter, Smoothing

MOST_ROWS_LEFT_OUT_SINGLY = 1000
_FOLDS = 10
_TRIALS = 20
_MOST_UNPREDICTED = 0.01  # of the weight; so a few isolated rows do not force a wide bandwidth


def cross_validated_bandwidth(
    data: Scatter, kernel: Kernel, degree: int, frequencies: bool = False
) -> float:
    """NaN if x has too few distinct values. Long samples use folds of every tenth row in x."""
    span, singly = data.x[-1] - data.x[0], len(data.x) <= MOST_ROWS_LEFT_OUT_SINGLY
    if np.count_nonzero(np.diff(data.x)) <= degree or not span:
        return math.nan
    data = Scatter(data.y - data.y.mean(), (data.x - data.x[0]) / span, data.weights)

    def loss(width: float) -> float:
        if singly:
            fits = _leaving_one_out(data, width, kernel, degree, frequencies)
        else:
            fits = _by_folds(data, width, kernel, degree)
        missed = np.isnan(fits)
        if data.weights @ missed > _MOST_UNPREDICTED * data.weights.sum():
            return math.inf
        return float(data.weights @ (data.y - np.where(missed, 0, fits)) ** 2)

    reach = kernel.limit if kernel.pieces else 3
    width = least_over_widths(loss, max(2 / len(data.x), 1e-3) / reach, 4 / reach)
    # A fold's fit has fewer rows, and so prefers a wider kernel.
    shrinkage = 1 if singly else (1 - 1 / _FOLDS) ** (1 / (4 * (degree // 2) + 5))
    return float(span * width * shrinkage)


def least_over_widths(loss: Callable[[float], float], low: float, high: float) -> float:
    """The best of a grid, refined between its neighbours; NaN if the loss is never finite."""
    from scipy.optimize import minimize_scalar

    logs = np.linspace(math.log(low), math.log(high), _TRIALS)
    losses = np.array([loss(width) for width in np.exp(logs)])
    best = int(losses.argmin())
    if not np.isfinite(losses[best]):
        return math.nan
    ends = logs[max(best - 1, 0)], logs[min(best + 1, _TRIALS - 1)]
    ceiling = 2 * losses[best] + 1e-300
    found = minimize_scalar(
        lambda log: min(loss(math.exp(log)), ceiling), bounds=ends, method="bounded"
    )
    return math.exp(found.x if found.fun < losses[best] else logs[best])


def solve_local(grams: Array, sums: Array) -> Array:
    """Many small normal equations; NaN for those that are singular."""
    scales = np.sqrt(np.einsum("ijj->ij", grams))
    scales[scales == 0] = 1
    scaled = grams / scales[:, :, None] / scales[:, None, :]
    sound = np.linalg.eigvalsh(scaled)[:, 0] > 1e-10
    solutions = np.full(sums.shape, np.nan)
    solutions[sound] = np.linalg.solve(scaled[sound], (sums / scales)[sound, :, None])[..., 0]
    return solutions / scales


def _leaving_one_out(
    data: Scatter, width: float, kernel: Kernel, degree: int, frequencies: bool
) -> Array:
    u = (data.x - data.x[:, None]) / width
    terms = kernel(u) * data.weights
    np.fill_diagonal(terms, kernel(np.zeros(1)) * (data.weights - 1) * frequencies)
    moments, sums = [], []
    for _ in range(2 * degree + 1):
        moments.append(terms.sum(axis=1))
        sums.append(terms @ data.y)
        terms *= u
    powers = np.arange(degree + 1)
    grams = np.transpose(moments)[:, powers + powers[:, None]]
    return solve_local(grams, np.transpose(sums[: degree + 1]))[:, 0]


def _by_folds(data: Scatter, width: float, kernel: Kernel, degree: int) -> Array:
    fits, folds = np.empty(len(data.x)), np.arange(len(data.x)) % _FOLDS
    for fold in range(_FOLDS):
        out = folds == fold
        others = Scatter(*(column[~out] for column in data))
        fits[out] = fit_locally(others, data.x[out], kernel, Smoothing(width, degree, [VALUE]))[
            VALUE
        ]
    return fits
