"""Showing e(): the coefficient table, and the header of a likelihood model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY, Column, Part
from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.estimation.coefficients import table_statistics
from stcmd.estimation.display_options import level_labels, table_style, with_defaults
from stcmd.language.binding import Call
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficients import DERIVED, CoefficientTable, coefficient_table
from stcmd.output.layouts.model_header import count_text, fixed_text, header
from stcmd.output.text import Line, as_line, result

_TABLE_ROWS = ["b", "se", "z", "pvalue", "ll", "ul", "df", "crit", "eform"]


@dataclass(frozen=True)
class Derived:
    """A row under the table for a rising function of a parameter, as alpha is of /lnalpha."""

    name: str
    source: str  # as in _b[]
    function: Callable[[Array], Array]
    slope: Callable[[Array], Array]


@dataclass
class LastTable:
    """The heading of exp(b) in the last table, by which a prefix shows its command's results."""

    exponentiated: str = ""


def table_matrix(statistics: Array, statistic: str, names: Sequence[str]) -> Matrix:
    """r(table); `statistic` is t or z."""
    return Matrix.of(statistics, [statistic if row == "z" else row for row in _TABLE_ROWS], names)


def table_of_estimates(
    workspace: Workspace, call: Call, exponentiated: str = "", derived: Sequence[Derived] = ()
) -> CoefficientTable:
    """Describe the table of e() and set r(table). `exponentiated` is the heading for exp(b)."""
    e, style = workspace.e, table_style(with_defaults(call))
    if style.legend:
        exponentiated, derived = "", ()  # the legend names what _b[] holds
    workspace.state(LastTable).exponentiated = exponentiated
    statistics = table_statistics(e, call.level, bool(exponentiated))
    for row in derived:
        own = statistics[:, e.place_of(row.source, workspace.data)].copy()
        own[1:4] = own[1] * row.slope(own[:1])[0], np.nan, np.nan
        own[[0, 4, 5]] = row.function(own[[0, 4, 5]])
        statistics = np.column_stack([statistics, own])
    statistic = "t" if "df_r" in e.scalars else "z"
    names = [
        *e.matrices["b"].columns,
        *(f"{DERIVED}{i}:{r.name}" for i, r in enumerate(derived, 1)),
    ]
    workspace.r = Results(
        {"level": call.level, "table": table_matrix(statistics, statistic, names)}
    )
    equations = [*e.equations, *[DERIVED] * len(derived)]
    model = CoefficientTable(
        e.macros.get("depvar", "").partition(" ")[0],
        [*e.columns, *(Column((Part(row.name),)) for row in derived)],
        statistics[:6],
        call.level,
        level_labels(workspace.data),
        exponentiated or "Coefficient",
        statistic,
        e.macros.get("vcetype", ""),
        offset=e.macros.get("offset", ""),
        style=style,
        equations=equations,
        resampled=e.macros.get("vce") == "bootstrap",
        untested={j for j, equation in enumerate(equations) if equation in (ANCILLARY, DERIVED)},
    )
    if "cluster" in e.macros and "N_reps" in e.scalars:
        clusters = f"{e.scalars['N_clust']:,.0f} clusters in {e.macros['cluster']}"
        return replace(model, remark=f"(Replications based on {clusters})")
    if "clustvar" not in e.macros:
        return model
    if " " in e.macros["clustvar"]:
        return replace(model, remark="(Std. err. adjusted for multiway clustering)")
    clusters = f"{e.scalars['N_clust']:,.0f} clusters in {e.macros['clustvar']}"
    return replace(model, remark=f"(Std. err. adjusted for {clusters})")


def show_table(workspace: Workspace, model: CoefficientTable) -> None:
    if not workspace.out.quiet:
        workspace.out.table(coefficient_table(model, workspace.out.linesize))


def show_coefficients(
    workspace: Workspace, call: Call, exponentiated: str = "", derived: Sequence[Derived] = ()
) -> None:
    """Print the table of e(), as the call's DISPLAY_OPTIONS ask, and set r(table)."""
    show_table(workspace, table_of_estimates(workspace, call, exponentiated, derived))


def show_likelihood_model(
    workspace: Workspace,
    call: Call,
    exponentiated: str = "",
    baseline: str = "",
    derived: Sequence[Derived] = (),
    remark: Line | str = "",
) -> None:
    """The header, with `remark` above the likelihood, and the table.

    `baseline` says what the constant stands for when coefficients are exponentiated.
    """
    out, e, macros = workspace.out, workspace.e.scalars, workspace.e.macros
    if not call.options["noheader"]:
        statistics = [
            ("Number of obs", count_text(e["N"])),
            (f"{macros['chi2type']} chi2({e['df_m']:.0f})", fixed_text(e["chi2"], 2)),
            ("Prob > chi2", fixed_text(e["p"])),
            *([("Pseudo R2", fixed_text(e["r2_p"]))] if "r2_p" in e else []),
        ]
        value = result(format_value(e["ll"], "%10.0g").strip())
        likelihood = as_line(f"{macros['crittype'].capitalize()} = ", value)
        left = [macros["title"], *[""] * (len(statistics) - 3), remark, likelihood]
        out.line()
        out.table(header(left, statistics))
    out.line()
    show_coefficients(workspace, call, exponentiated, derived)
    if exponentiated and Column() in workspace.e.columns and not call.options["coeflegend"]:
        out.note(f"_cons estimates {baseline}.")
