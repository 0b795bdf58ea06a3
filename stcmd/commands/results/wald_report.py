"""The result of a Wald test, as test, testparm and testnl print and store it."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.engines.regression.multiple_comparisons import adjusted_p
from stcmd.engines.regression.wald import independent_wald, upper_tail
from stcmd.estimation.coefficients import variance_of_combinations
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import choice
from stcmd.language.results import Stored
from stcmd.output.text import BAR, Table, result

MTEST = Option(
    "Mtest",
    "also test each hypothesis alone, perhaps with adjusted p-values",
    choice("Bonferroni", "Holm", "Sidak", "NOADJust"),
    bare="noadjust",
)
TEST_STORES = {
    "r(F), r(df_r)": "the F statistic and its residual degrees of freedom, if there are any",
    "r(chi2)": "the chi-squared statistic, elsewhere",
    "r(df), r(p)": "the number of restrictions tested, and the p-value",
    "r(drop)": "1 if restrictions were dropped; r(dropped_1), ... are their numbers",
    "r(mtest)": "with mtest, each statistic with its degrees of freedom and p-values",
}


def report_wald(
    call: Call, distances: Array, gradient: Array, freedom: float | None
) -> dict[str, Stored]:
    out, variance = call.workspace.out, variance_of_combinations(call.workspace.e, gradient)
    wald, kept = independent_wald(distances, variance)
    dropped = np.delete(np.arange(1, len(distances) + 1), kept)
    for number in dropped:
        out.line(f"       Constraint {number} dropped")
    tested = len(kept)
    statistic = (wald if freedom is None else wald / tested) if tested else np.nan
    p = upper_tail(statistic, tested, freedom)
    stored: dict[str, Stored] = {"drop": float(len(dropped) > 0)}
    if freedom is None:
        name, label = "chi2", f"chi2({tested:3})"
    else:
        name, label = "F", f"F({tested:3},{freedom:6.10g})"
        stored["df_r"] = freedom
    out.line()
    if method := call.options.get("mtest"):
        each = _separate_tests(distances, variance.diagonal(), freedom, method)
        out.table(_table(each, (statistic, tested, p), freedom, method))
        columns = [name, "df", "p", "adjusted_p"][: each.shape[1]]
        stored |= {"mtest": Matrix.of(each, (), columns), "mtmethod": method}
    else:
        out.line(f"{label:>20} =", result(format_value(statistic, "%8.2f")))
        out.line(f"Prob > {name}".rjust(20) + " =", result(format_value(p, "%10.4f")))
    numbered = {f"dropped_{i}": float(number) for i, number in enumerate(dropped, 1)}
    return {**stored, name: statistic, "df": tested, "p": p, **numbered}


def _separate_tests(
    distances: Array, variances: Array, freedom: float | None, method: str
) -> Array:
    testable = variances > 0
    statistics = distances**2 / np.where(testable, variances, np.nan)
    p = np.array([upper_tail(statistic, 1, freedom) for statistic in statistics])
    adjusted = p.copy()
    adjusted[testable] = adjusted_p(p[testable], method, int(testable.sum()))
    return np.column_stack([statistics, testable, p, *[adjusted] * (method != "noadjust")])


def _table(
    each: Array, joint: tuple[float, int, float], freedom: float | None, method: str
) -> Table:
    def cells(statistic: float, tested: float, p: float) -> str:
        return f"{format_value(statistic, '%12.2f')}{tested:>7.0f}{format_value(p, '%11.4f')}"

    table, name = Table(), "chi2" if freedom is None else f"F(df,{freedom:.10g})"
    table.rule(40)
    table.add(" " * 7, BAR, f"{name:>12}{'df':>7}{'p':>11}")
    table.rule(7, 32)
    for number, row in enumerate(each, 1):
        table.add(f"({number})".center(7), BAR, result(cells(row[0], row[1], row[-1])), "*")
    table.rule(7, 32)
    table.add("  All  ", BAR, result(cells(*joint)))
    table.rule(40)
    kind = "Unadjusted" if method == "noadjust" else f"{method.capitalize()}-adjusted"
    table.add(f"* {kind} p-values")
    return table
