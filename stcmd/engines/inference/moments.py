"""Solving the partialled-out moment equations, and their variance."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.families import Family
from stcmd.engines.inference.model import Estimate
from stcmd.engines.sandwich import sandwich
from stcmd.errors import StataError

_MOST_STEPS = 100


@dataclass(frozen=True)
class Equations:
    """sum_i z_i (y_i - G(d_i alpha + s_i)) = 0."""

    family: Family
    y: Array
    s: Array
    d: Array  # (J, n)
    z: Array  # (J, n)
    start: Array

    def residuals(self, alpha: Array) -> Array:
        return self.y - self.family.mean(alpha @ self.d + self.s)

    def jacobian(self, alpha: Array, weights: Array | float = 1.0) -> Array:
        slopes = self.family.variance(self.family.mean(alpha @ self.d + self.s))
        return (self.z * (weights * slopes)) @ self.d.T

    def solve(self) -> Array:
        """Newton's method, with steps halved until they bring the equations nearer to 0."""
        z_sizes, d_sizes = np.linalg.norm(self.z, axis=1), np.sqrt(np.mean(self.d**2, axis=1))

        def distance(alpha: Array) -> float:
            return float(np.abs(self.z @ self.residuals(alpha) / z_sizes).sum())

        alpha = self.start
        for _ in range(_MOST_STEPS):
            try:
                step = np.linalg.solve(self.jacobian(alpha), self.z @ self.residuals(alpha))
            except np.linalg.LinAlgError:
                break
            if self.family.name == "linear" or np.abs(step) @ d_sizes < 1e-9:
                return alpha + step
            length, before = 1.0, distance(alpha)
            while length > 1e-8 and not distance(alpha + length * step) < before:
                length /= 2
            alpha = alpha + length * step
        raise StataError(430, "convergence not achieved; the moment equations have no root")

    def variance(self, alpha: Array, weights: Array, cells: Array | None) -> Array:
        """The sandwich with row weights that sum to 1. Scores are summed within `cells`."""
        bread = np.linalg.inv(self.jacobian(alpha, weights))
        scores = self.z * (self.residuals(alpha) * np.sqrt(weights))
        return sandwich(bread, scores, cells) / len(self.y)


def pooled(estimates: list[Estimate]) -> Estimate:
    """The mean over resamples, whose variance includes the spread between them."""
    mean = np.mean([estimate.coefficients for estimate in estimates], axis=0)
    spreads = [np.outer(e.coefficients - mean, e.coefficients - mean) for e in estimates]
    return Estimate(
        mean, np.mean([e.variance for e in estimates], axis=0) + np.mean(spreads, axis=0)
    )
