"""lpoly's graph."""

from stcmd.commands.smoothing.smooth import Smooth, width_text
from stcmd.data.formats import general
from stcmd.language.binding import Call
from stcmd.language.options import not_allowed
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Layer


def draw_smooth(
    workspace: Workspace, call: Call, sample: Sample, smooth: Smooth, band: bool
) -> None:
    if call.other_options:
        raise not_allowed(call.other_options[0], call.command.options)
    y, x = (workspace.data[name] for name in call.varlist)
    smooth = smooth.in_grid_order()
    layers = [
        Layer("scatter", x.doubles(sample.rows), y.doubles(sample.rows), y.title),
        Layer("line", smooth.grid, smooth.values, "lpoly smooth"),
    ]
    note = f"kernel = {smooth.kernel}, degree = {smooth.degree}, bandwidth = {width_text(smooth.bandwidth)}"
    if band:
        low, high = smooth.band(call.level)
        layers.insert(0, Layer("rarea", smooth.grid, low, f"{general(call.level)}% CI", high))
    workspace.graphs.current = Graph(
        tuple(layers), "Local polynomial smooth", x.title, y.title, note, band
    )
