"""Fitted linear models, and the influence statistics of regress."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import MISSING
from stcmd.engines.families import LINEAR
from stcmd.errors import StataError
from stcmd.estimation.fitted import (
    ERROR_OF_PREDICTION,
    LINEAR_PREDICTION,
    SCORES,
    Cases,
    DevianceModel,
    FittedModel,
    Prediction,
)
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates

RESIDUALS = Option("Residuals", "residuals; after logit, Pearson's")
STANDARDISED = Option("RSTAndard", "standardised residuals")
LEVERAGE = Option("Leverage", "the diagonal of the hat matrix")
HAT = Option("Hat", "the same as leverage")
FORECAST_ERROR = Option("stdf", "the standard error of a forecast")
INFLUENCE_LABELS = {
    Option("stdr", "the standard error of the residual"): "S.E. of the residual",
    LEVERAGE: "Leverage",
    HAT: "Leverage",
    STANDARDISED: "Standardized residuals",
    Option("RSTUdent", "studentised residuals"): "Studentized residuals",
    Option("Cooksd", "Cook's distance"): "Cook's D",
    Option("DFIts", "DFITS, after regress"): "Dfits",
    Option("Welsch", "Welsch's distance, after regress"): "Welsch distance",
    Option("COVratio", "COVRATIO, after regress"): "Covratio",
}
_IN_SAMPLE_ONLY = ("dfits", "welsch", "covratio")


def residuals(cases: Cases) -> Array:
    return cases.outcomes - cases.indexes[0]


class LinearModel(FittedModel):
    has_exact_t = True

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        return [
            LINEAR_PREDICTION,
            Prediction(RESIDUALS, "Residuals", compute=residuals),
            Prediction(SCORES, "Residuals", compute=residuals),
            ERROR_OF_PREDICTION,
            Prediction(FORECAST_ERROR, "S.E. of the forecast", compute=partial(influence, "stdf")),
        ]

    def modifiers(self) -> Sequence[Option]:
        return []

    def default_label(self, prediction: Prediction, cases: Cases) -> str:
        return "Fitted values"

    def default_meaning(self, prediction: Prediction, cases: Cases) -> str:
        return "fitted values"


@dataclass(frozen=True)
class LeastSquaresModel(LinearModel, DevianceModel):
    """After regress."""

    inflation: Array  # each slope's variance inflation factor
    family = LINEAR

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        return [
            *super().predictions(e),
            *(
                Prediction(option, label, compute=partial(influence, option.name))
                for option, label in INFLUENCE_LABELS.items()
            ),
        ]


def influence(statistic: str, cases: Cases) -> Array:
    """A statistic that rests on the leverage, and so on conventional standard errors."""
    e, is_leverage = cases.e, statistic in ("leverage", "hat")
    if "vcetype" in e.macros:
        raise StataError(198, f"option {statistic} not allowed after robust estimation")
    if e.macros.get("wtype") in ("aweight", "iweight") and not is_leverage:
        raise StataError(198, f"option {statistic} not allowed after estimation with weights")
    variance = cases.index_variance
    error_variance = np.float64(e.scalars["rmse"] if e.scalars["rmse"] < MISSING else np.nan) ** 2
    with np.errstate(divide="ignore", invalid="ignore"):
        leverage = variance / error_variance
        if is_leverage:
            return leverage
        if statistic in ("stdf", "stdr"):
            return np.sqrt(error_variance + (variance if statistic == "stdf" else -variance))
        scaled = residuals(cases) / np.sqrt(error_variance)
        rank = sum(not column.status for column in e.columns)
        values = _from_leverage(statistic, scaled, leverage, e.scalars["N"], rank)
    if statistic in _IN_SAMPLE_ONLY:
        return np.where(cases.data.marked(e.sample)[cases.rows], values, np.nan)
    return values


def _from_leverage(statistic: str, scaled: Array, leverage: Array, nobs: float, rank: int) -> Array:
    """From residuals in units of the root MSE. A row with full leverage has none of these."""
    room = np.where(leverage < 1 - 1e-10, 1 - leverage, np.nan)
    standardised = scaled / np.sqrt(room)
    # The error variance without the row, as a share of that with it.
    without = (nobs - rank - standardised**2) / np.float64(nobs - rank - 1)
    studentised = standardised / np.sqrt(without)
    formulas = {
        "rstandard": lambda: standardised,
        "rstudent": lambda: studentised,
        "cooksd": lambda: standardised**2 * leverage / (rank * room),
        "dfits": lambda: studentised * np.sqrt(leverage / room),
        "welsch": lambda: studentised * np.sqrt(leverage * (nobs - 1)) / room,
        "covratio": lambda: without**rank / room,
    }
    return formulas[statistic]()
