"""Generalised linear models: any link, with the variance function of an exponential family.

`y` has two rows: the outcome per trial, and the number of trials, which is 1 unless it is binomial.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.likelihoods.likelihood import Derivatives, MeanLikelihood
from stcmd.engines.likelihoods.links import Function, Link
from stcmd.engines.regression.regressors import Regressors, inverse


@dataclass(frozen=True)
class Distribution:
    variance: Function
    variance_slope: Function
    deviance: Callable[[Array, Array], Array]  # of y and its mean
    saturated: Callable[[Array, Array], Array] | None  # of y and trials: the ll of a perfect fit
    has_scale: bool = False
    is_binomial: bool = False


def distribution_named(name: str, dispersion: float = 1.0) -> Distribution:
    entropy, gammaln, size = special.rel_entr, special.gammaln, 1 / dispersion
    if name == "gaussian":
        return Distribution(np.ones_like, np.zeros_like, lambda y, u: (y - u) ** 2, None, True)
    if name == "igaussian":
        return Distribution(
            lambda u: u**3,
            lambda u: 3 * u**2,
            lambda y, u: np.where(u > 0, (y - u) ** 2 / (y * u**2), np.nan),
            lambda y, n: -np.log(2 * np.pi * y**3) / 2,
            True,
        )
    if name == "gamma":  # a zero outcome adds only the part of its deviance that the fit can change
        return Distribution(
            np.square,
            lambda u: 2 * u,
            lambda y, u: 2 * (y / u - 1 + np.log(u) - _log_or_zero(y)),
            lambda y, n: -1 - _log_or_zero(y),
            True,
        )
    if name == "poisson":
        return Distribution(
            lambda u: u,
            np.ones_like,
            lambda y, u: 2 * special.kl_div(y, u),
            lambda y, n: special.xlogy(y, y) - y - gammaln(y + 1),
        )
    if name == "binomial":
        return Distribution(
            lambda u: u * (1 - u),
            lambda u: 1 - 2 * u,
            lambda y, u: 2 * (entropy(y, u) + entropy(1 - y, 1 - u)),
            lambda y, n: (
                gammaln(n + 1)
                - gammaln(n * y + 1)
                - gammaln(n - n * y + 1)
                - n * (special.entr(y) + special.entr(1 - y))
            ),
            is_binomial=True,
        )
    return Distribution(
        lambda u: u + dispersion * u**2,
        lambda u: 1 + 2 * dispersion * u,
        lambda y, u: 2 * (entropy(y, u) - entropy(y + size, u + size)),
        lambda y, n: (
            gammaln(y + size)
            - gammaln(size)
            - gammaln(y + 1)
            + entropy(y, y + size)
            + entropy(size, y + size)
        ),
    )


def _log_or_zero(y: Array) -> Array:
    return np.log(np.where(y > 0, y, 1))


@dataclass(frozen=True)
class Generalised(MeanLikelihood):
    distribution: Distribution
    link: Link
    expected_information: bool = False
    unit: float = 1.0  # of the deviance, so that convergence does not depend on those of y
    follows_stata = True

    def start(self, y: Array, weights: Array, offset: Array) -> Sequence[float]:
        mean = np.average(y[0], weights=weights * y[1])
        return [float(self.link.of_mean(mean)) - np.average(offset, weights=weights)]

    def first_fit(
        self, x: Regressors, y: Array, weights: Array, offset: Array | float
    ) -> Array | None:
        """Stata's start: a round of weighted least squares from means that lie near the outcomes.

        None if that gives means which the outcome cannot have.
        """
        binomial = self.distribution.is_binomial
        mean = (
            (y[0] * y[1] + 0.5) / (y[1] + 1)
            if binomial
            else (y[0] + np.average(y[0], weights=weights)) / 2
        )
        with np.errstate(all="ignore"):
            index = self.link.of_mean(mean)
            slope = self.link.slope(index)
            working = weights * y[1] * slope**2 / self.distribution.variance(mean)
            target = index - offset + (y[0] - mean) / slope
            if not np.isfinite(working * target).all():
                return None
            b = inverse(x.gram(working)) @ x.cross((working * target)[None])[0]
            return (
                b
                if np.isfinite(self.log_likelihood(y, (x.times(b) + offset)[None])).all()
                else None
            )

    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        return y[1] * self.distribution.deviance(y[0], self.mean(indexes[0])) / (-2 * self.unit)

    def constant_term(self, y: Array, weights: Array) -> float:
        saturated = self.distribution.saturated
        return float(weights @ saturated(y[0], y[1])) if saturated and self.unit == 1 else 0.0

    def as_reported(self, totals: Array, y: Array, weights: Array) -> Array:
        if self.distribution.saturated and self.unit == 1:
            return totals
        if self.distribution.saturated:
            return totals * self.unit + weights @ self.distribution.saturated(y[0], y[1])
        count = weights.sum()
        with np.errstate(divide="ignore"):  # the normal's, at the best variance
            return -count / 2 * (np.log(-4 * np.pi * totals * self.unit / count) + 1)

    def derivatives(self, y: Array, indexes: Array) -> Derivatives:
        mean, slope = self.mean(indexes[0]), self.mean_slope(indexes[0])
        # A probability may round to 0 or 1, where the slope is next to 0 as well.
        precision = y[1] / self.unit / np.maximum(self.distribution.variance(mean), 1e-300)
        score, curvature = precision * (y[0] - mean), precision * slope**2
        if not self.expected_information:
            turning = curvature * self.unit / y[1] * self.distribution.variance_slope(mean)
            curvature = curvature - score * (self.mean_curvature(indexes[0]) - turning)
        return [score * slope], {(0, 0): curvature}

    def mean(self, index: Array) -> Array:
        return self.link.mean(index)

    def mean_slope(self, index: Array) -> Array:
        return self.link.slope(index)

    def mean_curvature(self, index: Array) -> Array:
        return self.link.curvature(index)
