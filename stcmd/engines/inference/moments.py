"""Solving the partialled-out moment equations, and their variance."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.families import Family
from stcmd.engines.sandwich import sandwich

_MOST_STEPS = 100
_LONGEST_STEP = 5  # in the index of any row


@dataclass(frozen=True)
class Estimate:
    coefficients: Array
    variance: Array

    @property
    def errors(self) -> Array:
        return np.sqrt(np.diag(self.variance))

    def widened(self, factors: Array) -> Estimate:
        return Estimate(self.coefficients, self.variance * np.outer(factors, factors))


@dataclass(frozen=True)
class Equations:
    """sum_i z_i (y_i - G(d_i alpha + s_i)) = 0."""

    family: Family
    y: Array
    s: Array
    d: Array  # (J, n)
    z: Array  # (J, n)
    start: Array

    @cached_property
    def basis(self) -> Array:
        """An orthonormal z. It gives the same equations, without squaring their condition."""
        return np.linalg.qr(self.z.T)[0].T

    def on(self, rows: Array) -> Equations:
        return replace(self, y=self.y[rows], s=self.s[rows], d=self.d[:, rows], z=self.z[:, rows])

    def residuals(self, alpha: Array) -> Array:
        return self.y - self.family.mean(alpha @ self.d + self.s)

    def jacobian(self, alpha: Array, weights: Array | float = 1.0) -> Array:
        slopes = self.family.variance(self.family.mean(alpha @ self.d + self.s))
        return (self.basis * (weights * slopes)) @ self.d.T

    def solve(self) -> Array | None:
        """Newton's method, with steps halved until they bring the equations nearer to 0."""

        def distance(alpha: Array) -> float:
            return float(np.abs(self.basis @ self.residuals(alpha)).sum())

        alpha, sizes = self.start, np.sqrt(np.mean(self.d**2, axis=1))
        for _ in range(_MOST_STEPS):
            try:
                step = np.linalg.solve(self.jacobian(alpha), self.basis @ self.residuals(alpha))
            except np.linalg.LinAlgError:
                return None
            reach = np.abs(step @ self.d).max()
            if self.family.name == "linear" or reach < 1e-9 * (1 + np.abs(alpha) @ sizes):
                return alpha + step
            length, before = min(1.0, _LONGEST_STEP / reach), distance(alpha)
            while not distance(alpha + length * step) < before:
                length /= 2
                if not length * reach > 1e-12:
                    return None
            alpha = alpha + length * step
        return None

    def variance(self, alpha: Array, weights: Array, cells: Array | None) -> Array:
        """The sandwich, with row weights that have a mean of 1. Scores are summed in `cells`."""
        bread = np.linalg.inv(self.jacobian(alpha, weights))
        return sandwich(bread, self.basis * (self.residuals(alpha) * np.sqrt(weights)), cells)


def pooled(estimates: list[Estimate]) -> Estimate:
    """The mean over resamples, whose variance includes the spread between them."""
    mean = np.mean([estimate.coefficients for estimate in estimates], axis=0)
    variances = [e.variance + np.outer(*[e.coefficients - mean] * 2) for e in estimates]
    return Estimate(mean, np.mean(variances, axis=0))
