"""predict: a new variable from the last estimates.

A model with more to offer than its linear index puts a record into `Estimates.detail` that has
`predict(workspace, call, rows)`, and perhaps `prediction_label(call)`.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.results.estimation import coefficients_and_variance, no_estimates
from stcmd.data.dataset import Dataset
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import add_variable, read_new_variable
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import not_allowed, raw
from stcmd.language.parsing.words import abbreviates
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

_STATISTICS = [
    Option("xb", "the linear index; the default after linear models"),
    Option("Pr", "the probability; after poisson, pr(n) or pr(a,b)", raw("n|a,b"), bare=True),
    Option("n", "the number of events; the default after poisson"),
    Option("ir", "the incidence rate"),
    Option("Residuals", "residuals; after logit, Pearson's"),
    Option("RSTAndard", "standardised residuals"),
    Option("RSTUdent", "studentised residuals"),
    Option("Leverage", "the diagonal of the hat matrix"),
    Option("Hat", "the same as leverage"),
    Option("Cooksd", "Cook's distance"),
    Option("stdp", "the standard error of the linear index"),
    Option("stdf", "the standard error of a forecast"),
    Option("stdr", "the standard error of the residual"),
    Option("SCores", "the derivative of the log likelihood by the index"),
    Option("DFIts", "DFITS, after regress"),
    Option("Welsch", "Welsch's distance, after regress"),
    Option("COVratio", "COVRATIO, after regress"),
    Option("DEviance", "deviance residuals, after logit"),
    Option("DBeta", "Pregibon's influence statistic, after logit"),
    Option("DX2", "the fall in Pearson's chi-squared without the pattern, after logit"),
    Option("DDeviance", "the fall in the deviance without the pattern, after logit"),
    Option("NUmber", "the number of the covariate pattern, after logit"),
]
_MODIFIERS = [
    Option("noOFFset", "leave the offset or exposure out"),
    Option("RULEs", "after logit, give 0 or 1 where the outcome was predicted perfectly"),
    Option("asif", "after logit, use the coefficients there too"),
]
_SYNONYMS = {"hat": "leverage", "scores": "score"}


@command(
    "predict",
    "Make a variable of predictions, residuals or influence statistics",
    usage="[type] newvar",
    qualifiers="if in",
    options=[*_STATISTICS, *_MODIFIERS],
    other_options=True,
    notes="Predictions cover every observation with complete variables; add `if e(sample)` to keep "
    "to those of the fit. After lasso, `penalized` and `postselection` choose the coefficients.",
    examples=[
        "sysuse auto\nregress mpg weight\npredict fitted\npredict distance, cooksd",
        "sysuse auto\nlogit foreign mpg\npredict double p, pr",
    ],
)
def predict(workspace: Workspace, call: Call) -> None:
    e = workspace.e
    if "b" not in e.matrices:
        raise no_estimates()
    if not call.arguments.body:
        raise StataError(100, "varlist required")
    storage, name = read_new_variable(call.arguments.body, workspace)
    rows = np.flatnonzero(call.selected())
    compute = getattr(e.detail, "predict", _index_or_error)
    values = np.full(workspace.data.nobs, np.nan)
    values[rows] = compute(workspace, call, rows)
    variable = Variable.of(name, values, storage or workspace.settings.type)
    if label := getattr(e.detail, "prediction_label", None):
        variable = replace(variable, label=label(call))
    add_variable(workspace, variable)
    _hint_at_new_levels(workspace, np.flatnonzero(~np.isnan(values)))


def statistic_of(
    call: Call, allowed: Collection[str], default: str, modifiers: Collection[str] = ()
) -> str:
    """The one statistic that was asked for. `hat` reads as leverage and `scores` as score.

    Refuses statistics that are not `allowed`, and options of any other kind, such as nooffset,
    that are not among the `modifiers`. For an undeclared option, list its spelling there.
    """
    asked = {_SYNONYMS.get(o.name, o.name) for o in _STATISTICS if call.options[o.name]}
    others = {option.name for option in _MODIFIERS if call.options[option.name]}
    for name in sorted((asked - set(allowed)) | (others - set(modifiers))):
        hint = f"after {call.workspace.e.macros.get('cmd')} there are " + ", ".join(allowed)
        raise StataError(198, f"option {name} not allowed", hint)
    for typed in call.other_options:
        if not any(abbreviates(typed.name, spelling) for spelling in modifiers):
            raise not_allowed(typed, call.command.options)
    if len(asked) > 1:
        raise StataError(198, "only one statistic may be specified")
    return asked.pop() if asked else default


def linear_index(workspace: Workspace, rows: Array, with_offset: bool = True) -> Array:
    return index_of(workspace.e, workspace.data, rows, with_offset)


def index_of(e: Estimates, data: Dataset, rows: Array, with_offset: bool = True) -> Array:
    """x b from e(b) and e(offset), with NaN where a variable of the model is missing."""
    for name in {part.name for column in e.columns for part in column.parts}:
        _variable(data, name)
    index = np.zeros(len(rows))
    for column, coefficient in zip(e.columns, e.matrices["b"].values[0], strict=True):
        index += coefficient * column.values(data, rows)
    offset = e.macros.get("offset", "") if with_offset else ""
    if offset.startswith("ln("):
        exposure = missing_to_nan(_variable(data, offset[3:-1]).doubles(rows))
        return index + np.log(np.where(exposure > 0, exposure, np.nan))
    return index + missing_to_nan(_variable(data, offset).doubles(rows)) if offset else index


def posted_index_variance(workspace: Workspace, rows: Array) -> Array:
    """x e(V) x' for each row."""
    x = np.array([column.values(workspace.data, rows) for column in workspace.e.columns])
    return np.maximum(np.einsum("ij,ij->j", coefficients_and_variance(workspace.e)[1] @ x, x), 0)


def outcome_values(workspace: Workspace, rows: Array) -> Array:
    return missing_to_nan(_variable(workspace.data, workspace.e.macros["depvar"]).doubles(rows))


def _variable(data: Dataset, name: str) -> Variable:
    """Once `x` is dropped, its name must not pass as an abbreviation of `x2`."""
    variable = data[name]
    if variable.name != name:
        raise StataError(111, f"variable {name} not found", "the model needs it")
    return variable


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


def _index_or_error(workspace: Workspace, call: Call, rows: Array) -> Array:
    """What e(b) and e(V) alone can give."""
    e = workspace.e
    if "depvar" not in e.macros or not e.columns:
        raise StataError(321, f"predict is not allowed after {e.macros.get('cmd', 'this command')}")
    statistic = statistic_of(call, ("xb", "stdp"), "", ["nooffset"])
    index = linear_index(workspace, rows, not call.options["nooffset"])
    if statistic == "stdp":
        return np.sqrt(posted_index_variance(workspace, rows))
    if not statistic:
        workspace.out.line("(option xb assumed; linear prediction)")
    return index
