"""What estimation commands share: posting e(), and showing the coefficient table."""

from collections.abc import Mapping, Sequence

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column, Part
from stcmd.data.matrix import Matrix
from stcmd.data.missing import missing_to_nan
from stcmd.engines.wald import coefficient_statistics
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.results import Estimates, Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.coefficients import CoefficientTable, coefficient_table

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
    names = [f"{equation}:{c.marked_name}" if equation else c.marked_name for c in columns]
    estimated = np.flatnonzero([not column.status for column in columns])
    b, v = np.zeros(len(columns)), np.zeros((len(columns), len(columns)))
    b[estimated], v[np.ix_(estimated, estimated)] = coefficients, variance
    matrices = {"b": Matrix.of(b, ["y1"], names), "V": Matrix.of(v, names, names)}
    values = {**stored, "properties": "b V", **matrices}
    workspace.e = Estimates(values, tuple(columns), workspace.data.mark(sample), detail)


def is_replay(workspace: Workspace, call: Call) -> bool:
    """Whether the command was typed without a model, to show its last results again."""
    if call.arguments.body:
        return False
    if workspace.e.macros.get("cmd") != call.command.name:
        raise StataError(301, "last estimates not found")
    return True


def show_coefficients(workspace: Workspace, call: Call, exponentiated: str = "") -> None:
    """Print the table of e() and set r(table). `exponentiated` is the heading for exp(b)."""
    e, data = workspace.e, workspace.data
    b, freedom = e.matrices["b"], e.scalars.get("df_r")
    errors = np.sqrt(np.diag(missing_to_nan(e.matrices["V"].values)))
    statistics = coefficient_statistics(
        b.values[0], errors, freedom, call.level, bool(exponentiated)
    )
    statistic = "z" if freedom is None else "t"

    def level_label(part: Part) -> str:
        label = data.label_of(data[part.name], part.level or 0) if part.name in data else None
        return label or str(part.level)

    remark = ""
    if "clustvar" in e.macros:
        clusters = f"{e.scalars['N_clust']:,.0f} clusters in {e.macros['clustvar']}"
        remark = f"(Std. err. adjusted for {clusters})"
    model = CoefficientTable(
        e.macros["depvar"],
        e.columns,
        statistics[:6],
        call.level,
        level_label,
        exponentiated or "Coefficient",
        statistic,
        e.macros.get("vcetype", ""),
        remark,
    )
    workspace.out.table(coefficient_table(model, workspace.out.linesize))
    rows = [statistic if name == "z" else name for name in _TABLE_ROWS]
    workspace.r = Results({"level": call.level, "table": Matrix.of(statistics, rows, b.columns)})
