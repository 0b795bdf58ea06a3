"""What estimation commands share: posting e(), replay, and showing the coefficient table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.results.display_options import (
    DISPLAY_OPTIONS,
    level_labels,
    table_style,
    with_defaults,
)
from stcmd.data.factors import Column
from stcmd.data.matrix import Matrix
from stcmd.data.missing import missing_to_nan
from stcmd.engines.regression.wald import coefficient_statistics
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.parsing.options import find_option, not_allowed
from stcmd.language.results import Estimates, Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficients import CoefficientTable, coefficient_table

_TABLE_ROWS = ["b", "se", "z", "pvalue", "ll", "ul", "df", "crit", "eform"]


def post_estimates(
    workspace: Workspace,
    stored: Mapping[str, Stored],
    columns: Sequence[Column],
    coefficients: Array,
    variance: Array,
    sample: Array,
    equation: str = "",
    detail: object = None,
) -> None:
    """Set e(). `coefficients` and `variance` cover the columns without a status; others get 0."""
    b = np.zeros(len(columns))
    b[estimated_places(columns)] = coefficients
    v = spread_variance(columns, variance, equation)
    matrices = {"b": Matrix.of(b, ["y1"], v.columns), "V": v}
    values = {**matrices, **stored, "properties": "b V"}
    workspace.e = Estimates(values, tuple(columns), workspace.data.mark(sample), detail)


def spread_variance(columns: Sequence[Column], variance: Array, equation: str = "") -> Matrix:
    """A variance of the estimated columns as a named matrix, with zeros for the others."""
    names = [f"{equation}:{c.marked_name}" if equation else c.marked_name for c in columns]
    estimated, spread = estimated_places(columns), np.zeros((len(columns), len(columns)))
    spread[np.ix_(estimated, estimated)] = variance
    return Matrix.of(spread, names, names)


def estimated_places(columns: Sequence[Column]) -> Array:
    return np.flatnonzero([not column.status for column in columns])


def no_estimates() -> StataError:
    return StataError(301, "last estimates not found")


def is_replay(workspace: Workspace, call: Call, relatives: Collection[str] = ()) -> bool:
    """Whether the command was typed without a model, to show its last results again.

    `relatives` are other commands whose results it can show.
    """
    if call.arguments.body:
        return False
    if workspace.e.macros.get("cmd") not in (call.command.name, *relatives):
        raise no_estimates()
    return True


def refuse_on_replay(call: Call, reporting: Collection[str] = ()) -> None:
    """Refuse what would change the fit: all but DISPLAY_OPTIONS and the options named here."""
    allowed = {*reporting, *(option.name for option in DISPLAY_OPTIONS)}
    hint = "without a model, the command only shows its last results again"
    arguments = call.arguments
    if call.by:
        raise StataError(190, "request may not be combined with by", hint)
    qualifiers = {"if": arguments.condition, "in range": arguments.range}
    for word, text in {**qualifiers, "weights": arguments.weight}.items():
        if text is not None:
            raise StataError(101, f"{word} not allowed", hint)
    for typed in arguments.options:
        found = find_option(typed, call.command.options)
        if found is None or found[0].name not in allowed:
            raise StataError(198, not_allowed(typed).message, hint, typed.name)


def coefficients_and_variance(estimates: Estimates) -> tuple[Array, Array]:
    """e(b) as a vector and e(V), with NaN for missing."""
    matrices = estimates.matrices
    if "b" not in matrices:
        raise no_estimates()
    if "V" not in matrices:
        hint = f"{estimates.macros.get('cmd', 'the last command')} gives no standard errors"
        raise StataError(
            321, "requested action not valid after most recent estimation command", hint
        )
    return missing_to_nan(matrices["b"].values[0]), missing_to_nan(matrices["V"].values)


def variance_of_combinations(estimates: Estimates, weights: Array) -> Array:
    """The variance of `weights @ b`, from the model's own record where it keeps more digits."""
    precise = getattr(estimates.detail, "variance_of_combinations", None)
    if precise and (variance := precise(estimates, weights)) is not None:
        return variance
    return weights @ coefficients_and_variance(estimates)[1] @ weights.T


def table_statistics(estimates: Estimates, level: float, exponentiate: bool = False) -> Array:
    """The rows of r(table), with a column for each entry of e(b)."""
    b, variance = coefficients_and_variance(estimates)
    errors = np.sqrt(np.maximum(np.diag(variance), 0))
    return coefficient_statistics(b, errors, estimates.scalars.get("df_r"), level, exponentiate)


def table_of_estimates(
    workspace: Workspace, call: Call, exponentiated: str = ""
) -> CoefficientTable:
    """Describe the table of e() and set r(table). `exponentiated` is the heading for exp(b)."""
    e, style = workspace.e, table_style(with_defaults(call))
    if style.legend:
        exponentiated = ""  # the legend names what _b[] holds
    statistics = table_statistics(e, call.level, bool(exponentiated))
    statistic = "t" if "df_r" in e.scalars else "z"
    rows = [statistic if name == "z" else name for name in _TABLE_ROWS]
    stored = Matrix.of(statistics, rows, e.matrices["b"].columns)
    workspace.r = Results({"level": call.level, "table": stored})
    model = CoefficientTable(
        e.macros.get("depvar", ""),
        e.columns,
        statistics[:6],
        call.level,
        level_labels(workspace.data),
        exponentiated or "Coefficient",
        statistic,
        e.macros.get("vcetype", ""),
        offset=e.macros.get("offset", ""),
        style=style,
    )
    if "clustvar" not in e.macros:
        return model
    clusters = f"{e.scalars['N_clust']:,.0f} clusters in {e.macros['clustvar']}"
    return replace(model, remark=f"(Std. err. adjusted for {clusters})")


def show_table(workspace: Workspace, model: CoefficientTable) -> None:
    if not workspace.out.quiet:
        workspace.out.table(coefficient_table(model, workspace.out.linesize))


def show_coefficients(workspace: Workspace, call: Call, exponentiated: str = "") -> None:
    """Print the table of e(), as the call's DISPLAY_OPTIONS ask, and set r(table)."""
    show_table(workspace, table_of_estimates(workspace, call, exponentiated))
