"""Printing a report of margins or comparisons, and storing it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.data.subgroups import ComparisonColumn
from stcmd.engines.regression.multiple_comparisons import adjusted_p
from stcmd.engines.regression.wald import upper_tail
from stcmd.estimation.display import show_table, table_matrix
from stcmd.estimation.display_options import level_labels, table_style, with_defaults
from stcmd.estimation.margins.adjustment import Adjustment, report_statistics
from stcmd.estimation.margins.report import Report
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates, ModelRecord, Stored
from stcmd.output.layouts.coefficient_stub import NARROWEST_STUB, fitted
from stcmd.output.layouts.coefficients import CoefficientTable
from stcmd.output.text import BAR, Table, result

EFFECT_TABLES = [
    Option("CIeffects", "show the comparisons with confidence intervals"),
    Option("PVeffects", "show them with p-values"),
    Option("EFFects", "show them with both"),
]
_COLUMNS = {"cieffects": (False, True), "pveffects": (True, False), "effects": (True, True)}


@dataclass(frozen=True)
class Layout:
    heading: str = "Contrast"
    tests: bool = True
    intervals: bool = True
    adjustment: Adjustment = field(default_factory=Adjustment)
    names_adjustment: bool = False  # even where there is none
    vcetype: str = ""
    depvar: str = ""
    sort: bool = False
    exponentiate: bool = False


def effect_layouts(options: Mapping[str, Any], layout: Layout, by_default: bool) -> list[Layout]:
    """The tables that EFFECT_TABLES ask for; `by_default`, the one with intervals."""
    asked = [name for name in _COLUMNS if options[name]] or ["cieffects"] * by_default
    return [replace(layout, tests=_COLUMNS[name][0], intervals=_COLUMNS[name][1]) for name in asked]


def show_report(call: Call, report: Report, layout: Layout, groups: Sequence[str] = ()) -> None:
    workspace, style = call.workspace, table_style(with_defaults(call))
    statistics = report_statistics(report, call.level, layout.adjustment, layout.exponentiate)
    order = list(range(len(report.rows)))
    if layout.sort:
        order.sort(key=lambda j: (report.rows[j].family, np.nan_to_num(report.values[j])))
    rows = [report.rows[j] for j in order]
    named = layout.names_adjustment or layout.adjustment.adjusts
    tests, intervals = layout.tests and style.tests, layout.intervals and style.intervals
    table = CoefficientTable(
        layout.depvar,
        [row.column for row in rows],
        statistics[:6, order],
        call.level,
        level_labels(workspace.data),
        layout.heading,
        "z" if report.freedom is None else "t",
        layout.vcetype,
        style=replace(style, tests=tests, intervals=intervals),
        equations=[row.equation for row in rows],
        always_titled=True,
        remarks={
            r.equation: "(base outcome)" for r in rows if r.equation and r.column.status == "base"
        },
        adjustment=layout.adjustment.title * named,
        groups=[groups[j] for j in order] if groups else (),
    )
    workspace.out.line()
    show_table(workspace, table)


def show_comparison_counts(call: Call, report: Report, adjustment: Adjustment) -> None:
    if not adjustment.adjusts:
        return
    counts = Counter(
        (row.family, row.column.term if isinstance(row.column, ComparisonColumn) else "margins")
        for row in report.rows
        if not row.column.status
    )
    if adjustment.across_terms:
        counts = Counter({(0, "All terms"): counts.total()})
    left, table = max(NARROWEST_STUB, *(len(term) for _, term in counts), 0), Table()
    table.rule(left + 15)
    table.add(fitted("", left), BAR, "    Number of")
    table.add(fitted("", left), BAR, "  comparisons")
    table.rule(left + 1, 13)
    for (_, term), count in counts.items():
        table.add(fitted(term, left), BAR, result(f"{count:>13}"))
    table.rule(left + 15)
    call.workspace.out.line()
    call.workspace.out.table(table)


def wald_results(report: Report) -> dict[str, Array]:
    tested = np.array([test.tested for test in report.tests], dtype=np.float64)
    chi2 = np.array([test.statistic for test in report.tests])
    statistics = chi2 if report.freedom is None else chi2 / np.maximum(tested, 1)
    p = [upper_tail(each, df, report.freedom) for each, df in zip(statistics, tested, strict=True)]
    return {"df": tested, "chi2" if report.freedom is None else "F": statistics, "p": np.array(p)}


def show_wald_tests(call: Call, report: Report, adjustment: Adjustment) -> None:
    results, name = wald_results(report), "chi2" if report.freedom is None else "F"
    titles = [f"{test.equation}:{test.term}".lstrip(":") for test in report.tests]
    left = max(NARROWEST_STUB, *map(len, titles), *(len(t.label) + 1 for t in report.tests))
    body, table = 34 + 13 * adjustment.adjusts, Table()
    table.rule(left + 2 + body)
    if adjustment.adjusts:
        table.add(fitted("", left), BAR, adjustment.title.rjust(body))
    headings = f"{'df':>11}{name:>12}{'P>' + name:>11}" + f"P>{name}".rjust(13) * adjustment.adjusts
    table.add(fitted("", left), BAR, headings)
    table.rule(left + 1, body)
    for number, (title, members) in enumerate(groupby(range(len(titles)), titles.__getitem__)):
        places = list(members)
        if number:
            table.add(fitted("", left), BAR)
        if len(places) > 1:
            table.add(fitted(title, left), BAR)
        for j in places:
            test = report.tests[j]
            cells = f"{test.tested:>11}{format_value(results[name][j], '%11.2f'):>12}"
            cells += format_value(results["p"][j], "%11.4f")
            if adjustment.adjusts and test.label not in ("", "Joint"):
                cells += format_value(_adjusted(report, places, j, adjustment), "%13.4f")
            stub = f"{test.label}  ".rjust(left + 1) if test.label else fitted(title, left)
            table.add(stub, BAR, result(cells if test.tested else "  (not testable)"))
    if report.freedom is not None:
        table.add(fitted("", left), BAR)
        table.add(fitted("Denominator", left), BAR, result(f"{report.freedom:>11.10g}"))
    table.rule(left + 2 + body)
    call.workspace.out.line()
    call.workspace.out.table(table)


def _adjusted(report: Report, places: list[int], j: int, adjustment: Adjustment) -> float:
    """The p-value of one of a term's separate tests. The last of `places` is the joint one."""
    if adjustment.method == "scheffe":
        rank, chi2 = report.tests[places[-1]].tested, report.tests[j].statistic
        return upper_tail(chi2 / rank if report.freedom and rank else chi2, rank, report.freedom)
    everywhere = sum(test.label != "Joint" for test in report.tests)
    count = everywhere if adjustment.across_terms else len(places) - 1
    return float(adjusted_p(wald_results(report)["p"][j : j + 1], adjustment.method, count)[0])


def report_results(
    report: Report, level: float, layout: Layout, suffix: str = ""
) -> dict[str, Stored]:
    """b, V, table and the like. What is not estimable is 0 in b, and has an error code of 8."""
    names, statistic = report.names, "z" if report.freedom is None else "t"
    table = report_statistics(report, level, layout.adjustment, layout.exponentiate)
    matrices = {
        "b": Matrix.of(np.nan_to_num(report.values), ["y1"], names),
        "V": Matrix.of(report.variance, names, names),
        "table": table_matrix(table, statistic, names),
        "error": Matrix.of(8 * np.isnan(report.values), ["r1"], names),
        "Jacobian": Matrix.of(report.gradient, names),
    }
    stored: dict[str, Stored] = {key + suffix: matrix for key, matrix in matrices.items()}
    if report.tests:
        stored |= {key: Matrix.of(values) for key, values in wald_results(report).items()}
    return stored | {"level": level} | ({"df_r": report.freedom} if report.freedom else {})


def post_report(
    call: Call, report: Report, stored: Mapping[str, Stored], record: ModelRecord | None = None
) -> None:
    """The option post: the report becomes e()."""
    workspace, columns = call.workspace, tuple(row.column for row in report.rows)
    kept = {key: value for key, value in stored.items() if not key.startswith(("table", "level"))}
    workspace.e = Estimates(kept | {"properties": "b V"}, columns, workspace.e.sample, record)
