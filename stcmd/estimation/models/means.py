"""Fitted models whose outcome has a mean that is a function of one linear index."""

from typing import ClassVar

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.likelihoods.likelihood import MeanLikelihood
from stcmd.estimation.fitted import (
    ERROR_OF_PREDICTION,
    LINEAR_PREDICTION,
    Cases,
    FittedModel,
    Prediction,
    scores_prediction,
)
from stcmd.estimation.response import Response
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import raw

PROBABILITY = Option(
    "Pr", "the probability; after poisson, pr(n) or pr(a,b)", raw("n|a,b"), bare=True
)


class MeanModel(FittedModel):
    likelihood: ClassVar[MeanLikelihood]

    def mean(self, cases: Cases) -> Response:
        own = self.likelihood
        return Response.of_one_index(own.mean, own.mean_slope, own.mean_curvature)

    def outcomes(self, cases: Cases) -> Array:
        """The dependent variable as the likelihood takes it."""
        return cases.outcomes

    def scores(self, cases: Cases) -> Array:
        return np.array(self.likelihood.derivatives(self.outcomes(cases), cases.indexes)[0])

    def index_predictions(self) -> list[Prediction]:
        return [LINEAR_PREDICTION, ERROR_OF_PREDICTION, scores_prediction(self.scores)]
