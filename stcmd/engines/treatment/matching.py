"""Matching with replacement, and its variance (Abadie and Imbens 2006, 2011 and 2016)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.treatment.neighbours import Neighbours, Space


def scaled(x: Array, metric: str) -> Array:
    """Coordinates, (k, n), whose Euclidean distances are those of the metric."""
    x = x - x.mean(axis=1, keepdims=True)
    if metric == "euclidean" or not len(x):
        return x
    x = x[np.ptp(x, axis=1) > 0]
    x = x / x.std(axis=1, ddof=1, keepdims=True)
    if metric == "ivariance" or not len(x):
        return x
    x = x[OrderedCholesky(x @ x.T).kept]
    whitening = np.linalg.inv(np.linalg.cholesky(x @ x.T / (x.shape[1] - 1)))
    # Not a matrix product, whose rounding can differ between equal rows.
    return sum((weights[:, None] * own for weights, own in zip(whitening.T, x, strict=True)), 0 * x)


@dataclass(frozen=True)
class Matching:
    space: Space
    y: Array
    treatment: Array
    on_treated: bool
    matches: int
    within: int  # rows of its treatment, itself included, that give a row's variance; 0 if iid
    adjusters: Array | None = None  # (k, n); differences in these are regressed away

    @cached_property
    def arms(self) -> list[Array]:
        return [np.flatnonzero(self.treatment == t) for t in (0, 1)]

    @cached_property
    def across(self) -> dict[int, Neighbours]:
        """By the seekers' treatment."""
        return {
            t: self.space.neighbours(self.arms[t], self.arms[1 - t], self.matches)
            for t in ((1,) if self.on_treated else (0, 1))
        }

    @cached_property
    def alike(self) -> dict[int, Neighbours]:
        """Each row and its nearest of the same treatment, where the variance needs them."""
        arms = [1 - t for t in self.across] if self.within else []
        return {t: self.space.neighbours(self.arms[t], self.arms[t], self.within) for t in arms}

    def unmatched(self, caliper: float) -> Array:
        lacking = np.zeros(len(self.y), dtype=bool)
        for found in (*self.across.values(), *self.alike.values()):
            lacking[found.seekers] |= np.isinf(found.radius) | (found.radius > caliper)
        return lacking

    def weights(self) -> Array:
        """How often each row stands in the matched sample."""
        weights = np.zeros(len(self.y))
        for found in self.across.values():
            weights[found.seekers] += 1
            weights[found.pool] += found.uses()
        return weights

    @cached_property
    def adjusted(self) -> dict[int, Array]:
        """By the seekers' treatment: y, less what the adjusters explain among their matches."""
        return {t: self.y - self._explained(found) for t, found in self.across.items()}

    @cached_property
    def effects(self) -> dict[int, Array]:
        """Of each seeker."""
        return {
            t: (2 * t - 1) * (self.adjusted[t][found.seekers] - found.mean(self.adjusted[t]))
            for t, found in self.across.items()
        }

    def estimate(self) -> tuple[float, float]:
        """The effect and its variance."""
        effects = np.concatenate(list(self.effects.values()))
        total = float(((effects - effects.mean()) ** 2).sum())
        common = 0.0 if self.within else self._common_variance(effects)
        for t, found in self.across.items():
            noise = self.alike[1 - t].covariance(self.y, self.y) if self.within else common
            uses = found.uses()
            total += np.sum(noise * (uses**2 + 2 * uses * (not self.on_treated) - found.uses(2)))
        return float(effects.mean()), total / len(effects) ** 2

    def _common_variance(self, effects: Array) -> float:
        total = float(((effects - effects.mean()) ** 2).sum())
        for t, found in self.across.items():
            y = self.adjusted[t] - self.adjusted[t].mean()
            total += np.sum(found.mean(y**2) - found.mean(y) ** 2)
        return total / (2 * len(effects))

    def _explained(self, found: Neighbours) -> Array | float:
        if self.adjusters is None:
            return 0.0
        uses, rows = found.uses(), found.pool
        x = self.adjusters - np.average(self.adjusters[:, rows], axis=1, weights=uses)[:, None]
        weighted, y = x[:, rows] * uses, self.y[rows] - self.y[rows].mean()
        return OrderedCholesky(weighted @ x[:, rows].T).solve(weighted @ y) @ x


def score_adjustment(
    matching: Matching, z: Array, p: Array, density: Array, variance: Array
) -> float:
    """What the estimation of the propensity score adds to the variance.

    `z` are its model's regressors, with the constant last, and `variance` that of its coefficients.
    """
    y, arms, space, near = matching.y, matching.arms, matching.space, matching.within or 2
    covariances, means = np.zeros((2, *z.shape)), np.zeros((2, len(y)))
    for t, arm in enumerate(arms):
        own, others = space.neighbours(arm, arm, near), space.neighbours(arms[1 - t], arm, near)
        for found in (own, others):
            covariances[t][:, found.seekers] = [found.covariance(row, y) for row in z]
        own = space.neighbours(arm, arm, near + 1)
        means[t, arm] = (own.total(y) - y[arm]) / (own.sizes - 1)
        means[t, others.seekers] = others.mean(y)
    if not matching.on_treated:
        gain = (covariances[1] / p + covariances[0] / (1 - p)) @ density / len(y)
        return -float(gain @ variance @ gain)
    effect, share = matching.effects[1].mean(), density / len(arms[1])
    gain = (
        z * (means[1] - means[0] - effect) + covariances[1] + covariances[0] * p / (1 - p)
    ) @ share
    by_covariates = Matching(
        Space.of(scaled(z, "mahalanobis")), y, matching.treatment, False, matching.matches, 0
    )
    effects = np.zeros(len(y))
    for t, arm in enumerate(arms):
        effects[arm] = by_covariates.effects[t]
    slope = (z * (effects - effect)) @ share
    return float(slope @ variance @ slope - gain @ variance @ gain)
