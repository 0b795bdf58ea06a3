"""lpoly's graph."""

from stcmd.commands.graphs.compose import show
from stcmd.commands.graphs.overall_options import DESTINATION, OVERALL, Destination
from stcmd.commands.graphs.rules import apply, take
from stcmd.commands.graphs.styles import styled, take_style
from stcmd.commands.smoothing.smooth import Smooth
from stcmd.data.formats import general
from stcmd.language.binding import Call
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import BAND_PEN, Graph, Layer, Quantity, Style


def draw_smooth(
    workspace: Workspace, call: Call, sample: Sample, smooth: Smooth, band: bool
) -> None:
    """Under nograph, only check the graph's options."""
    data, options = workspace.data, call.options
    response, regressor = (data[name] for name in call.varlist)
    x_is, y_is = Quantity.of(regressor, data), Quantity.of(response, data)
    smooth = smooth.in_grid_order()
    layers = []
    if band:
        low, high = smooth.band(call.level)
        label = f"{general(call.level)}% CI"
        area = Layer("rarea", smooth.grid, low, label, high, Style(pen=BAND_PEN), x_is, y_is)
        layers.append(styled(workspace, area, " ".join(options["ciopts"])))
    x, y = regressor.doubles(sample.rows), response.doubles(sample.rows)
    points = Layer("scatter", x, y, response.title, x_is=x_is, y_is=y_is)
    points, others = take_style(workspace, points, call.other_options, sample.rows)
    if not options["noscatter"]:
        layers.append(points)
    line = Layer("line", smooth.grid, smooth.values, "lpoly smooth", x_is=x_is, y_is=y_is)
    layers.append(styled(workspace, line, " ".join(options["lineopts"])))

    legend = bool(band or options["addplot"])
    titles = "Local polynomial smooth", _note(call, smooth), regressor.title, response.title
    graph = Graph.of(layers, *titles, legend)
    if options["nograph"]:
        apply(workspace, graph, take(workspace, Destination(), others, DESTINATION)[1], OVERALL)
    else:
        show(workspace, graph, others, options["addplot"])


def _note(call: Call, smooth: Smooth) -> str:
    given = call.options["bwidth"]
    bandwidth = given if isinstance(given, str) else _rounded(smooth.bandwidth)
    note = f"kernel = {smooth.kernel}, degree = {smooth.degree}, bandwidth = {bandwidth}"
    return note if smooth.pilot is None else f"{note}, pwidth = {_rounded(smooth.pilot)}"


def _rounded(width: float) -> str:
    """To two decimals, unless that would read 0."""
    return general(round(width, 2) or float(f"{width:.2g}"))
