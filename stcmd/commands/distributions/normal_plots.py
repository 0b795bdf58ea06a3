"""qnorm and pnorm."""

from dataclasses import replace

import numpy as np
from scipy import special

from stcmd.engines.descriptive.moments import Moments
from stcmd.errors import StataError, no_observations
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, show
from stcmd.graphing.options.styles import styled, take_style
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax, Varlist
from stcmd.language.parsing.options import raw
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Guide, Layer, Quantity, Style

_LINE = Option("RLOPts", "the look of the reference line", raw("line_options"), "")
_GRID = Option("Grid", "mark the 5th, 10th, 25th, 50th, 75th, 90th and 95th centiles")
_SYNTAX: Syntax = {
    "varlist": Varlist(1, 1, numeric=True),
    "qualifiers": "if in",
    "options": [_GRID, _LINE, ADDPLOT],
    "other_options": True,
    "notes": f"The i-th smallest of N values stands at i/(N + 1). {TWOWAY_OPTIONS_NOTE}",
}
_MARKED = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])


@command(
    "qnorm",
    "Plot a variable's quantiles against the normal's, which shows the tails",
    _SYNTAX,
    examples=["sysuse auto\nqnorm price"],
)
@command(
    "pnorm",
    "Plot normal probabilities against a variable's own, which shows the middle",
    _SYNTAX,
    examples=["sysuse auto\npnorm price"],
)
def normal_plot(workspace: Workspace, call: Call) -> None:
    variable, sample = workspace.data[call.varlist[0]], call.sample(call.varlist)
    if not sample.count:
        raise no_observations()
    values = variable.doubles(sample.rows)
    moments = Moments(values)
    if not moments.deviation > 0:
        raise StataError(2001, "insufficient observations", f"{variable.name} does not vary")
    shares = (np.argsort(np.argsort(values, kind="stable")) + 1) / (len(values) + 1)
    if call.command.name == "qnorm":
        x, marks = (moments.mean + moments.deviation * special.ndtri(p) for p in (shares, _MARKED))
        y, levels, ends = values, np.quantile(values, _MARKED), np.array([x.min(), x.max()])
        x_is, y_is = Quantity("Inverse normal"), Quantity.of(variable, workspace.data)
    else:
        x, y = shares, special.ndtr((values - moments.mean) / moments.deviation)
        marks, levels, ends = _MARKED, _MARKED, np.array([0.0, 1.0])
        x_is = Quantity("Empirical P[i] = i/(N+1)")
        y_is = Quantity(f"Normal F[({variable.name}-m)/s]")
    points = Layer("scatter", x, y, y_is.title, x_is=x_is, y_is=y_is)
    points, others = take_style(workspace, points, call.other_options, sample.rows)
    line = styled(workspace, Layer("line", ends, ends, "Reference"), call[_LINE])
    graph = Graph.of([points, line], "", "", x_is.title, y_is.title, bool(call[ADDPLOT]))
    if call[_GRID]:
        dotted = Style(line_pattern=".")
        x_guides, y_guides = (
            tuple(Guide(v, dotted) for v in own.tolist()) for own in (marks, levels)
        )
        graph = replace(
            graph, x=replace(graph.x, guides=x_guides), y=replace(graph.y, guides=y_guides)
        )
    show(workspace, graph, others, call[ADDPLOT])
