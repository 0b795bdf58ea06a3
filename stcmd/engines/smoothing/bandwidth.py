"""Stata's rule-of-thumb bandwidth for local polynomials."""

import math

import numpy as np
from numpy.polynomial import legendre, polynomial

from stcmd.arrays import Array
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.powers import kept_powers


def rule_of_thumb(y: Array, x: Array, weights: Array, kernel: Kernel, degree: int) -> float:
    """The plug-in bandwidth from a global polynomial; NaN if that has no curvature."""
    order = degree | 1
    with np.errstate(over="ignore", invalid="ignore"):
        powers = np.vander(x, order + 4, increasing=True) * np.sqrt(weights)[:, None]
        cross_products = powers.T @ powers
    if not np.isfinite(cross_products).all():
        return math.nan
    kept = kept_powers(cross_products, constant_first=False)
    sizes, weighted_y = np.sqrt(np.diag(cross_products)[kept]), y * np.sqrt(weights)
    coefficients = np.zeros(order + 4)
    coefficients[kept] = np.linalg.lstsq(powers[:, kept] / sizes, weighted_y)[0] / sizes
    variance = np.sum((weighted_y - powers @ coefficients) ** 2) / weights.sum()

    centre, reach = (x.min() + x.max()) / 2, 0.45 * np.ptp(x)
    nodes, node_weights = legendre.leggauss(3)
    derivative = polynomial.polyval(
        centre + reach * nodes, polynomial.polyder(coefficients, order + 1)
    )
    roughness = reach * (node_weights @ derivative**2)
    if not roughness > 0:
        return math.nan
    ratio = variance * 2 * reach / (weights.sum() * roughness)
    return kernel_constant(kernel, order) * float(ratio) ** (1 / (2 * order + 3))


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
