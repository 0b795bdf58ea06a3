"""dfbeta, and the plots that follow regress."""

from dataclasses import replace
from itertools import count

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.diagnostics.samples import FIT, regression_sample
from stcmd.data.factors import Column, Part
from stcmd.data.formats import general
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.estimation.auxiliary import FittedSample
from stcmd.estimation.models.linear import dfbeta, influence
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, deliver, show
from stcmd.graphing.options.overall import DESTINATION, Destination
from stcmd.graphing.options.rules import apply, take
from stcmd.graphing.options.styles import styled, take_style
from stcmd.graphing.panels import COMBINED
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax, Varlist
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import TEXT, raw
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Combined, Graph, Guide, Layer, Quantity

_PLOT: Syntax = {
    "options": [ADDPLOT],
    "other_options": True,
    "notes": f"Marker options such as mlabel() apply. {TWOWAY_OPTIONS_NOTE}",
}
_LINE = Option("RLOPts", "the look of the fitted line", raw("options"))
_STUB = Option("stub", "the start of the new names; the default is _dfbeta_", TEXT, "_dfbeta_")


@command(
    "dfbeta",
    "After regress, make variables of each observation's influence on the coefficients",
    usage="[regressors]",
    options=[_STUB],
    examples=[FIT + "dfbeta weight"],
)
def dfbetas(workspace: Workspace, call: Call) -> None:
    sample, e, data = regression_sample(call, full=False), workspace.e, workspace.data
    words = call.arguments.body.split() or [column.name for column in sample.slopes]
    names = (name for number in count(1) if (name := f"{call[_STUB]}{number}") not in data)
    workspace.out.line()
    workspace.out.line("Generating DFBETA variables ...")
    workspace.out.line()
    for place, name in zip([e.place_of(word, data) for word in words], names, strict=False):
        values, regressor = np.full(data.nobs, np.nan), e.columns[place].name
        values[sample.cases.rows] = dfbeta(sample.cases, place)
        data.add(Variable.of(name, values, workspace.settings.type, f"Dfbeta {regressor}"))
        workspace.out.line(f"{name:>13}: DFBETA {regressor}")


def _scatter(
    call: Call, sample: FittedSample, x: Array, y: Array, x_is: Quantity, y_title: str
) -> tuple[Layer, list[TypedOption]]:
    points = Layer("scatter", x, y, y_title, x_is=x_is, y_is=Quantity(y_title))
    return take_style(call.workspace, points, call.other_options, sample.cases.rows)


@command(
    "rvfplot",
    "Plot residuals against fitted values",
    examples=[FIT + "rvfplot, yline(0)"],
    shared=_PLOT,
)
@command(
    "rvpplot",
    "Plot residuals against a regressor",
    varlist=Varlist(1, 1, numeric=True, time_series=True),
    examples=[FIT + "rvpplot mpg"],
    shared=_PLOT,
)
def residual_plot(workspace: Workspace, call: Call) -> None:
    sample, data = regression_sample(call, full=False), workspace.data
    x, x_is = sample.cases.indexes[0], Quantity("Fitted values")
    for name in call.varlist:
        if not any(part.name == name for column in sample.slopes for part in column.parts):
            raise StataError(398, f"{name} is not in the model", "avplot takes other variables too")
        x, x_is = sample.values([Column((Part(name),))])[0], Quantity.of(data[name], data)
    points, others = _scatter(call, sample, x, sample.residuals(), x_is, "Residuals")
    show(workspace, Graph.of([points]), others, call[ADDPLOT])


@command(
    "lvr2plot",
    "Plot leverage against squared residuals",
    examples=[FIT + "lvr2plot, mlabel(make)"],
    shared=_PLOT,
)
def leverage_plot(workspace: Workspace, call: Call) -> None:
    sample = regression_sample(call, full=False)
    squares, leverage = sample.residuals() ** 2, influence("leverage", sample.cases)
    squares /= squares.sum() or 1
    x_is = Quantity("Normalized residual squared")
    points, others = _scatter(call, sample, squares, leverage, x_is, "Leverage")
    graph = Graph.of([points])
    x = replace(graph.x, guides=(Guide(squares.mean()),))
    y = replace(graph.y, guides=(Guide(leverage.mean()),))
    show(workspace, replace(graph, x=x, y=y), others, call[ADDPLOT])


def _added_variable(
    call: Call, sample: FittedSample, column: Column
) -> tuple[Graph, list[TypedOption]]:
    e = sample.cases.e
    sample.residuals()
    rest = sample.values([other for other in sample.slopes if other.name != column.name])
    own = column.values(sample.cases.data, sample.cases.rows)
    if np.isnan(own).any():
        raise StataError(398, f"{column.name} has missing values in the estimation sample")
    x, y = sample.partialled(np.array([own, sample.cases.outcomes]), rest)
    fit = sample.regress(sample.cases.outcomes, rest, own, robust="vcetype" in e.macros)
    if len(fit.kept) <= len(rest):
        raise StataError(399, f"{column.name} is collinear with the model's regressors")
    b, error = fit.coefficients[len(rest)], np.sqrt(fit.variance[len(rest), len(rest)])
    x_is = Quantity(f"e({column.name} | X)")
    points, others = _scatter(call, sample, x, y, x_is, f"e({e.macros['depvar']} | X)")
    ends = np.array([x.min(), x.max()])
    line = replace(Layer("line", ends, b * ends, "Fit"), x_is=points.x_is, y_is=points.y_is)
    note = f"coef = {general(b)}, se = {general(error)}, t = {b / (error or np.nan):.2f}"
    layers = [points, styled(call.workspace, line, call[_LINE])]
    return Graph.of(layers, note=note, legend=False), others


@command(
    "avplot",
    "Added-variable plot: the outcome against one variable, both net of the others",
    usage="variable",
    options=[_LINE, ADDPLOT],
    examples=[FIT + "avplot mpg"],
    shared=_PLOT,
)
def avplot(workspace: Workspace, call: Call) -> None:
    sample, typed = regression_sample(call, full=False), call.arguments.body
    if len(typed.split()) != 1:
        raise StataError(103 if typed else 100, "one variable required")
    named = {column.name: column for column in sample.slopes}
    column = named.get(typed) or Column((Part(workspace.data[typed].name),))
    show(workspace, *_added_variable(call, sample, column), call[ADDPLOT])


@command(
    "avplots",
    "The added-variable plots of all regressors, on one page",
    options=[_LINE],
    other_options=True,
    notes="Marker options apply to each plot, and those of graph combine to the page.",
    examples=[FIT + "avplots"],
)
def avplots(workspace: Workspace, call: Call) -> None:
    sample = regression_sample(call, full=False)
    if not sample.slopes:
        raise StataError(102, "too few variables specified", "the model has no regressor")
    graphs, others = zip(*(_added_variable(call, sample, c) for c in sample.slopes), strict=True)
    destination, options = take(workspace, Destination(), others[0], DESTINATION)
    deliver(workspace, apply(workspace, Combined(graphs), options, COMBINED), destination)
