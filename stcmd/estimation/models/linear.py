"""Fitted linear models, and the influence statistics of regress."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column
from stcmd.data.missing import MISSING
from stcmd.engines.families import LINEAR
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.regression.reweighting import RepeatedLeastSquares
from stcmd.errors import StataError
from stcmd.estimation.coefficients import covariance_of_combinations, variance_of_each
from stcmd.estimation.design import build_design
from stcmd.estimation.fitted import (
    ERROR_OF_PREDICTION,
    LINEAR_PREDICTION,
    SCORES,
    Cases,
    DevianceModel,
    FittedModel,
    Prediction,
    Reweightable,
)
from stcmd.estimation.post import estimated_places
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import raw
from stcmd.language.results import Estimates
from stcmd.language.sample import Sample

RESIDUALS = Option("Residuals", "residuals; after logit, Pearson's")
STANDARDISED = Option("RSTAndard", "standardised residuals")
LEVERAGE = Option("Leverage", "the diagonal of the hat matrix")
HAT = Option("Hat", "the same as leverage")
FORECAST_ERROR = Option("stdf", "the standard error of a forecast")
DFBETA = Option("DFBeta", "the influence on one coefficient, after regress", raw("name"))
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
class LeastSquaresModel(LinearModel, DevianceModel, Reweightable):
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
            Prediction(DFBETA, lambda c: f"Dfbeta {c.options['dfbeta']}", compute=_named_dfbeta),
        ]

    def reweighted(self, e: Estimates, sample: Dataset) -> Callable[[Array], Array | None] | None:
        slopes = [column for column in e.columns if column.parts and not column.status]
        names = {e.macros["depvar"], *(part.name for column in slopes for part in column.parts)}
        if "wtype" in e.macros or not all(name in sample for name in names):  # lags are not
            return None
        everyone, places = Sample(np.ones(sample.nobs, dtype=bool)), estimated_places(e.columns)
        design = build_design(slopes, sample, everyone)
        if design.sparse is not None:
            return None
        regressors = Regressors.of(design, np.ones(sample.nobs), Column() in e.columns)
        fits = RepeatedLeastSquares(regressors, sample[e.macros["depvar"]].doubles())

        def coefficients(counts: Array) -> Array | None:
            b, estimated = np.zeros(len(e.columns)), fits.coefficients(counts)
            if estimated is None:
                return None
            b[places] = estimated
            return b

        return coefficients


def dfbeta(cases: Cases, place: int) -> Array:
    """How far each row moves the coefficient at this place, in standard errors."""
    e, unit = cases.e, np.eye(len(cases.e.columns))[place]
    studentised, leverage = influence("rstudent", cases), influence("leverage", cases)
    x = np.array([column.values(cases.data, cases.rows) for column in e.columns]).T
    covariance = covariance_of_combinations(e, x, unit[None])[:, 0]
    own = np.sqrt(variance_of_each(e, unit[None])) * e.scalars["rmse"]
    with np.errstate(divide="ignore", invalid="ignore"):
        values = studentised * covariance / own / np.sqrt(1 - leverage)
    return np.where(cases.data.marked(e.sample)[cases.rows], values, np.nan)


def _named_dfbeta(cases: Cases) -> Array:
    return dfbeta(cases, cases.e.place_of(cases.options["dfbeta"], cases.data))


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


class PlainLinearModel(LinearModel):
    """One without the diagnostics of least squares."""

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        return [
            LINEAR_PREDICTION,
            ERROR_OF_PREDICTION,
            Prediction(RESIDUALS, "Residuals", compute=residuals),
        ]
