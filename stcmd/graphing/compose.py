"""Finishing a graph: added plots, the user's options, and where it goes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import StataError
from stcmd.graphing.options.overall import DESTINATION, OVERALL, Destination
from stcmd.graphing.options.rules import (
    Remarks,
    Rule,
    Typed,
    apply,
    changed,
    remark,
    take,
    typed_options,
)
from stcmd.graphing.panels import split_by
from stcmd.graphing.plots.plot import Builder, Plot, PlotList
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.files.targets import noting_new_file
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import raw
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.gallery import DEFAULT_NAME
from stcmd.output.graphs.model import Drawing, Graph, Layer, Panel

ADDPLOT = Option("addplot", "add twoway plots to the graph", raw("plots"))
TWOWAY_OPTIONS_NOTE = "Titles, axes, legends, name() and the other options of `help twoway` apply."


def show(workspace: Workspace, graph: Graph, typed: Typed, addplot: str | None = None) -> None:
    """Apply twoway options to a command's default graph, and make it the current graph."""
    plots = _added_plots(workspace, addplot)
    if any(plot.call.options["by"] is not None for _, plot in plots):
        raise StataError(198, "option by() not allowed", culprit="by")
    layers, options = _build(plots, None)
    graph = replace(graph, panels=(Panel(graph.layers + layers),))
    deliver(workspace, *with_options(workspace, graph, options + typed_options(typed)))


def show_plots(call: Call, build: Builder, graph: Graph) -> None:
    """`show` for a command that is one plot with addplot(), and can be drawn by()."""
    workspace = call.workspace
    plots = [(build, Plot(call)), *_added_plots(workspace, call.options["addplot"])]
    deliver(workspace, *with_options(workspace, *with_plots(workspace, graph, plots)))


def with_plots(
    workspace: Workspace, graph: Graph, plots: PlotList
) -> tuple[Graph, list[TypedOption]]:
    """The graph with these plots in each panel, and the options that are still to be applied."""
    graph, groups = split_by(workspace, graph, plots)
    panels = []
    for group in groups:
        layers, options = _build(plots, group.mask)
        panels.append(Panel(layers, group.heading))
    return replace(graph, panels=tuple(panels)), options


def with_options(
    workspace: Workspace, graph: Graph, typed: Typed, rules: Sequence[Rule] = OVERALL
) -> tuple[Graph, Destination]:
    destination, options = take(workspace, Destination(), typed, DESTINATION)
    graph = apply(workspace, graph, options, rules)
    _check_log_scales(graph)
    if all(np.isnan(layer.x + layer.y).all() for layer in graph.layers):
        remark(workspace, "the graph is empty, for there are no observations to draw")
    return graph, destination


def _added_plots(workspace: Workspace, addplot: str | None) -> PlotList:
    if not addplot:
        return []
    # Most graphs add no plots, and need not load every plot type.
    from stcmd.graphing.plots.plot_list import parse_plots

    return parse_plots(workspace, addplot)


def _build(plots: PlotList, group: Array | None) -> tuple[tuple[Layer, ...], list[TypedOption]]:
    built = [build(replace(plot, group=group)) for build, plot in plots]
    layers = tuple(layer for own, _ in built for layer in own)
    return layers, [option for _, others in built for option in others]


def deliver(workspace: Workspace, drawing: Drawing, destination: Destination) -> None:
    gallery, name = workspace.graphs, destination.name
    workspace.state(Remarks).clear()
    if name in gallery.named and name != DEFAULT_NAME and not destination.replace_name:
        raise StataError(110, f"graph {name} already exists", f"write name({name}, replace)", name)
    if drawing.page.scheme is None:
        drawing = changed(drawing, "page.scheme", gallery.scheme)
    if destination.file:
        save(workspace, drawing, destination.file, destination.replace_file)
    gallery.add(drawing, name, destination.draw)


def save(workspace: Workspace, drawing: Drawing, path: Path, overwrite: bool) -> None:
    from stcmd.output.graphs.archive import save_graph

    with noting_new_file(workspace, path, overwrite):
        save_graph(drawing, path, overwrite)
    workspace.out.line(f"file {path} saved")


def _check_log_scales(graph: Graph) -> None:
    for layer in graph.layers:
        upright = graph.y2 if layer.style.y_axis == 2 else graph.y
        along, across = (upright, graph.x) if layer.style.horizontal else (graph.x, upright)
        for axis, values in ((along, layer.x), (across, layer.y), (across, layer.y2)):
            if axis.log and values is not None and (values <= 0).any():
                hint = "a log scale cannot show zero or less; leave such values out with `if`"
                raise StataError(411, "nonpositive values encountered", hint)
