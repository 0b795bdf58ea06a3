"""lpoly's graph."""

from collections.abc import Sequence

from stcmd.data.formats import general
from stcmd.graphing.compose import show
from stcmd.graphing.options.overall import DESTINATION, OVERALL
from stcmd.graphing.options.rules import documented, rule_for
from stcmd.graphing.options.styles import LAYER, MARKER_LABELS, styled, take_style
from stcmd.graphing.plots.smooth import Smooth
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import find_option, not_allowed
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import BAND_PEN, Graph, Layer, Quantity, Style


def draw_smooth(
    workspace: Workspace, call: Call, sample: Sample, smooth: Smooth, band: bool
) -> None:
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
    show(workspace, Graph.of(layers, *titles, legend), others, options["addplot"])


def check_graph_option(typed: TypedOption, own: Sequence[Option]) -> None:
    """Refuse an option that is neither one of lpoly's own nor one of its graph's."""
    rules = [*LAYER, *OVERALL, *DESTINATION]
    if not (find_option(typed, MARKER_LABELS) or rule_for(typed, rules)):
        raise not_allowed(typed, [*own, *MARKER_LABELS, *documented(rules)])


def _note(call: Call, smooth: Smooth) -> str:
    given = call.options["bwidth"]
    bandwidth = (
        given
        if isinstance(given, str) and given in call.workspace.data
        else _rounded(smooth.bandwidth)
    )
    note = f"kernel = {smooth.kernel}, degree = {smooth.degree}, bandwidth = {bandwidth}"
    return note if smooth.pilot is None else f"{note}, pwidth = {_rounded(smooth.pilot)}"


def _rounded(width: float) -> str:
    """To two decimals, unless that would read 0."""
    return general(round(width, 2) or float(f"{width:.2g}"))
