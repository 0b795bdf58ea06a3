"""What ivregress prints."""

import textwrap
from collections.abc import Mapping
from dataclasses import replace

from stcmd.data.formats import general
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.fitted import record_of
from stcmd.estimation.linear_summary import EFORM, fit_statistics
from stcmd.estimation.models.instrumented import InstrumentedFit
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import anova_lines, count_text, fixed_text, header
from stcmd.output.text import Line, Table, as_line, frame, result

FIRST = Option("first", "also show the first-stage regressions")


def show_instrumented(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    if call[FIRST]:
        stages = record_of(e, InstrumentedFit, "option first", "ivregress").first_stages
        out.line()
        out.line("First-stage regressions")
        out.line(frame("-" * 23))
        for stage in stages:
            out.line()
            out.table(_first_stage_header(stage.scalars))
            out.line()
            macros = {name: value for name, value in stage.values.items() if name != "clustvar"}
            workspace.e = replace(stage, values=macros)
            show_coefficients(workspace, call)
            out.line()
        workspace.e = e
    if not call.options["noheader"]:
        out.line()
        out.table(_header(e))
        out.line()
    show_coefficients(workspace, call, call[EFORM] or "")
    is_old = e.macros["cmd"] == "ivreg"
    labels = ("Instrumented: ", " Instruments: ") if is_old else ("Endogenous: ", "Exogenous:  ")
    for label, key in zip(labels, ("endog", "exog"), strict=True):
        lines = textwrap.wrap(e.macros.get(key, ""), 78 - len(label), break_long_words=False)
        for i, line in enumerate(lines):
            out.line(" " * len(label) if i else label, result(line))
    if "hac_kernel" in e.macros:
        kernel, lags = e.macros["hac_kernel"].capitalize(), e.scalars["hac_lag"]
        out.line("HAC VCE:    ", result(f"{kernel} kernel with {lags:.0f} lags"))


def _first_stage_header(e: Mapping[str, float]) -> Table:
    statistics = [*fit_statistics(e)[:-1], ("Root MSE", fixed_text(e["rmse"]))]
    if "N_clust" in e:
        statistics.insert(1, ("N. of clusters", count_text(e["N_clust"])))
    return header([""], statistics)


def _header(estimates: Estimates) -> Table:
    e, macros = estimates.scalars, estimates.macros
    if "F" in e:
        statistics = fit_statistics(e, "F({:3.0f},{:6.0f})")
    else:
        statistics = [
            ("Number of obs", count_text(e["N"])),
            (f"Wald chi2({e['df_m']:.0f})", fixed_text(e["chi2"], 2)),
            ("Prob > chi2", fixed_text(e["p"])),
            ("R-squared", fixed_text(e["r2"])),
            ("Root MSE", general(e["rmse"], 7)),
        ]
    left: list[Line | str] = [macros["title"]]
    if "wmatrix" in macros:
        kind, _, detail = macros["wmatrix"].partition(" ")
        named = ("HAC" if kind == "hac" else kind.capitalize()) + f" ({detail})" * bool(detail)
        left += [*[""] * (len(statistics) - 2), as_line("GMM weight matrix: ", result(named))]
    if "F" not in e or "vcetype" in macros or macros["estimator"] != "2sls":
        return header(left, statistics, 15, 10)
    sources, table = ((e["mss"], e["df_m"]), (e["rss"], e["df_r"])), Table()
    table.add(macros["title"])
    table.add()
    if macros["cmd"] == "ivreg":
        table.lines += header(anova_lines(*sources), fit_statistics(e), 15, 9).lines
    else:
        table.lines += header(anova_lines(*sources, narrow=True), statistics, 15, 10).lines
    return table
