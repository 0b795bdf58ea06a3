"""Logit and Poisson regression by maximum likelihood, with their variances."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.families import Family, Poisson
from stcmd.engines.glm import MOST_ITERATIONS, newton
from stcmd.engines.regression.least_squares import LinearIndex
from stcmd.engines.regression.regressors import Regressors, inverse
from stcmd.engines.sandwich import Sampling, residual_sandwich


@dataclass(frozen=True)
class Likelihood(LinearIndex):
    means: Array
    log_likelihoods: tuple[float, ...]  # one for each iteration; the first has no slopes
    converged: bool
    working_bread: Array  # the inverse of the information


def maximum_likelihood(
    regressors: Regressors,
    family: Family,
    y: Array,
    offset: Array,
    sampling: Sampling,
    robust: bool,
    most_iterations: int = MOST_ITERATIONS,
) -> Likelihood:
    weights, constant = sampling.weights, regressors.constant
    # Convergence is judged partly in absolute terms, which tiny weights would meet at once.
    scale = min(float(weights.sum()), 1.0)
    fit = newton(regressors.design, family, y, weights / scale, offset, constant, most_iterations)

    def at(index: Array) -> tuple[Array, Array, Array]:
        means = family.mean(index)
        bread = inverse(regressors.gram(weights * family.variance(means)))
        return means, bread, regressors.cross((weights * (y - means))[None])[0]

    b = np.append(fit.slopes, fit.intercept) if constant else fit.slopes
    means, bread, gradient = at(fit.index)
    step = bread @ gradient
    # Stata's Poisson starts elsewhere and ends nearer to the maximum than its logit rule would.
    if isinstance(family, Poisson) and fit.converged and step @ gradient > 1e-16 * scale:
        b = b + step
        means, bread, gradient = at(offset + regressors.times(b))
    variance = bread
    if robust:
        variance = sampling.correction * residual_sandwich(bread, regressors, y - means, sampling)
    return Likelihood(
        regressors.kept,
        regressors.coordinates,
        b,
        variance,
        means,
        tuple(scale * value for value in fit.log_likelihoods),
        fit.converged,
        bread,
    )
