"""The logit and Poisson likelihoods, whose score is the residual."""

from collections.abc import Sequence

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.families import LOGIT, POISSON, Family
from stcmd.engines.glm import null_intercept
from stcmd.engines.likelihoods.likelihood import Derivatives, MeanLikelihood


class _Canonical(MeanLikelihood):
    family: Family

    def start(self, y: Array, weights: Array, offset: Array) -> Sequence[float]:
        return [null_intercept(self.family, y, weights, offset)]

    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        return -self.family.loss(y, indexes[0])

    def constant_term(self, y: Array, weights: Array) -> float:
        return -float(weights @ self.family.loss_constant(y))

    def derivatives(self, y: Array, indexes: Array) -> Derivatives:
        mean = self.mean(indexes[0])
        return [y - mean], {(0, 0): self.family.variance(mean)}

    def mean(self, index: Array) -> Array:
        return self.family.mean(index)


class Logit(_Canonical):
    family = LOGIT
    follows_stata = True

    def mean_slope(self, index: Array) -> Array:
        odds = np.exp(-np.abs(index))
        return odds / (1 + odds) ** 2

    def mean_curvature(self, index: Array) -> Array:
        return self.mean_slope(index) * -np.tanh(index / 2)


class Poisson(_Canonical):
    family = POISSON

    def mean_slope(self, index: Array) -> Array:
        return self.mean(index)

    def mean_curvature(self, index: Array) -> Array:
        return self.mean(index)
