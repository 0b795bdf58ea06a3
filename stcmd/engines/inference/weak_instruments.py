"""The strength of the constructed instruments, and inference that does not depend on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.inference.moments import Equations
from stcmd.engines.sandwich import sandwich

WEAK_F = 10  # the rule of thumb of Staiger and Stock


def first_stage_f(equations: Equations, j: int, clusters: Array | None) -> float:
    """The robust F of instrument j for regressor j, given the other instruments."""
    z = equations.z / np.linalg.norm(equations.z, axis=1)[:, None]
    bread = np.linalg.inv(z @ z.T)
    slopes = bread @ z @ equations.d[j]
    variance = sandwich(bread, z * (equations.d[j] - slopes @ z), clusters)[j, j]
    n = len(equations.y)
    groups = n if clusters is None else clusters.max() + 1
    variance *= groups / (groups - 1) * (n - 1) / (n - len(z))
    return float(slopes[j] ** 2 / variance) if variance else math.inf


@dataclass(frozen=True)
class AndersonRubin:
    """With c = (1, -alpha), the moments are `means @ c`, and `covariances` is their variance in c.

    Resamples are pooled as the estimates are: the mean, with the spread added to the variance.
    """

    means: Array  # (J, J + 1)
    covariances: Array  # (J, J + 1, J, J + 1)

    @staticmethod
    def of(splits: Sequence[Equations], exogenous: int, clusters: Array | None) -> "AndersonRubin":
        sums, variances = [], []
        for equations in splits:
            own = np.linalg.qr(equations.z[:exogenous].T)[0]
            outcomes = np.vstack([equations.y - equations.s, equations.d[exogenous:]])
            z, outcomes = (v - v @ own @ own.T for v in (equations.z[exogenous:], outcomes))
            scores = (z[:, None] * outcomes).reshape(-1, z.shape[1])
            sums.append(scores.sum(axis=1))
            variances.append(sandwich(np.eye(len(scores)), scores, clusters))
        mean, shape = np.mean(sums, axis=0), (len(z), len(outcomes))
        spread = np.mean([np.outer(each - mean, each - mean) for each in sums], axis=0)
        return AndersonRubin(
            mean.reshape(shape), (np.mean(variances, axis=0) + spread).reshape(shape * 2)
        )

    def statistic(self, alpha: Array) -> float:
        """Chi-squared, with one degree of freedom for each endogenous variable."""
        c = np.append(1, -alpha)
        moments = self.means @ c
        return float(
            moments @ np.linalg.solve(np.einsum("iajb,a,b->ij", self.covariances, c, c), moments)
        )

    def confidence_set(self, critical: float) -> list[tuple[float, float]]:
        """For one endogenous variable: where the statistic is at most `critical`."""
        form = np.outer(self.means[0], self.means[0]) - critical * self.covariances[0, :, 0]
        # The set is a alpha^2 - 2 b alpha + c <= 0.
        c, b, a = form[0, 0], form[0, 1], form[1, 1]
        if b * b - a * c < 0 or a == 0:
            return [(-math.inf, math.inf)]
        low, high = sorted((b + sign * math.sqrt(b * b - a * c)) / a for sign in (-1, 1))
        return [(low, high)] if a > 0 else [(-math.inf, low), (high, math.inf)]
