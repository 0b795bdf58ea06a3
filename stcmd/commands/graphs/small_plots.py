"""serrbar, spikeplot, quantile and qqplot."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import no_observations
from stcmd.graphing.compose import ADDPLOT, show
from stcmd.graphing.options.styles import styled, take_style
from stcmd.graphing.plots.plot import Plot
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax, Varlist
from stcmd.language.parsing.options import raw, real
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Layer, Quantity

_SYNTAX: Syntax = {"qualifiers": "if in", "other_options": True, "options": [ADDPLOT]}


def _values(call: Call, name: str) -> Array:
    values = np.sort(call.workspace.data[name].doubles(call.sample([name]).rows))
    if not len(values):
        raise no_observations()
    return values


def _draw(call: Call, layer: Layer, *others: Layer) -> None:
    layer, options = take_style(call.workspace, layer, call.other_options)
    graph = Graph.of(
        [layer, *others], x_title=layer.x_is.title, y_title=layer.y_is.title, legend=False
    )
    show(call.workspace, graph, options, call[ADDPLOT])


@command(
    "serrbar",
    "Draw means with bars for their standard errors",
    _SYNTAX,
    usage="mean error xvar",
    varlist=Varlist(3, 3, numeric=True),
    options=[
        Option("SCale", "the bars reach so many errors either way", real(0), 1),
        Option("MVOPts", "the look of the means", raw("options")),
        ADDPLOT,
    ],
    examples=["sysuse auto\ncollapse mpg (semean) se = mpg, by(rep78)\nserrbar mpg se rep78"],
)
def serrbar(workspace: Workspace, call: Call) -> None:
    plot, rows = Plot(call), call.sample(call.varlist).rows
    y, error, x = (plot.column(name, rows) for name in call.varlist)
    y_is, _, x_is = map(plot.quantity, call.varlist)
    reach, means = call.options["scale"] * error, Layer("scatter", x, y, x_is=x_is, y_is=y_is)
    bars = replace(means, kind="rcap", y=y - reach, y2=y + reach)
    _draw(call, bars, styled(workspace, means, call.options["mvopts"]))


@command(
    "spikeplot",
    "Draw the frequency of each value",
    _SYNTAX,
    varlist=Varlist(1, 1, numeric=True),
    examples=["sysuse auto\nspikeplot mpg"],
)
def spikeplot(workspace: Workspace, call: Call) -> None:
    x, counts = np.unique(_values(call, call.varlist[0]), return_counts=True)
    x_is = Plot(call).quantity(call.varlist[0])
    _draw(call, Layer("spike", x, 1.0 * counts, x_is=x_is, y_is=Quantity("Frequency")))


@command(
    "quantile",
    "Draw the ordered values against the fraction of the data",
    _SYNTAX,
    varlist=Varlist(1, 1, numeric=True),
    examples=["sysuse auto\nquantile price"],
)
def quantile(workspace: Workspace, call: Call) -> None:
    y, title = _values(call, call.varlist[0]), workspace.data[call.varlist[0]].title
    x_is, y_is = Quantity("Fraction of the data"), Quantity(f"Quantiles of {title}")
    points = Layer("scatter", (np.arange(len(y)) + 0.5) / len(y), y, x_is=x_is, y_is=y_is)
    _draw(call, points, Layer("line", np.array([0.0, 1.0]), y[[0, -1]]))


@command(
    "qqplot",
    "Draw the quantiles of one variable against those of another",
    _SYNTAX,
    varlist=Varlist(2, 2, numeric=True),
    examples=["sysuse auto\nqqplot mpg trunk"],
)
def qqplot(workspace: Workspace, call: Call) -> None:
    both = [_values(call, name) for name in call.varlist]
    count = min(map(len, both))
    y, x = (np.quantile(own, (np.arange(count) + 0.5) / count, method="hazen") for own in both)
    y_is, x_is = map(Plot(call).quantity, call.varlist)
    ends = np.array([min(x[0], y[0]), max(x[-1], y[-1])])
    _draw(call, Layer("scatter", x, y, x_is=x_is, y_is=y_is), Layer("line", ends, ends))
