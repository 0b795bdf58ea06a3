"""A linear model that was fitted with instruments."""

from dataclasses import dataclass

from stcmd.data.factors import Column
from stcmd.estimation.models.linear import LinearModel
from stcmd.language.results import Estimates


@dataclass(frozen=True)
class InstrumentedFit(LinearModel):
    endogenous: tuple[Column, ...]
    excluded: tuple[Column, ...]  # the instruments that are not regressors
    first_stages: tuple[Estimates, ...]  # one for each endogenous column
