"""How well a model of a binary outcome classifies: estat classification and lroc."""

import numpy as np

from stcmd.commands.diagnostics.observed_outcomes import ALL, LOGIT_FIT, BinaryOutcomes
from stcmd.data.formats import format_value, general
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, show
from stcmd.graphing.options.styles import styled, take_style
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import not_allowed, raw, real
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import BAND_PEN, Graph, Layer, Style
from stcmd.output.text import BAR, Table, result

_CUTOFF = Option("CUToff", "classify as positive from this probability on", real(0, 1), 0.5)
_CLASSIFICATION: Syntax = {
    "qualifiers": "if in",
    "options": [_CUTOFF, ALL],
    "stores": {
        "r(P_corr)": "the percentage classified correctly",
        "r(P_p1), r(P_n0), r(P_1p), r(P_0n)": "sensitivity, specificity and the predictive values",
    },
}
_RATES = [
    [
        ("Sensitivity", "Pr( +| D)", "P_p1"),
        ("Specificity", "Pr( -|~D)", "P_n0"),
        ("Positive predictive value", "Pr( D| +)", "P_1p"),
        ("Negative predictive value", "Pr(~D| -)", "P_0n"),
    ],
    [
        ("False + rate for true ~D", "Pr( +|~D)", "P_p0"),
        ("False - rate for true D", "Pr( -| D)", "P_n1"),
        ("False + rate for classified +", "Pr(~D| +)", "P_0p"),
        ("False - rate for classified -", "Pr( D| -)", "P_1n"),
    ],
    [("Correctly classified", "", "P_corr")],
]


@command(
    "estat CLASsification",
    "After logit or probit, tabulate the predicted against the observed outcomes",
    examples=[LOGIT_FIT + "estat classification, cutoff(.3)"],
    shared=_CLASSIFICATION,
)
@command("lstat", "The older name of estat classification", shared=_CLASSIFICATION)
def classification(workspace: Workspace, call: Call) -> None:
    own, table = BinaryOutcomes.of(call), Table()
    cell = 2 * (own.probabilities < call[_CUTOFF]) + (1 - own.outcomes.astype(int))
    counts = np.bincount(cell, own.weights, 4).reshape(2, 2)
    stored = {"P_corr": 100 * counts.trace() / counts.sum()}
    for (i, j), count in np.ndenumerate(counts):
        with np.errstate(invalid="ignore"):
            stored[f"P_{'pn'[i]}{'10'[j]}"] = 100 * count / counts[:, j].sum()
            stored[f"P_{'10'[j]}{'pn'[i]}"] = 100 * count / counts[i].sum()
    table.add(own.title)
    table.add()
    table.add(" " * 14, "-------- True --------")
    table.add("Classified ", BAR, f"{'D':>10}{'~D':>14}  ", BAR, f"{'Total':>11}")
    for label, row in (("+", counts[0]), ("-", counts[1]), ("Total", counts.sum(axis=0))):
        if label != "-":
            table.rule(11, 26, 11)
        cells = result(f"{row[0]:10.0f}{row[1]:14.0f}  ")
        table.add(label.center(11), BAR, cells, BAR, result(f"{row.sum():11.0f}"))
    table.add()
    table.add(f"Classified + if predicted Pr(D) >= {general(call[_CUTOFF])}")
    table.add(f"True D defined as {workspace.e.macros['depvar']} != 0")
    for group in _RATES:
        table.rule(50)
        for label, formula, key in group:
            table.add(f"{label:<32}{formula:<9}", result(format_value(stored[key], "%8.2f") + "%"))
    table.rule(50)
    workspace.out.line()
    workspace.out.table(table)
    workspace.r = Results(stored)


@command(
    "lroc",
    "After logit or probit, draw the ROC curve and give the area under it",
    qualifiers="if in",
    options=[
        ALL,
        Option("noGraph", "draw nothing"),
        Option("RLOPts", "the look of the diagonal", raw("options")),
        ADDPLOT,
    ],
    other_options=True,
    notes=TWOWAY_OPTIONS_NOTE,
    stores={"r(area), r(N)": "the area, and the number of observations"},
    examples=[LOGIT_FIT + "lroc"],
)
def lroc(workspace: Workspace, call: Call) -> None:
    own, out = BinaryOutcomes.of(call), workspace.out
    ranks = np.unique(-own.probabilities, return_inverse=True)[1]
    totals = [
        np.bincount(ranks, own.weights * side).cumsum() for side in (1 - own.outcomes, own.outcomes)
    ]
    with np.errstate(invalid="ignore"):
        false_rate, true_rate = (np.append(0, total / total[-1]) for total in totals)
    area, nobs = np.trapezoid(true_rate, false_rate), own.weights.sum()
    out.line()
    out.line(own.title)
    out.line()
    out.line("Number of observations =", result(f"{nobs:9.0f}"))
    out.line("Area under ROC curve   =", result(format_value(area, "%9.4f")))
    workspace.r = Results({"N": nobs, "area": area})
    if call.options["nograph"]:
        if call.other_options:
            raise not_allowed(call.other_options[0], call.command.options)
        return
    curve, others = take_style(
        workspace, Layer("connected", false_rate, true_rate, "ROC curve"), call.other_options
    )
    diagonal = Layer("line", np.arange(2.0), np.arange(2.0), "Chance", style=Style(pen=BAND_PEN))
    layers = [curve, styled(workspace, diagonal, call.options["rlopts"])]
    note = f"Area under ROC curve = {area:.4f}"
    graph = Graph.of(layers, "", note, "1 - specificity", "Sensitivity", legend=False)
    show(workspace, graph, others, call.options["addplot"])
