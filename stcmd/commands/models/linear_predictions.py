"""What predict computes after regress and ivregress."""

from dataclasses import dataclass, field

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.results.estimation import coefficients_and_variance
from stcmd.commands.results.predict import (
    linear_index,
    outcome_values,
    posted_index_variance,
    statistic_of,
)
from stcmd.data.factors import Column
from stcmd.data.missing import MISSING
from stcmd.engines.regression.regressors import Coordinates
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace

_ROWS_PER_BLOCK = 65_536
_ALWAYS = ("xb", "residuals", "score", "stdp")
_LABELS = {
    "xb": "Linear prediction",
    "residuals": "Residuals",
    "score": "Residuals",
    "stdp": "S.E. of the prediction",
    "stdf": "S.E. of the forecast",
    "stdr": "S.E. of the residual",
    "leverage": "Leverage",
    "rstandard": "Standardized residuals",
    "rstudent": "Studentized residuals",
    "cooksd": "Cook's D",
    "dfits": "Dfits",
    "welsch": "Welsch distance",
    "covratio": "Covratio",
}
_IN_SAMPLE_ONLY = ("dfits", "welsch", "covratio")


@dataclass(frozen=True)
class FittedIndex:
    """e(V) in the fit's own coordinates, where x'Vx keeps its digits."""

    coordinates: Coordinates
    variance: Array
    slopes: tuple[Column, ...]

    def index_variance(self, workspace: Workspace, rows: Array) -> Array:
        if self._places(workspace.e) is None:
            return posted_index_variance(workspace, rows)
        variances = np.empty(len(rows))
        for start in range(0, len(rows), _ROWS_PER_BLOCK):
            block = rows[start : start + _ROWS_PER_BLOCK]
            values = np.array([column.values(workspace.data, block) for column in self.slopes])
            x = self.coordinates.of(values.reshape(len(self.slopes), len(block)))
            variances[start : start + len(block)] = np.einsum("ij,ij->j", self.variance @ x, x)
        return np.maximum(variances, 0)

    def variance_of_combinations(self, e: Estimates, weights: Array) -> Array | None:
        """`weights` has a row for each combination of e(b). None if e(V) is no longer the fit's."""
        places = self._places(e)
        if places is None:
            return None
        working = weights[:, places] @ self.coordinates.original(np.eye(len(places)))
        return working @ self.variance @ working.T

    def _places(self, e: Estimates) -> list[int] | None:
        """Where the estimated columns are in e(V), unless ereturn repost has changed that."""
        known = {column: place for place, column in enumerate(e.columns)}
        estimated = [*self.slopes, *[Column()] * self.coordinates.constant]
        places = [known[column] for column in estimated if column in known]
        posted = coefficients_and_variance(e)[1][np.ix_(places, places)]
        own = self.coordinates.original_variance(self.variance)
        return places if np.array_equal(posted, own, equal_nan=True) else None


@dataclass(frozen=True)
class LinearModel(FittedIndex):
    # After regress, each slope's variance inflation factor.
    inflation: Array = field(default_factory=lambda: np.empty(0), kw_only=True)

    def prediction_label(self, call: Call) -> str:
        return _LABELS.get(statistic_of(call, _LABELS, ""), "Fitted values")

    def predict(self, workspace: Workspace, call: Call, rows: Array) -> Array:
        e = workspace.e
        statistic = statistic_of(call, _LABELS, "")
        if not statistic:
            workspace.out.line("(option xb assumed; fitted values)")
        _require_available(statistic or "xb", e.macros)
        index = linear_index(workspace, rows)
        if statistic in ("", "xb"):
            return index
        if statistic in ("residuals", "score"):
            return outcome_values(workspace, rows) - index
        variance = np.where(np.isnan(index), np.nan, self.index_variance(workspace, rows))
        if statistic == "stdp":
            return np.sqrt(variance)
        error_variance = (
            np.float64(e.scalars["rmse"] if e.scalars["rmse"] < MISSING else np.nan) ** 2
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            leverage = variance / error_variance
            if statistic == "leverage":
                return leverage
            if statistic in ("stdf", "stdr"):
                return np.sqrt(error_variance + (variance if statistic == "stdf" else -variance))
            scaled = (outcome_values(workspace, rows) - index) / np.sqrt(error_variance)
            values = _influence(statistic, scaled, leverage, e.scalars["N"], len(self.variance))
        if statistic in _IN_SAMPLE_ONLY:
            return np.where(workspace.data.marked(e.sample)[rows], values, np.nan)
        return values


def _require_available(statistic: str, macros: dict[str, str]) -> None:
    if statistic in _ALWAYS:
        return
    if macros["cmd"] != "regress" and statistic != "stdf":
        raise StataError(198, f"option {statistic} not allowed")
    if "vcetype" in macros:
        raise StataError(198, f"option {statistic} not allowed after robust estimation")
    if macros.get("wtype") in ("aweight", "iweight") and statistic != "leverage":
        raise StataError(198, f"option {statistic} not allowed after estimation with weights")


def _influence(statistic: str, scaled: Array, leverage: Array, nobs: float, rank: int) -> Array:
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
