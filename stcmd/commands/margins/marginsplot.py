"""marginsplot: the last margins as a graph."""

import re
from dataclasses import replace

import numpy as np

from stcmd.commands.margins.dimensions import Dimensions
from stcmd.commands.margins.record import MarginsRecord, last_margins
from stcmd.data.formats import general
from stcmd.errors import StataError
from stcmd.estimation.margins.adjustment import report_statistics
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, deliver, show, with_options
from stcmd.graphing.intervals import Series, series_layers
from stcmd.graphing.options.rules import apply
from stcmd.graphing.panels import BY_RULES
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import LEVEL, raw
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import (
    Axis,
    Graph,
    Grid,
    Layer,
    Legend,
    Panel,
    Ticks,
    Titles,
    plain_text,
)

_NUMBERED = re.compile(r"(plot|ci)(\d+)(\w*)")
_DIMENSIONS = raw("dimensions")


@command(
    "marginsplot",
    "Plot the results of the last margins",
    options=[
        Option("Xdimension", "what runs along the x axis", _DIMENSIONS),
        Option("PLOTdimension", "what gets a plot of its own for each value", _DIMENSIONS),
        Option("BYdimension", "what gets a panel for each value", _DIMENSIONS),
        Option("recast", "the plot type of the margins", raw("plottype"), "connected"),
        Option("recastci", "the plot type of the intervals", raw("plottype"), "rcap"),
        Option("PLOTOPts", "the look of the margins; plot1opts() for the first", raw("options")),
        Option("CIOPts", "the look of the intervals; ci1opts() for the first", raw("options")),
        Option("BYOPts", "rows(), cols() and titles for the panels", raw("options")),
        Option("noci", "draw no intervals"),
        Option("HORIZontal", "swap the axes"),
        LEVEL,
        ADDPLOT,
    ],
    other_options=True,
    notes="A dimension is a factor of the margins, a variable that varies in at(), _deriv for the "
    "effects, or _predict. By default the first that varies in at(), or else the first factor, is "
    f"x, and the others make the plots. {TWOWAY_OPTIONS_NOTE}",
    examples=[
        "sysuse auto\nregress mpg c.weight##i.foreign\n"
        "margins foreign, at(weight=(2000(500)3500))\nmarginsplot, recast(line) recastci(rarea)"
    ],
)
def marginsplot(workspace: Workspace, call: Call) -> None:
    record, options = last_margins(workspace), call.options
    level = options["level"] or record.level
    statistics = report_statistics(record.report, level, record.layout.adjustment)
    dimensions = Dimensions(record, workspace.data)
    along, plots, panels = dimensions.roles(
        *(options[name] for name in ("xdimension", "plotdimension", "bydimension"))
    )
    workspace.out.line()
    workspace.out.line("Variables that uniquely identify margins: " + " ".join(dimensions.names))
    x, ticks = dimensions.positions(along)
    numbered, others = _numbered_looks(call)
    kinds, drawn = (options["recast"], options["recastci"]), []
    for heading, in_panel in dimensions.groups(panels).items():
        intervals, points = list[Layer](), list[Layer]()
        for pen, (label, in_plot) in enumerate(dimensions.groups(plots).items(), 1):
            places = np.flatnonzero(in_panel & in_plot)
            places = places[np.argsort(x[places], kind="stable")]
            values, low, high = statistics[[0, 4, 5]][:, dimensions.places[places]]
            looks = [
                f"{options[f'{kind}opts'] or ''} {numbered.get((kind, pen), '')}"
                for kind in ("plot", "ci")
            ]
            series = Series(label, x[places], values, [(low, high)] * (not options["noci"]), *looks)
            own, estimates = series_layers(workspace, series, pen, kinds, options["horizontal"])
            intervals, points = [*intervals, *own], [*points, estimates]
        bars_first = points[0].kind in ("bar", "area")  # which would hide the intervals
        drawn.append(Panel((*points, *intervals) if bars_first else (*intervals, *points), heading))
    graph = _graph(call, record, drawn, Axis(plain_text(dimensions.title(along)), ticks), level)
    keys = tuple((drawn[-1].layers.index(layer) + 1, None) for layer in points)
    graph = replace(graph, legend=Legend(len(points) > 1 or None, order=keys * (len(points) > 1)))
    if options["byopts"] and not panels:
        raise StataError(198, "option byopts() not allowed", "it needs bydimension()")
    if not panels:
        show(workspace, graph, others, options["addplot"])
    elif options["addplot"]:
        raise StataError(198, "options addplot() and bydimension() may not be combined")
    else:
        graph = replace(graph, grid=Grid(graph.titles), titles=Titles())
        graph = apply(workspace, graph, options["byopts"], BY_RULES)
        deliver(workspace, *with_options(workspace, graph, others))


def _numbered_looks(call: Call) -> tuple[dict[tuple[str, int], str], list[TypedOption]]:
    looks, others = {}, []
    for typed in call.other_options:
        found = _NUMBERED.fullmatch(typed.name)
        if found and typed.argument is not None and abbreviates(found[3] or "op", "OPts"):
            looks[found[1], int(found[2])] = typed.argument
        else:
            others.append(typed)
    return looks, others


def _graph(
    call: Call, record: MarginsRecord, panels: list[Panel], along: Axis, level: float
) -> Graph:
    title = record.title + ("" if call.options["noci"] else f" with {general(level)}% CIs")
    lead = {"Margin": "", "Contrast": "Contrasts of "}.get(record.layout.heading, "Effects on ")
    values = Axis(plain_text(lead + record.prediction), Ticks())
    x, y = (values, along) if call.options["horizontal"] else (along, values)
    return Graph(tuple(panels), Titles(title=plain_text(title)), x, y)
