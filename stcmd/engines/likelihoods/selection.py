"""Heckman's selection model, by maximum likelihood and in two steps.

The indexes are the outcome's, the selection's, atanh(rho) and ln(sigma). `y` has two rows: the
outcome, with any number where it is not seen, and 1 or 0 for whether it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.likelihoods.censored import HALF_LOG_TWO_PI
from stcmd.engines.likelihoods.driver import LikelihoodFit
from stcmd.engines.likelihoods.likelihood import Derivatives, Likelihood
from stcmd.engines.likelihoods.probit import Probit, inverse_mills
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.regression.equations import Equations
from stcmd.engines.regression.regressors import Regressors, inverse
from stcmd.errors import StataError


class Selection(Likelihood):
    def start(self, y: Array, weights: Array, offset: Array) -> Sequence[float]:
        seen = weights * y[1]
        mean = np.average(y[0], weights=seen)
        variance = np.average((y[0] - mean) ** 2, weights=seen)
        return [mean, *Probit().start(y[1], weights, 0 * offset), 0.0, np.log(variance) / 2]

    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        residual, argument, _, _ = _parts(y, indexes)
        density = residual**2 / 2 + y[1] * (indexes[3, 0] + HALF_LOG_TWO_PI)
        return special.log_ndtr(argument) - density

    def derivatives(self, y: Array, indexes: Array) -> Derivatives:
        r, argument, cosh, sinh = _parts(y, indexes)
        seen, scale, mills = y[1], np.exp(-indexes[3, 0]), inverse_mills(argument)
        # The first and second derivatives of the argument of the distribution function.
        first = [
            -seen * sinh * scale,
            seen * (cosh + 1) - 1,
            seen * indexes[1] * sinh + r * cosh,
            -r * sinh,
        ]
        second = {
            (0, 2): -seen * cosh * scale,
            (0, 3): -first[0],
            (1, 2): seen * sinh,
            (2, 2): seen * argument,
            (2, 3): -r * cosh,
            (3, 3): r * sinh,
        }
        of_density = {(0, 0): seen * scale**2, (0, 3): 2 * r * scale, (3, 3): 2 * r**2}
        bend = mills * (mills + argument)
        curvatures = {
            (i, j): bend * first[i] * first[j]
            - mills * second.get((i, j), 0)
            + of_density.get((i, j), 0)
            for i, j in combinations_with_replacement(range(4), 2)
        }
        scores = [mills * each for each in first]
        return [scores[0] + r * scale, scores[1], scores[2], scores[3] + r**2 - seen], curvatures


def _parts(y: Array, indexes: Array) -> tuple[Array, Array, float, float]:
    cosh, sinh = np.cosh(indexes[2, 0]), np.sinh(indexes[2, 0])
    residual = y[1] * (y[0] - indexes[0]) * np.exp(-indexes[3, 0])
    return (
        residual,
        np.where(y[1] > 0, indexes[1] * cosh + residual * sinh, -indexes[1]),
        cosh,
        sinh,
    )


@dataclass(frozen=True)
class TwoStep:
    """Working coefficients: the outcome's, the selection's, and that of the hazard."""

    coefficients: Array
    variance: Array
    rho: float
    sigma: float
    truncated: float | None  # the estimate of rho, if it lay outside -1 to 1


def two_step(
    outcome: Regressors, selection: Regressors, probit: LikelihoodFit, y: Array, weights: Array
) -> TwoStep:
    """Least squares with the probit's hazard as a further regressor, and Heckman's variance."""
    weights, hazard = weights * y[1], inverse_mills(probit.indexes[0])
    shrinkage = hazard * (hazard + probit.indexes[0])
    both = Equations((outcome, Regressors.constant_alone(weights)))

    def gram(own: Array) -> Array:
        return both.gram([((0, 0), own), ((0, 1), own * hazard), ((1, 1), own * hazard**2)])

    if OrderedCholesky(gram(weights)).rank < both.width:
        hint = (
            "give select() a variable that varies, best one that is not in the outcome's equation"
        )
        raise StataError(498, "the hazard of selection is collinear with the regressors", hint)
    bread = inverse(gram(weights))
    b = bread @ both.cross([weights * y[0], weights * y[0] * hazard])
    residuals = y[0] - outcome.times(b[:-1]) - b[-1] * hazard
    sigma = np.sqrt(weights @ (residuals**2 + b[-1] ** 2 * shrinkage) / weights.sum())
    rho, truncated = b[-1] / sigma, None
    if abs(rho) > 1:
        rho, sigma, truncated = np.sign(rho), abs(b[-1]), rho
    moved = weights * shrinkage
    mixed = np.vstack(
        [outcome.cross_with(selection, moved), selection.cross((moved * hazard)[None])]
    )
    through_probit = b[-1] * bread @ mixed
    covariance = through_probit @ probit.working_variance
    own = sigma**2 * bread @ gram(weights * (1 - rho**2 * shrinkage)) @ bread
    joint = np.block(
        [[own + covariance @ through_probit.T, covariance], [covariance.T, probit.working_variance]]
    )
    order = np.r_[: len(b) - 1, len(b) : len(joint), len(b) - 1]
    coefficients = np.append(b, probit.working_coefficients)[order]
    return TwoStep(coefficients, joint[np.ix_(order, order)], float(rho), float(sigma), truncated)
