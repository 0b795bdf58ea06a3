"""The models of an outcome and of a treatment, from which treatment effects are built."""

from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.likelihoods.driver import LikelihoodFit, maximum_likelihood
from stcmd.engines.likelihoods.generalised import Generalised, distribution_named
from stcmd.engines.likelihoods.likelihood import Likelihood
from stcmd.engines.likelihoods.links import link_named
from stcmd.engines.likelihoods.multinomial import Multinomial, shares
from stcmd.engines.likelihoods.probit import Probit
from stcmd.engines.newton import not_converged
from stcmd.engines.regression.regressors import Regressors, inverse
from stcmd.engines.sandwich import Sampling

OUTCOME_MODELS = {
    "linear": ("gaussian", "identity"),
    "logit": ("binomial", "logit"),
    "probit": ("binomial", "probit"),
    "poisson": ("poisson", "log"),
    "flogit": ("binomial", "logit"),
    "fprobit": ("binomial", "probit"),
}


@dataclass(frozen=True)
class TreatmentModel:
    """It has an index for each treatment but the control."""

    name: str  # logit, which may be multinomial, or probit

    def probabilities(self, indexes: Array) -> Array:
        if self.name == "probit":
            return Probit().mean(np.array([-indexes[0], indexes[0]]))
        return shares(np.vstack([np.zeros(indexes.shape[1]), indexes]))

    def scores(self, treatment: Array, indexes: Array) -> list[Array]:
        likelihood, y = self._likelihood(treatment)
        return list(likelihood.derivatives(y, indexes)[0])

    def fit(self, z: Regressors, treatment: Array, sampling: Sampling) -> LikelihoodFit:
        (likelihood, y), count = self._likelihood(treatment), int(treatment.max())
        return maximum_likelihood(likelihood, [z] * count, y, np.zeros((count, len(y))), sampling)

    def _likelihood(self, treatment: Array) -> tuple[Likelihood, Array]:
        return (Probit(), treatment) if self.name == "probit" else (Multinomial(), treatment - 1)


@dataclass(frozen=True)
class OutcomeModel:
    name: str
    least_squares: bool = False  # in place of maximum likelihood

    @property
    def likelihood(self) -> Generalised:
        distribution, link = OUTCOME_MODELS[self.name]
        distribution = "gaussian" if self.least_squares else distribution
        return Generalised(distribution_named(distribution), link_named(link))

    def mean(self, index: Array) -> Array:
        return self.likelihood.mean(index)

    def score(self, y: Array, index: Array) -> Array:
        return self.likelihood.derivatives(np.array([y, np.ones(len(y))]), index[None])[0][0]

    def fit(self, x: Regressors, y: Array, weights: Array) -> Array:
        """The working coefficients."""
        if self.name == "linear":
            bread = inverse(x.gram(weights))
            b = bread @ x.cross((weights * y)[None])[0]
            return b + bread @ x.cross((weights * (y - x.times(b)))[None])[0]
        likelihood = replace(self.likelihood, unit=float(y.var()) if self.least_squares else 1.0)
        outcome, offsets = np.array([y, np.ones(len(y))]), np.zeros((1, len(y)))
        fit = maximum_likelihood(likelihood, [x], outcome, offsets, Sampling(weights))
        if not fit.converged:
            raise not_converged()
        return fit.working_coefficients + fit.next_step
