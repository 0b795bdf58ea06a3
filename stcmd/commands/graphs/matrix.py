"""graph matrix."""

from dataclasses import replace

import numpy as np

from stcmd.errors import no_observations
from stcmd.graphing.compose import deliver
from stcmd.graphing.options.overall import DESTINATION, Destination
from stcmd.graphing.options.rules import apply, changed, lacks, option_check, take
from stcmd.graphing.options.styles import LAYER, take_style
from stcmd.graphing.options.texts import edit_text
from stcmd.graphing.options.words import split_at_comma
from stcmd.graphing.panels import COMBINED, split_by
from stcmd.graphing.plots.plot import BY, Plot
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import raw
from stcmd.language.parsing.words import split_words
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import (
    Annotation,
    Axis,
    Color,
    Combined,
    Graph,
    Grid,
    Layer,
    Size,
    Style,
    Text,
    Ticks,
    Titles,
    plain_text,
)

_RULES = [*COMBINED, *lacks("MAXes XLABel YLABel DIAGOPts")]
_FRAME = Style(line_color=Color((160, 160, 160)))
_NOTHING = Layer("scatter", np.zeros(0), np.zeros(0))


@command(
    "GRaph MATrix",
    "Draw a scatterplot of each pair of variables",
    varlist=Varlist(2, 20, numeric=True, time_series=True),
    weights=("aweight", "fweight", "pweight"),
    qualifiers="if in",
    options=[
        Option("half", "draw the lower triangle only"),
        Option("DIAGonal", "texts for the diagonal; . keeps the label", raw('"text" ...'), ""),
        BY,
    ],
    other_options=True,
    check=option_check("GRaph MATrix", LAYER, _RULES, DESTINATION, lacks("MLabel")),
    notes="The marker options of `help twoway`, the titles, name() and saving() apply.",
    examples=["sysuse auto\ngraph matrix price mpg weight, half msymbol(oh)"],
)
def matrix(workspace: Workspace, call: Call) -> None:
    if not call.sample().count:
        raise no_observations()
    frame, groups = split_by(workspace, Graph.of([]), [(lambda plot: ([], []), Plot(call))])
    built = [_matrix(Plot(call, group=group.mask), group.heading) for group in groups]
    whole, options = built[0]
    if frame.grid:
        whole = Combined(tuple(one for one, _ in built), frame.grid, frame.page)
    destination, options = take(workspace, Destination(), options, DESTINATION)
    deliver(workspace, apply(workspace, whole, options, _RULES), destination)


def _matrix(plot: Plot, heading: str) -> tuple[Combined, list[TypedOption]]:
    call, workspace, sample = plot.call, plot.workspace, plot.sample()
    names, parts = call.varlist, []
    rows, last = np.flatnonzero(sample.mask), len(names) - 1
    texts, look = split_at_comma(call.options["diagonal"])
    typed = dict(enumerate(split_words(texts)))
    columns = [plot.column(name, rows) for name in names]
    for i, j in np.ndindex(last + 1, last + 1):
        layer = Layer("scatter", columns[j], columns[i], x_is=plot.quantity(names[j]))
        layer = replace(layer, y_is=plot.quantity(names[i]), weights=sample.weights)
        layer, options = take_style(workspace, layer, call.other_options, rows)
        drawn = i > j or (i < j and not call.options["half"])
        axis = Axis(plain_text(""), Ticks(count=3, grid=False), shown=drawn)
        graph = replace(Graph.of([layer if drawn else _NOTHING]), x=axis, y=axis)
        if i == j:
            title = typed[i] if typed.get(i, ".") != "." else workspace.data[names[i]].title
            axis = replace(axis, include=(0, 1))
            text = Text((title,), Size(1.3))
            note = Annotation(0.5, 0.5, edit_text(text, "," + look, workspace) if look else text)
            graph = replace(graph, x=axis, y=axis, annotations=(note,))
        parts.append(changed(graph, "plot_region", _FRAME if drawn else Style()))
    titles = Titles(subtitle=plain_text(heading or None))
    grid = Grid(titles, columns=last + 1, common_x=False, common_y=False)
    return Combined(tuple(parts), grid), options
