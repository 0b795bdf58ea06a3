"""Showing e(): the coefficient table, and the header of a likelihood model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY, Column, Part
from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.engines.regression.wald import upper_tail
from stcmd.estimation.coefficients import table_statistics
from stcmd.estimation.display_options import level_labels, table_style, with_defaults
from stcmd.language.binding import Call
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficients import DERIVED, CoefficientTable, coefficient_table
from stcmd.output.layouts.model_header import Statistic, count_text, fixed_text, header
from stcmd.output.text import Line, Table, as_line, result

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
        remarks=dict.fromkeys(_base_outcomes(e), "(base outcome)"),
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


def _base_outcomes(e: Estimates) -> set[str]:
    estimated = {name for name, c in zip(e.equations, e.columns, strict=True) if not c.status}
    return set(e.equations) - estimated if estimated else set()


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
    out = workspace.out
    if not call.options["noheader"]:
        out.line()
        out.table(likelihood_header(workspace.e, remark=remark))
    out.line()
    show_coefficients(workspace, call, exponentiated, derived)
    if exponentiated and Column() in workspace.e.columns and not call.options["coeflegend"]:
        out.note(f"_cons estimates {baseline}.")


def show_boundary_test(workspace: Workspace, parameter: str) -> None:
    """e(chi2_c), if there is one, as the test that a parameter which cannot be negative is 0."""
    if (chi2 := workspace.e.scalars.get("chi2_c")) is not None:
        # At the edge of its range, the statistic is 0 in half of all samples.
        p = upper_tail(chi2, 1, None) / 2 if chi2 > 1e-6 else 1.0
        lead = f"LR test of {parameter}=0: chibar2(01) = "
        text = (f"{chi2:.2f}" if chi2 < 10_000 else f"{chi2:.1e}").ljust(55 - len(lead))
        workspace.out.line(lead, result(text), "Prob >= chibar2 = ", result(f"{p:.3f}"))


def likelihood_header(
    e: Estimates,
    left: Sequence[str] = (),
    counts: Sequence[Statistic] = (),
    remark: Line | str = "",
) -> Table:
    """`counts` divide up the observations, with `left` beside them under the title."""
    scalars, macros = e.scalars, e.macros
    if "F" in scalars:
        test = (f"F({scalars['df_m']:.0f}, {scalars['df_r']:.0f})", fixed_text(scalars["F"], 2))
    else:
        test = (f"{macros['chi2type']} chi2({scalars['df_m']:.0f})", fixed_text(scalars["chi2"], 2))
    rows = [("Number of obs", count_text(scalars["N"])), *counts, test]
    rows.append(("Prob > F" if "F" in scalars else "Prob > chi2", fixed_text(scalars["p"])))
    rows += [("Pseudo R2", fixed_text(scalars["r2_p"]))] if "r2_p" in scalars else []
    lines: list[Line | str] = [macros["title"], *left, *[""] * (len(rows) - len(left) - 1)]
    lines[-2] = remark or lines[-2]
    if "ll" in scalars:
        value = result(format_value(scalars["ll"], "%10.0g").strip())
        lines[-1] = as_line(f"{macros['crittype'].capitalize()} = ", value)
    table = header(lines, rows)
    if counts:
        table.lines.insert(len(counts) + 1, ())
    return table


def with_rows(table: CoefficientTable, rows: Mapping[str, Sequence[float]]) -> CoefficientTable:
    """The table with more rows at its foot: each a value, perhaps with its error and limits."""
    if table.style.legend:
        return table
    more, count = np.full((6, len(rows)), np.nan), len(table.columns)
    for own, values in zip(more.T, rows.values(), strict=True):
        own[[0, 1, 4, 5][: len(values)]] = values
    return replace(
        table,
        columns=[*table.columns, *(Column((Part(name),)) for name in rows)],
        statistics=np.hstack([table.statistics, more]),
        equations=[*table.equations, *[DERIVED] * len(rows)],
        untested=[*table.untested, *range(count, count + len(rows))],
    )
