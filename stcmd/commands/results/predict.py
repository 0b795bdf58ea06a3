"""predict: a new variable from the last estimates."""

from collections.abc import Sequence

import numpy as np

from stcmd.arrays import Array
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.estimation.fitted import (
    EQUATION,
    NO_OFFSET,
    SCORES,
    STDP,
    XB,
    Request,
    fitted_model,
    read_request,
)
from stcmd.estimation.models.binary import PATTERN_LABELS, RULE_OPTIONS
from stcmd.estimation.models.categories import OUTCOME
from stcmd.estimation.models.counts import EVENTS, RATE
from stcmd.estimation.models.linear import DFBETA, FORECAST_ERROR, INFLUENCE_LABELS
from stcmd.estimation.models.means import PROBABILITY
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import add_variable, read_new_variable
from stcmd.language.parsing.arguments import parse_options
from stcmd.language.parsing.new_names import parse_new_variables
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

# For help and completion. It is the fitted model that says which options it takes.
_COMMON_OPTIONS = [
    *(XB, PROBABILITY, EVENTS, RATE, STDP, FORECAST_ERROR, SCORES, DFBETA),
    *(PATTERN_LABELS | INFLUENCE_LABELS),
    *(NO_OFFSET, EQUATION, OUTCOME, *RULE_OPTIONS),
]


@command(
    "predict",
    "Make a variable of predictions, residuals or influence statistics",
    usage="[type] newvar | stub*",
    qualifiers="if in",
    options=_COMMON_OPTIONS,
    other_options=True,
    notes="Predictions cover every observation with complete variables; add `if e(sample)` to keep "
    "to those of the fit. After lasso, `penalized` and `postselection` choose the coefficients.",
    examples=[
        "sysuse auto\nregress mpg weight\npredict fitted\npredict distance, cooksd",
        "sysuse auto\nlogit foreign mpg\npredict double p, pr",
    ],
)
def predict(workspace: Workspace, call: Call) -> None:
    model = fitted_model(workspace.e)
    if not call.arguments.body:
        raise StataError(100, "varlist required")
    rows = np.flatnonzero(call.selected())
    request = read_request(workspace, call.arguments.options, rows)
    if request.prediction.option is SCORES:
        _add_scores(call, request)
        return
    new = _new_variables(call, model.each_outcome(), model.predicts_first_few)
    for number, (storage, name, more) in enumerate(new):
        request = read_request(workspace, (*call.arguments.options, *parse_options(more)), rows)
        _add_prediction(workspace, request, request.values(), storage, name, announced=number > 0)


def _add_scores(call: Call, request: Request) -> None:
    prediction = request.prediction
    each = prediction.for_each_index or (lambda cases: prediction.values(cases)[None])
    scores = each(request.cases)
    names = _new_variables(call, [""] * len(scores))
    for own, (storage, name, _) in zip(scores, names, strict=False):
        _add_prediction(call.workspace, request, own, storage, name, announced=False)


def _new_variables(
    call: Call, outcomes: Sequence[str], may_stop_short: bool = False
) -> list[tuple[str | None, str, str]]:
    """Each one's type, its name, and the option that tells it from the others."""
    text, data = call.arguments.body, call.workspace.data
    if not outcomes:
        return [(*read_new_variable(text, call.workspace), "")]
    if text.endswith("*"):
        storage, _, stub = text[:-1].rpartition(" ")
        text = f"{storage} ({stub}1-{stub}{len(outcomes)})"
    found = parse_new_variables(text, data)
    outcomes = outcomes[: len(found)] if may_stop_short else outcomes
    if len(found) not in (1, len(outcomes)):
        message = f"too {'few' if len(found) < len(outcomes) else 'many'} variables specified"
        raise StataError(102 + (len(found) > len(outcomes)), message, f"give 1 or {len(outcomes)}")
    options = outcomes if len(found) > 1 else [""]
    return [
        (kind or found[0][0], name, more) for (kind, name), more in zip(found, options, strict=True)
    ]


def _add_prediction(
    workspace: Workspace,
    request: Request,
    found: Array,
    storage: str | None,
    name: str,
    announced: bool,
) -> None:
    model, prediction, cases = request.model, request.prediction, request.cases
    label = prediction.label_for(cases)
    assumed = [prediction.option.name] * request.is_default + [*model.assumed_modifiers(cases)]
    if assumed and not announced:
        options = " ".join(["options" if len(assumed) > 1 else "option", *assumed])
        workspace.out.line(f"({options} assumed; {model.default_meaning(prediction, cases)})")
    if request.is_default and not announced:
        label = model.default_label(prediction, cases)
    values = np.full(workspace.data.nobs, np.nan)
    values[cases.rows] = found
    variable = Variable.of(name, values, storage or workspace.settings.type, label)
    if model.counts_missing:
        add_variable(workspace, variable)
    else:
        workspace.data.add(variable)
    if not announced:
        _hint_at_new_levels(workspace, np.flatnonzero(~np.isnan(values)))


def _hint_at_new_levels(workspace: Workspace, rows: Array) -> None:
    """As in Stata, a level without an indicator is predicted like the base. That can mislead."""
    parts = [part for column in workspace.e.columns for part in column.parts]
    for name in dict.fromkeys(part.name for part in parts if part.is_base):
        known = [part.level for part in parts if part.name == name and part.level is not None]
        if count := np.count_nonzero(~np.isin(workspace.data[name].doubles(rows), known)):
            workspace.out.hint(
                f"hint: in {counted(count, 'observation')}, {name} has a level that is not in "
                "the model, and is treated like the base level"
            )
