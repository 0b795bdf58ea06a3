"""Stata's rule-of-thumb bandwidth for local polynomials."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import legendre, polynomial

from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.powers import kept_powers
from stcmd.engines.smoothing.raw_powers import triangular_factor
from stcmd.engines.smoothing.windows import Observations


def rule_of_thumb(data: Observations, kernel: Kernel, degree: int) -> tuple[float, float]:
    """Stata's bandwidth, and the centred one, which differs only where Stata drops a power."""
    bandwidth, whole = _from_raw_powers(data, kernel, degree)
    return bandwidth, bandwidth if whole else centred_rule_of_thumb(data, kernel, degree)


@np.errstate(over="ignore", invalid="ignore")
def centred_rule_of_thumb(
    data: Observations, kernel: Kernel, degree: int, unit_free: bool = False
) -> float:
    """The same rule with all powers, wherever x has its zero.

    Stata's rule leaves out the density of x, and so is not proportional to the units of x.
    `unit_free` puts in a uniform density, which is to measure x in shares of its range.
    """
    deviations = data.x - np.average(data.x, weights=data.weights)
    unit = math.sqrt(np.average(deviations**2, weights=data.weights))
    if not 0 < unit < math.inf:
        return math.nan
    standard, _ = _from_raw_powers(replace(data, x=deviations / unit), kernel, degree)
    span = (np.ptp(data.ends) if unit_free else 1) / unit
    return unit * standard * float(span) ** (1 / (2 * (degree | 1) + 3))


@np.errstate(over="ignore", invalid="ignore")  # what overflows is reported as missing
def _from_raw_powers(data: Observations, kernel: Kernel, degree: int) -> tuple[float, bool]:
    """The bandwidth from a global polynomial, NaN without curvature; and if it has every power."""
    order, (low, high) = degree | 1, data.ends
    if not high > low:
        return math.nan, False
    triangle = triangular_factor(data, order + 4)
    total = len(data.x) if data.weights is None else data.weights.sum()
    powers, target = triangle[:, :-1], triangle[:, -1]
    cross_products = powers.T @ powers
    if not np.isfinite(cross_products).all():
        return math.nan, False
    kept = kept_powers(cross_products)
    sizes = np.sqrt(np.diag(cross_products)[kept])
    coefficients = np.zeros(order + 4)
    coefficients[kept] = np.linalg.lstsq(powers[:, kept] / sizes, target)[0] / sizes
    residuals = target - powers @ coefficients
    variance = residuals @ residuals / total

    centre, reach = (low + high) / 2, 0.45 * (high - low)
    nodes, node_weights = legendre.leggauss(3)
    derivative = polynomial.polyval(
        centre + reach * nodes, polynomial.polyder(coefficients, order + 1)
    )
    roughness = reach * (node_weights @ derivative**2)
    if not (0 < roughness < math.inf and 0 < variance < math.inf):
        return math.nan, False
    ratio = variance * 2 * reach / (total * roughness)
    bandwidth = kernel_constant(kernel, order) * float(ratio) ** (1 / (2 * order + 3))
    return bandwidth, len(kept) == order + 4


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
