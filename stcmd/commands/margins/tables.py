"""Printing and storing the results of margins."""

import textwrap

from stcmd.commands.margins.record import MarginsRecord
from stcmd.data.matrix import Matrix
from stcmd.estimation.margins.display import (
    effect_layouts,
    report_results,
    show_comparison_counts,
    show_report,
    show_wald_tests,
)
from stcmd.estimation.margins.pairwise import Pairwise
from stcmd.estimation.margins.report import EFFECT
from stcmd.language.binding import Call
from stcmd.language.results import Stored
from stcmd.output.layouts.model_header import count_text, header


def show_margins(call: Call, record: MarginsRecord) -> None:
    out, report, layout, tables = call.workspace.out, record.report, record.layout, record.tables
    if not call.options["noheader"]:
        out.line()
        left = [record.title, *[f"Model VCE: {record.model_vce}"] * bool(record.model_vce)]
        out.table(header(left, [("Number of obs", count_text(record.nobs))]))
        out.line()
        for line in record.legend:
            for part in textwrap.wrap(line, out.linesize, subsequent_indent=" " * 12):
                out.line(part)
    if tables is None:
        show_comparison_counts(call, report, layout.adjustment)
        show_report(call, report, layout)
    elif record.compared:
        Pairwise(record.compared, report, layout).show(call, tables)
    else:
        if not tables["nowald"]:
            show_wald_tests(call, report, layout.adjustment)
        layouts = effect_layouts(tables, layout, tables["operated"] or tables["nowald"])
        for each in [] if tables["noeffects"] else layouts:
            show_comparison_counts(call, report, layout.adjustment)
            show_report(call, report, each)
    if any(str(row.place.get(EFFECT, ""))[:1].isdigit() for row in report.rows):
        out.note("The effect of a factor's level is the change from its base level.")


def margins_results(call: Call, record: MarginsRecord) -> dict[str, Stored]:
    if record.compared:
        stored = Pairwise(record.compared, record.report, record.layout).results(call.level)
    else:
        stored = report_results(record.report, call.level, record.layout)
    margins = record.compared or record.report
    return stored | {
        "N": record.nobs,
        "_N": Matrix.of([row.count for row in margins.rows], ["r1"], margins.names),
        "at": record.at,
        "cmd": "margins",
        "cmdline": call.line,
        "title": record.title,
        "predict1_label": record.prediction,
        "model_vcetype": record.model_vce,
        "vce": "delta",
        "vcetype": "Delta-method",
    }
