"""The driver with two indexes, on a normal model whose log deviation has regressors of its own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from stcmd.engines.design import Design
from stcmd.engines.likelihoods.driver import maximum_likelihood
from stcmd.engines.likelihoods.likelihood import Likelihood
from stcmd.engines.newton import _line_search
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.sandwich import Sampling


class Normal(Likelihood):
    starts_at_null = False

    def start(self, y, weights, offset):
        return [8.0, -1.0]  # where the surface is not concave

    def log_likelihood(self, y, indexes):
        return -indexes[1] - ((y - indexes[0]) / np.exp(indexes[1])) ** 2 / 2

    def derivatives(self, y, indexes):
        precision = np.exp(-2 * indexes[1])
        score = (y - indexes[0]) * precision
        square = score * (y - indexes[0])
        return [score, square - 1], {(0, 0): precision, (0, 1): 2 * score, (1, 1): 2 * square}


@pytest.mark.parametrize("variance", ["conventional", "robust", "cluster"])
def test_two_equations(variance):
    random, n = np.random.default_rng(2), 20_000  # more than one block of rows
    x, z, noise = random.standard_normal((3, n))
    y, weights = 1 + x + np.exp(0.3 * z) * noise, random.uniform(0.5, 2, n)
    clusters = np.arange(n) % 50 if variance == "cluster" else None
    regressors = [Regressors.of(Design.of(np.array(c)), weights) for c in ([x + 5, z], [z])]
    sampling, robust = Sampling(weights, clusters=clusters), variance != "conventional"
    fit = maximum_likelihood(Normal(), regressors, y, np.zeros((2, n)), sampling, robust)

    def terms(b):
        indexes = [b[0] * (x + 5) + b[1] * z + b[2], b[3] * z + b[4]]
        return weights * Normal().log_likelihood(y, indexes)

    best = minimize(lambda b: -terms(b).mean(), np.zeros(5), tol=1e-10).x
    expected = bread = np.linalg.inv(-approx_hess(best, lambda b: terms(b).sum()))
    if robust:
        scores = approx_fprime(best, terms, centered=True)
        if clusters is not None:
            scores = np.array([np.bincount(clusters, score) for score in scores.T]).T
        expected = bread @ scores.T @ scores @ bread * len(scores) / (len(scores) - 1)
    assert fit.converged
    assert_allclose(fit.coefficients, best, atol=1e-5)
    assert_allclose(fit.variance, expected, rtol=1e-3, atol=1e-9)


def test_rounding_does_not_lengthen_the_last_step():
    assert _line_search(lambda length: -50 + 2e-14 * min(length, 2), -50.0, 1e-15)[0] == 1
    assert _line_search(lambda length: -50 + min(length, 2), -50.0, 0.5)[0] > 1
