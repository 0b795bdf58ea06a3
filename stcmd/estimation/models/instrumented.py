"""A linear model that was fitted with instruments."""

from collections.abc import Sequence
from dataclasses import dataclass

from stcmd.data.factors import Column
from stcmd.errors import StataError
from stcmd.estimation.fitted import FittedModel, Prediction
from stcmd.estimation.models.linear import LinearModel
from stcmd.estimation.variance import Vce
from stcmd.language.results import Estimates


@dataclass(frozen=True)
class InstrumentedFit(LinearModel):
    endogenous: tuple[Column, ...]
    excluded: tuple[Column, ...]  # the instruments that are not regressors
    first_stages: tuple[Estimates, ...]  # one for each endogenous column


@dataclass(frozen=True)
class GmmFit(InstrumentedFit):
    weighting: Vce  # the dependence that the weight matrix allows for


class PartialledOutFit(FittedModel):
    """Some coefficients were never estimated, so nothing can be predicted."""

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        raise StataError(499, "predictions are not available after partial()", "fit without it")
