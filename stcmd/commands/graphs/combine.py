"""graph combine."""

from stcmd.errors import StataError
from stcmd.graphing.compose import deliver
from stcmd.graphing.options.overall import DESTINATION, SUFFIX, Destination
from stcmd.graphing.options.rules import apply, changed, option_check, take
from stcmd.graphing.options.words import is_quoted, words
from stcmd.graphing.panels import COMBINED
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.paths import existing_file
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.archive import load_graph
from stcmd.output.graphs.model import Combined, Drawing, Graph
from stcmd.output.graphs.scales import extent_of, scale_of


@command(
    "GRaph combine",
    "Put several graphs on one page",
    usage="names or files",
    options=[
        Option("YCOMmon", "give the y axes the same range"),
        Option("XCOMmon", "give the x axes the same range"),
    ],
    other_options=True,
    check=option_check("GRaph combine", COMBINED, DESTINATION),
    notes="A name in quotes or with a suffix is a saved graph. rows(), cols(), colfirst, iscale(), "
    "the titles, xsize(), ysize(), name() and saving() apply.",
    examples=[
        "sysuse auto\nscatter mpg weight, name(a)\nhistogram mpg, name(b)\n"
        'graph combine a b, title("Mileage")'
    ],
)
def combine(workspace: Workspace, call: Call) -> None:
    parts = [
        load_graph(existing_file(word, SUFFIX))
        if is_quoted(word) or "." in word
        else workspace.graphs.find(word)
        for word in words(call.arguments.body)
    ]
    if not parts:
        raise StataError(198, "invalid syntax", "name the graphs to combine")
    for name in ("x", "y"):
        if call.options[f"{name}common"]:
            parts = _with_common_axis(parts, name)
    destination, options = take(workspace, Destination(), call.other_options, DESTINATION)
    deliver(workspace, apply(workspace, Combined(tuple(parts)), options, COMBINED), destination)


def _with_common_axis(parts: list[Drawing], name: str) -> list[Drawing]:
    """Make each axis cover whatever any of them covers."""
    graphs = [part for part in parts if isinstance(part, Graph)]
    if len(graphs) < len(parts):
        raise StataError(198, f"option {name}common not allowed", "a part is itself combined")
    covered: list[float] = []
    for graph in graphs:
        axis, extent = getattr(graph, name), extent_of(graph, graph.layers, name)
        covered += [*axis.include, *(axis.ticks.values or ()), *axis.ticks.added]
        if extent and extent.low <= extent.high:
            covered += [extent.low, extent.high]
    if not covered:
        return parts
    ranged = [changed(graph, f"{name}.include", (min(covered), max(covered))) for graph in graphs]
    # Default labels may reach beyond the data, so a second round covers those too.
    for graph in ranged:
        if extent := extent_of(graph, graph.layers, name):
            scale = scale_of(getattr(graph, name), extent)
            covered += [scale.low, scale.high]
    return [changed(graph, f"{name}.include", (min(covered), max(covered))) for graph in graphs]
