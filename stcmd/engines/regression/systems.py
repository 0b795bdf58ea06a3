"""Linear equations with correlated errors: Zellner's estimator and three-stage least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.regression.regressors import inverse
from stcmd.errors import StataError

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class SystemFit:
    coefficients: Array  # of the equations in turn
    variance: Array
    residuals: Array  # (m, n)
    error_covariance: Array  # from which the last step was weighted
    converged: bool


def fit_system(
    y: Array, x: Sequence[Array], instrumented: Sequence[Array], divisors: Array, steps: int
) -> SystemFit:
    """`y` is (m, n), and each x is (k, n). `instrumented` are their fits on the instruments.

    The errors' cross products are divided by the geometric means of `divisors`.
    """
    owners = np.repeat(np.arange(len(y)), [len(own) for own in x])
    stacked = np.vstack(instrumented)
    gram, moments = stacked @ stacked.T, stacked @ y.T

    def solve(precision: Array) -> tuple[Array, Array, Array]:
        variance = inverse(gram * precision[np.ix_(owners, owners)])
        b = variance @ (moments * precision[owners]).sum(axis=1)
        return b, variance, y - np.array([b[owners == i] @ own for i, own in enumerate(x)])

    b, _, residuals = solve(np.eye(len(y)))
    for _ in range(steps):
        earlier, covariance = b, residuals @ residuals.T / np.sqrt(np.outer(divisors, divisors))
        if OrderedCholesky(covariance).rank < len(y):
            raise StataError(506, "covariance matrix of errors is singular")
        b, variance, residuals = solve(inverse(covariance))
        if converged := steps == 1 or np.allclose(b, earlier, _TOLERANCE, _TOLERANCE):
            break
    return SystemFit(b, variance, residuals, covariance, converged)
