"""The contract between a fitted model and the commands that follow it."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.missing import missing_to_nan
from stcmd.engines.families import Family
from stcmd.errors import StataError
from stcmd.estimation.coefficients import no_estimates
from stcmd.estimation.indexes import (
    all_indexes,
    index_number,
    index_variance,
    indexes_of,
    outcome_values,
)
from stcmd.estimation.response import Response
from stcmd.language.declaration import Option
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import TEXT, find_option, not_allowed, read_options
from stcmd.language.results import Estimates, ModelRecord
from stcmd.language.workspace import Workspace

XB = Option("xb", "the linear index; the default after linear models")
STDP = Option("stdp", "the standard error of the linear index")
SCORES = Option("SCores", "the derivative of the log likelihood by the index")
NO_OFFSET = Option("noOFFset", "leave the offset or exposure out")
EQUATION = Option("EQuation", "the equation to predict from, by name or as #2", TEXT)
_Record = TypeVar("_Record")


@dataclass(frozen=True)
class Cases:
    """The rows to predict for, with the estimates and the options of predict."""

    workspace: Workspace
    e: Estimates
    rows: Array
    options: Mapping[str, Any] = field(default_factory=dict)
    with_offset: bool = True

    @property
    def data(self) -> Dataset:
        return self.workspace.data

    @cached_property
    def indexes(self) -> Array:
        return all_indexes(self.e, self.data, self.rows, self.with_offset)

    @cached_property
    def outcomes(self) -> Array:
        return outcome_values(self.e, self.data, self.rows)

    @property
    def equation(self) -> int:
        """The index that equation() names; by default the first."""
        return index_number(indexes_of(self.e), self.options.get("equation") or "#1")

    @cached_property
    def index_variance(self) -> Array:
        variance = index_variance(self.e, self.data, self.rows, self.equation)
        return np.where(np.isnan(self.indexes[self.equation]), np.nan, variance)

    def column(self, expression: str) -> Array:
        """An expression on these rows, with NaN for missing."""
        values = evaluate_column(expression, Scope(self.workspace, self.rows))
        return missing_to_nan(numeric(values))

    def in_estimation_sample(self) -> Cases:
        return replace(self, rows=np.flatnonzero(self.data.marked(self.e.sample)))


@dataclass(frozen=True)
class Prediction:
    """One kind of prediction. Give `response` if it has one, and otherwise `compute`.

    Only a function of the linear indexes has a gradient, as margins and predictnl need.
    """

    option: Option  # how it is asked for
    label: str | Callable[[Cases], str]
    response: Callable[[Cases], Response] | None = None
    compute: Callable[[Cases], Array] | None = None
    uses_offset: bool = True
    for_each_index: Callable[[Cases], Array] | None = None  # (m, n), for m new variables

    def values(self, cases: Cases) -> Array:
        if self.compute:
            return self.compute(cases)
        assert self.response is not None
        return self.response(cases).value(cases.indexes)

    def label_for(self, cases: Cases) -> str:
        return self.label if isinstance(self.label, str) else self.label(cases)


def scores_prediction(scores: Callable[[Cases], Array]) -> Prediction:
    """`scores` gives a row for each index. A single new variable gets the first."""
    return Prediction(
        SCORES, "Equation-level score", compute=lambda c: scores(c)[0], for_each_index=scores
    )


LINEAR_PREDICTION = Prediction(XB, "Linear prediction", lambda c: Response.linear(c.equation))
ERROR_OF_PREDICTION = Prediction(
    STDP, "S.E. of the prediction", compute=lambda cases: np.sqrt(cases.index_variance)
)


class FittedModel(ModelRecord):
    """All that predict, predictnl, margins and the plots know of a model.

    What only some models have is a further class, which a command asks for with `record_of`.
    """

    has_exact_t: ClassVar[bool] = False  # whether margins of its index take t in place of z
    counts_missing: ClassVar[bool] = True  # whether predict says how many values are missing
    predicts_first_few: ClassVar[bool] = False  # whether predict may stop short of `each_outcome`

    @abstractmethod
    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        """The first is the default."""

    def modifiers(self) -> Sequence[Option]:
        """The options of predict that go with a statistic."""
        return [NO_OFFSET]

    def default_margins(self, e: Estimates) -> Sequence[str]:
        """What margins averages unless it is told, each as the options of predict."""
        return [""]

    def each_outcome(self) -> Sequence[str]:
        """The option of predict for each new variable, if it can make several at once."""
        return []

    def assumed_modifiers(self, cases: Cases) -> Sequence[str]:
        """Those that apply because none was named, and that predict announces."""
        return []

    def default_meaning(self, prediction: Prediction, cases: Cases) -> str:
        """The end of `(option xb assumed; ...)`."""
        label = prediction.label_for(cases)
        return label[0].lower() + label[1:] if label.split()[0].isalpha() else label

    def default_label(self, prediction: Prediction, cases: Cases) -> str:
        """The new variable's label when no statistic is named."""
        return prediction.label_for(cases)

    def predict(self, prediction: Prediction, cases: Cases) -> Array:
        return prediction.values(cases)


class DevianceModel(FittedModel):
    """A linear, logit, probit or Poisson model, whose fit to any data has a deviance."""

    @property
    @abstractmethod
    def family(self) -> Family: ...


class Reweightable(ModelRecord):
    """A model that can be fitted to a resample far quicker than by running its command."""

    @abstractmethod
    def reweighted(self, e: Estimates, sample: Dataset) -> Callable[[Array], Array | None] | None:
        """A function from a count for each row to e(b), or to None if the fit fails."""


class IndexModel(FittedModel):
    """What e(b) and e(V) alone can give, as after `ereturn post`."""

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        return [LINEAR_PREDICTION, ERROR_OF_PREDICTION]

    def modifiers(self) -> Sequence[Option]:
        return [NO_OFFSET, EQUATION]


@dataclass(frozen=True)
class Request:
    """A prediction as typed."""

    model: FittedModel
    prediction: Prediction
    cases: Cases
    is_default: bool

    def values(self) -> Array:
        return self.model.predict(self.prediction, self.cases)

    def response(self) -> Response:
        if self.prediction.response is None:
            message = "prediction is a function of possibly stochastic quantities other than e(b)"
            hint = f"{self.prediction.option.name} is no function of the model's indexes alone"
            raise StataError(498, message, hint)
        return self.prediction.response(self.cases)


def fitted_model(e: Estimates, needed_by: str = "predict") -> FittedModel:
    if isinstance(e.detail, FittedModel):
        return e.detail
    if "b" not in e.matrices:
        raise no_estimates()
    if "depvar" not in e.macros or not e.columns:
        name = e.macros.get("cmd", "this command")
        raise StataError(321, f"{needed_by} is not allowed after {name}")
    return IndexModel()


def record_of(e: Estimates, kind: type[_Record], needed_by: str, follows: str) -> _Record:
    """The last model's record, if it is of this kind. `follows` names the commands that give it."""
    if not e.values:
        raise no_estimates()
    if not isinstance(e.detail, kind):
        raise StataError(321, f"{needed_by} not valid", f"it follows {follows}")
    return e.detail


def read_request(
    workspace: Workspace, typed: Iterable[TypedOption], rows: Array, needed_by: str = "predict"
) -> Request:
    """Match the options of predict with what the last model offers."""
    e, typed = workspace.e, list(typed)
    model = fitted_model(e, needed_by)
    predictions = model.predictions(e)
    declared = [*(each.option for each in predictions), *model.modifiers()]
    for option in typed:
        if find_option(option, declared) is None:
            error, offered = not_allowed(option, declared), [o.name for o in declared]
            error.hint = f"after {e.macros.get('cmd', 'this')} there are " + ", ".join(offered)
            raise error
    options = read_options(typed, declared, workspace)
    asked = [each for each in predictions if options[each.option.name] not in (None, False)]
    if len(asked) > 1:
        raise StataError(198, "only one statistic may be specified")
    chosen = (asked or predictions)[0]
    with_offset = chosen.uses_offset and not options.get("nooffset")
    return Request(model, chosen, Cases(workspace, e, rows, options, with_offset), not asked)
