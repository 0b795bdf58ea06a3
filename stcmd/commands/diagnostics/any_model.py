"""estat summarize and estat vce, which follow any model."""

from dataclasses import replace

import numpy as np

from stcmd.data.factors import Column, Part, expand
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.engines.descriptive.moments import Moments, correlations
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficient_vector, coefficients_and_variance
from stcmd.estimation.display_options import level_labels
from stcmd.estimation.indexes import indexes_of
from stcmd.estimation.sample import estimation_weights
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import FORMAT, one_of
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import Stub, StubStyle, fitted
from stcmd.output.layouts.matrices import MatrixLayout, ruled_matrix
from stcmd.output.layouts.model_header import count_text
from stcmd.output.text import BAR, Table, result

_FIT = "sysuse auto\nlogit foreign mpg weight\n"
_VCE: Syntax = {
    "options": [
        Option("Correlation", "show correlations"),
        Option("COVariance", "show covariances; the default"),
        Option("Format", "the format of the entries", FORMAT),
    ],
    "stores": {"r(V)": "the matrix as shown"},
}


@command(
    "estat SUmmarize",
    "Summarise the last model's variables on its estimation sample",
    usage="[varlist]",
    options=[
        Option("NOHEAder", "leave out the header"),
        Option("NOWEIghts", "do not use the weights of the estimation"),
    ],
    stores={"r(stats)": "the means, standard deviations, minimums and maximums"},
    examples=[_FIT + "estat summarize"],
)
def summarize(workspace: Workspace, call: Call) -> None:
    e, data, out = workspace.e, workspace.data, workspace.out
    coefficient_vector(e)
    if not len(rows := np.flatnonzero(data.marked(e.sample))):
        raise StataError(459, "e(sample) does not identify the estimation sample")
    if call.arguments.body:
        columns = expand(parse_terms(call.arguments.body, data), data, rows)
    else:
        columns = [Column((Part(name),)) for name in e.macros.get("depvar", "").split()]
        columns += [column for index in indexes_of(e) for column in index.columns if column.parts]
    columns = list({c.name: replace(c, status="") for c in columns if c.status != "base"}.values())
    weighted = "wexp" in e.macros and not call.options["noweights"]
    weights, numbers = estimation_weights(workspace, rows) if weighted else None, []
    counted = weighted and e.macros["wtype"] in ("fweight", "iweight")
    for column in columns:
        known = ~np.isnan(values := column.values(data, rows))
        own = Moments(values[known], None if weights is None else weights[known], counted)
        numbers.append([own.mean, own.deviation, own.smallest, own.largest])
    table, widths = Table(), (13, 14, 13, 13)
    table.rule(67, indent=2)
    table.add(
        "  ", fitted("Variable", 12), BAR, f"{'Mean':>13}{'Std. dev.':>15}{'Min':>12}{'Max':>13}"
    )
    table.rule(13, 53, indent=2)
    for text, j in Stub(columns, level_labels(data), StubStyle()).rows(12):
        cells = "" if j is None else "".join(map(str.rjust, map(general, numbers[j]), widths))
        table.add("  ", text, BAR, result(cells))
    table.rule(67, indent=2)
    out.line()
    if not call.options["noheader"]:
        count = count_text(weights.sum() if counted and weights is not None else len(rows))
        out.line(
            f"  Estimation sample {e.macros.get('cmd', ''):<23}Number of obs =",
            result(count.rjust(11)),
        )
        out.line()
    out.table(table)
    names = [column.name for column in columns]
    workspace.r = Results({"stats": Matrix.of(numbers, names, ["mean", "sd", "min", "max"])})


@command(
    "estat vce",
    "Show the variance matrix of the last estimates",
    examples=[_FIT + "estat vce, correlation"],
    shared=_VCE,
)
@command("vce", "The older name of estat vce", shared=_VCE)
def variance_matrix(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    variance = coefficients_and_variance(e)[1]
    scaled = one_of(call.options, "correlation", "covariance") == "correlation"
    matrix = Matrix.of(correlations(variance) if scaled else variance, *[e.matrices["V"].rows] * 2)
    kept = [j for j in range(len(variance)) if not (e.columns and e.columns[j].status == "base")]
    names = [matrix.rows[j] for j in kept]
    shown = Matrix.of(matrix.values[np.ix_(kept, kept)], names, names)
    format = call.options["format"] or ("%8.4f" if scaled else "%10.0g")
    out.line()
    kind = "Correlation" if scaled else "Covariance"
    out.line(f"{kind} matrix of coefficients of ", result(e.macros.get("cmd", "the")), " model")
    out.line()
    out.table(
        ruled_matrix(
            shown,
            MatrixLayout(format, out.linesize, half=True, short_rule=True),
            12,
            "e(V)",
            "none",
        )
    )
    workspace.r = Results({"V": matrix})
