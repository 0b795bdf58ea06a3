"""The outcomes and fitted probabilities that the checks of a binary model compare."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import StataError, no_observations
from stcmd.estimation.auxiliary import data_changed
from stcmd.estimation.fitted import Cases, record_of
from stcmd.estimation.models.binary import BinaryModel
from stcmd.estimation.sample import estimation_weights
from stcmd.language.binding import Call
from stcmd.language.declaration import Option

ALL = Option("all", "use all observations in memory, not only the estimation sample")
LOGIT_FIT = "sysuse auto\nlogit foreign mpg weight\n"


def checked_cases(call: Call) -> tuple[Cases, Array]:
    """The complete rows of e(sample), or those of `if`, `in` or `all`; and their frequencies."""
    workspace, e = call.workspace, call.workspace.e
    if e.macros.get("wtype", "fweight") != "fweight":
        raise StataError(101, f"{call.command.name} not allowed after {e.macros['wtype']}s")
    chosen = call[ALL] or call.arguments.condition or call.arguments.range
    rows = np.flatnonzero(call.selected() if chosen else workspace.data.marked(e.sample))
    cases, weights = Cases(workspace, e, rows), estimation_weights(workspace, rows)
    complete = ~np.isnan(cases.indexes[0] + cases.outcomes) & (weights > 0)
    if not chosen and weights[complete].sum() != e.scalars["N"]:
        raise data_changed()
    if not complete.any():
        raise no_observations()
    return Cases(workspace, e, rows[complete]), weights[complete]


@dataclass(frozen=True)
class BinaryOutcomes:
    cases: Cases
    outcomes: Array
    probabilities: Array
    weights: Array

    @staticmethod
    def of(call: Call) -> "BinaryOutcomes":
        model = record_of(call.workspace.e, BinaryModel, call.command.name, "logit or probit")
        cases, weights = checked_cases(call)
        return BinaryOutcomes(
            cases, model.outcomes(cases), model.mean(cases).value(cases.indexes), weights
        )

    @property
    def kind(self) -> str:
        return self.cases.e.macros["title"].split()[0]

    @property
    def title(self) -> str:
        return f"{self.kind} model for {self.cases.e.macros['depvar']}"
