"""What follows from a fitted selection model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.likelihoods.probit import inverse_mills
from stcmd.engines.likelihoods.selection import Selection
from stcmd.estimation.fitted import (
    ERROR_OF_PREDICTION,
    LINEAR_PREDICTION,
    Cases,
    FittedModel,
    Prediction,
    scores_prediction,
)
from stcmd.estimation.indexes import index_variance
from stcmd.estimation.models.normal import range_predictions
from stcmd.estimation.response import Function, Response
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates


@dataclass(frozen=True)
class SelectionModel(FittedModel):
    """The indexes are the outcome's and the selection's, and then lambda, or athrho and lnsigma."""

    two_step_sigma: float | None

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        def given_selection(x: Array) -> Array:
            slope = x[2] if self.two_step_sigma else np.tanh(x[2]) * np.exp(x[3])
            return x[0] + slope * inverse_mills(x[1])

        def of_indexes(spelling: str, label: str, value: Function) -> Prediction:
            return Prediction(
                Option(spelling, ""), label, lambda _: Response(value, units=self._units)
            )

        def selection_error(cases: Cases) -> Array:
            return np.sqrt(index_variance(e, cases.data, cases.rows, 1))

        y = e.macros["depvar"].split()[0]
        return [
            LINEAR_PREDICTION,
            ERROR_OF_PREDICTION,
            Prediction(
                Option("XBSel", ""), "Linear prediction of selection", lambda _: Response.linear(1)
            ),
            Prediction(Option("STDPSel", ""), "S.E. of that prediction", compute=selection_error),
            of_indexes("PSel", "Pr(selected)", lambda x: special.ndtr(x[1])),
            of_indexes("Mills", "Nonselection hazard", lambda x: inverse_mills(x[1])),
            of_indexes("NShazard", "Nonselection hazard", lambda x: inverse_mills(x[1])),
            of_indexes("YCond", f"E({y}|selected)", given_selection),
            of_indexes(
                "YExpected",
                f"E({y}*|Pr(selected))",
                lambda x: given_selection(x) * special.ndtr(x[1]),
            ),
            *range_predictions(self._sigma, self._units),
            *([] if self.two_step_sigma else [scores_prediction(self._scores)]),
        ]

    def _scores(self, cases: Cases) -> Array:
        indicator = cases.e.macros["depvar"].partition(" ")[2]
        seen = np.sign(np.abs(cases.column(indicator))) if indicator else ~np.isnan(cases.outcomes)
        y, indexes = np.array([np.where(seen, cases.outcomes, 0), seen]), cases.indexes.copy()
        indexes[0, seen == 0] = 0  # these rows need no regressors
        return np.array(Selection().derivatives(y, indexes)[0])

    def modifiers(self) -> Sequence[Option]:
        return []

    def _sigma(self, x: Array) -> Array:
        return np.full(x.shape[1], self.two_step_sigma) if self.two_step_sigma else np.exp(x[3])

    def _units(self, x: Array) -> Array:
        units = np.ones(x.shape)
        units[[0, 2] if self.two_step_sigma else 0] = self._sigma(x)
        return units
