"""Stata's rule-of-thumb bandwidth for local polynomials."""

import math
from typing import Any

import numpy as np
from numpy.polynomial import legendre, polynomial

from stcmd.arrays import Array
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.powers import kept_powers

_BATCH = 4096


@np.errstate(over="ignore", invalid="ignore")  # what overflows is reported as missing
def rule_of_thumb(y: Array, x: Array, weights: Array, kernel: Kernel, degree: int) -> float:
    """The plug-in bandwidth from a global polynomial; NaN if that has no curvature."""
    order = degree | 1
    if not np.ptp(x) > 0:
        return math.nan
    triangle = _triangular_factor(y, x, weights, order + 4)
    powers, target = triangle[:, :-1], triangle[:, -1]
    cross_products = powers.T @ powers
    if not np.isfinite(cross_products).all():
        return math.nan
    kept = kept_powers(cross_products)
    sizes = np.sqrt(np.diag(cross_products)[kept])
    coefficients = np.zeros(order + 4)
    coefficients[kept] = np.linalg.lstsq(powers[:, kept] / sizes, target)[0] / sizes
    residuals = target - powers @ coefficients
    variance = residuals @ residuals / weights.sum()

    centre, reach = (x.min() + x.max()) / 2, 0.45 * np.ptp(x)
    nodes, node_weights = legendre.leggauss(3)
    derivative = polynomial.polyval(
        centre + reach * nodes, polynomial.polyder(coefficients, order + 1)
    )
    roughness = reach * (node_weights @ derivative**2)
    if not (0 < roughness < math.inf and 0 < variance < math.inf):
        return math.nan
    ratio = variance * 2 * reach / (weights.sum() * roughness)
    return kernel_constant(kernel, order) * float(ratio) ** (1 / (2 * order + 3))


def _triangular_factor(y: Array, x: Array, weights: Array, count: int) -> Array:
    """R in the QR decomposition of the weighted raw powers and y, built up from batches of rows."""
    triangle: Any = np.empty((0, count + 1))
    for start in range(0, len(x), _BATCH):
        rows = slice(start, start + _BATCH)
        stack = np.empty((len(triangle) + len(x[rows]), count + 1), order="F")
        stack[: len(triangle)] = triangle
        batch = stack[len(triangle) :]
        batch[:, 0] = np.sqrt(weights[rows])
        for power in range(1, count):
            np.multiply(batch[:, power - 1], x[rows], out=batch[:, power])
        batch[:, count] = batch[:, 0] * y[rows]
        triangle = np.linalg.qr(stack, mode="r")
    return triangle


def kernel_constant(kernel: Kernel, order: int) -> float:
    """Fan and Gijbels's constant, with Stata's integrals: the trapezoid rule on 101 nodes."""
    u = kernel.span * np.arange(-50, 51) / 50
    steps = np.full(101, kernel.span / 50)
    steps[[0, -1]] /= 2
    powers = np.vander(u, order + 1, increasing=True)
    moments = powers.T @ (powers * (steps * kernel(u))[:, None])
    equivalent = kernel(u) * (powers @ np.linalg.inv(moments)[0])
    roughness, bias = steps @ equivalent**2, steps @ (u ** (order + 1) * equivalent)
    ratio = float(math.factorial(order + 1)) ** 2 * roughness / (2 * (order + 1) * bias**2)
    return float(ratio ** (1 / (2 * order + 3)))
