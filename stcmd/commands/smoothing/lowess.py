"""lowess."""

import numpy as np

from stcmd.data.formats import general
from stcmd.data.variable import Variable
from stcmd.errors import StataError, no_observations
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, show_plots
from stcmd.graphing.options.styles import styled, take_style
from stcmd.graphing.plots.lowess import LOWESS_OPTIONS, lowess_of
from stcmd.graphing.plots.plot import BY, Built, Plot
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import NEWVAR, not_allowed, raw
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Layer

_GENERATE = Option("Generate", "save the smooth", NEWVAR)
_NO_GRAPH = Option("noGRaph", "draw nothing")
_LINE = Option("LINEOPts", "the look of the smooth", raw("line_options"), "")


@command(
    "lowess",
    "Locally weighted regression",
    usage="yvar xvar",
    varlist=Varlist(2, 2, numeric=True),
    qualifiers="if in",
    options=[*LOWESS_OPTIONS, _GENERATE, _NO_GRAPH, _LINE, ADDPLOT, BY],
    other_options=True,
    notes="A window has the same number of rows on each side, so it is shorter at the ends. There "
    f"are no robustness passes. Both differ from R's lowess. {TWOWAY_OPTIONS_NOTE}",
    examples=["sysuse motorcycle\nlowess accel time, bwidth(.2) generate(smooth)"],
)
def lowess(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    if not call.sample(call.varlist).count:
        raise no_observations()
    if call[BY] is not None and (call[_GENERATE] or call[_NO_GRAPH]):
        raise StataError(198, "option by() may not be combined with generate() or nograph")
    if call[_NO_GRAPH] and call.other_options:
        raise not_allowed(call.other_options[0], call.command.options)
    whole = lowess_of(Plot(call)) if call[BY] is None else None
    if whole and (name := call[_GENERATE]):
        column = np.full(data.nobs, np.nan)
        column[whole[0]] = whole[1].y
        data.add(Variable.of(name, column, "double", f"lowess: {call.varlist[0]}"))

    def build(plot: Plot) -> Built:
        rows, line = whole or lowess_of(plot)
        y, y_is = plot.column(call.varlist[0], rows), plot.quantity(call.varlist[0])
        points = Layer("scatter", line.x, y, y_is.title, x_is=line.x_is, y_is=y_is)
        points, others = take_style(workspace, points, call.other_options, rows)
        return [points] * (not options["logit"]) + [styled(workspace, line, call[_LINE])], others

    if not call[_NO_GRAPH]:
        title = (
            "Running mean smoother"
            if options["mean"] and options["noweight"]
            else "Lowess smoother"
        )
        note = (
            "Logit transformed smooth, " * options["logit"]
            + f"bandwidth = {general(options['bwidth'])}"
        )
        y_title, x_title = (data[name].title for name in call.varlist)
        show_plots(call, build, Graph.of([], title, note, x_title, y_title, bool(call[ADDPLOT])))
