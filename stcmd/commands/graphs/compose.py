"""Finishing a graph: added plots, the user's options, and where it goes."""

from dataclasses import replace

from stcmd.commands.graphs.overall_options import DESTINATION, OVERALL, Destination
from stcmd.commands.graphs.rules import Remarks, Typed, apply, changed, take, typed_options
from stcmd.errors import StataError
from stcmd.language.declaration import Option
from stcmd.language.options import raw
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.gallery import DEFAULT_NAME
from stcmd.output.graphs.model import Drawing, Graph, Panel

ADDPLOT = Option("addplot", "add twoway plots to the graph", raw("plots"))
TWOWAY_OPTIONS_NOTE = "Titles, axes, legends, name() and the other options of `help twoway` apply."


def show(workspace: Workspace, graph: Graph, typed: Typed, addplot: str | None = None) -> None:
    """Apply twoway options to a command's default graph, and make it the current graph."""
    options = typed_options(typed)
    if addplot:
        from stcmd.commands.graphs.plots import parse_plots

        plots = parse_plots(workspace, addplot)
        layers, more = plots.layers()
        graph = replace(graph, panels=(Panel(graph.layers + layers),))
        options = more + options
    destination, options = take(workspace, Destination(), options, DESTINATION)
    graph = apply(workspace, graph, options, OVERALL)
    _check_log_scales(graph)
    deliver(workspace, graph, destination)


def deliver(workspace: Workspace, drawing: Drawing, destination: Destination) -> None:
    gallery, name = workspace.graphs, destination.name
    workspace.state(Remarks).clear()
    if name in gallery.named and name != DEFAULT_NAME and not destination.replace_name:
        raise StataError(110, f"graph {name} already exists", f"write name({name}, replace)", name)
    if drawing.page.scheme is None:
        drawing = changed(drawing, "page.scheme", gallery.scheme)
    if destination.file:
        from stcmd.output.graphs.archive import save_graph

        is_new = not destination.file.exists()
        save_graph(drawing, destination.file, destination.replace_file)
        if is_new and destination.replace_file:
            workspace.out.line(f"(file {destination.file} not found)")
        workspace.out.line(f"file {destination.file} saved")
    gallery.add(drawing, name, destination.draw)


def _check_log_scales(graph: Graph) -> None:
    for layer in graph.layers:
        upright = graph.y2 if layer.style.y_axis == 2 else graph.y
        along, across = (upright, graph.x) if layer.style.horizontal else (graph.x, upright)
        for axis, values in ((along, layer.x), (across, layer.y), (across, layer.y2)):
            if axis.log and values is not None and (values <= 0).any():
                hint = "a log scale cannot show zero or less; leave such values out with `if`"
                raise StataError(411, "nonpositive values encountered", hint)
