"""Kernel-weighted local polynomial regression, one window at a time."""

import math
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.powers import kept_powers


@dataclass(frozen=True)
class WindowFit:
    """NaN marks what the window is too sparse to give."""

    value: float = math.nan
    variance_factor: float = math.nan  # the variance of `value` for unit error variance
    error_variance: float = math.nan


class Smoother:
    def __init__(self, y: Array, x: Array, weights: Array, kernel: Kernel) -> None:
        order = np.argsort(x, kind="stable")
        self.y, self.x, self.weights, self.kernel = y[order], x[order], weights[order], kernel

    def fit(self, at: float, bandwidth: float, degree: int) -> WindowFit:
        if not bandwidth > 0:
            return WindowFit()
        reach = self.kernel.limit * bandwidth * (1 + 1e-9)
        near = slice(*np.searchsorted(self.x, [at - reach, at + reach]))
        k = self.kernel((self.x[near] - at) / bandwidth) / bandwidth
        inside = k > 0
        if np.count_nonzero(inside) < 2:
            return WindowFit()
        k, distances, y = k[inside], self.x[near][inside] - at, self.y[near][inside]
        weights = k * self.weights[near][inside]
        root = np.sqrt(weights)
        powers = np.vander(distances, degree + 1, increasing=True) * root[:, None]
        distinct = 1 + np.count_nonzero(np.diff(distances))
        q, r = np.linalg.qr(powers[:, kept_powers(powers.T @ powers, True)[:distinct]])
        # The smooth is linear in y; these are its coefficients on the weighted rows.
        influence = q @ np.linalg.inv(r)[0]
        residuals = root * y - q @ (q.T @ (root * y))
        freedom = weights.sum() - k @ np.sum(q**2, axis=1)
        enough = freedom >= 1e-10 * weights.sum()
        error_variance = residuals @ residuals / freedom if enough else math.nan
        return WindowFit(influence @ (root * y), k @ influence**2, error_variance)
