"""graph combine and grc1leg."""

from dataclasses import replace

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
from stcmd.language.parsing.options import TEXT, integer
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.archive import load_graph
from stcmd.output.graphs.model import Combined, Drawing, Graph
from stcmd.output.graphs.scales import extent_of, scale_of

_COMMON = [
    Option("YCOMmon", "give the y axes the same range"),
    Option("XCOMmon", "give the x axes the same range"),
]


@command(
    "GRaph combine",
    "Put several graphs on one page",
    usage="names or files",
    options=_COMMON,
    other_options=True,
    check=option_check("GRaph combine", COMBINED, DESTINATION),
    notes="A name in quotes or with a suffix is a saved graph. rows(), cols(), colfirst, iscale(), "
    "the titles, xsize(), ysize(), name() and saving() apply.",
    examples=[
        "sysuse auto\nscatter mpg weight, name(a)\nhistogram mpg, name(b)\n"
        'graph combine a b, title("Mileage")'
    ],
)
@command(
    "grc1leg",
    "Combine graphs under one legend",
    usage="names or files",
    options=[
        *_COMMON,
        Option("LEGendfrom", "the graph whose legend is shown; the default is the first", TEXT),
        Option("POSition", "where it stands, on a clock face", integer(1, 12), 6),
        Option("ring", "with 0, inside the graphs' area", integer(0), 1),
        Option("span", "accepted; the legend is centred on the whole page"),
    ],
    other_options=True,
    check=option_check("grc1leg", COMBINED, DESTINATION),
    notes="An independent version of Vince Wiggins's command. The options of graph combine apply.",
    examples=[
        "sysuse auto\nscatter mpg turn weight, name(a)\nscatter mpg turn price, name(b)\n"
        "grc1leg a b"
    ],
)
def combine(workspace: Workspace, call: Call) -> None:
    parts = [_named(workspace, word) for word in words(call.arguments.body)]
    if not parts:
        raise StataError(198, "invalid syntax", "name the graphs to combine")
    for name in ("x", "y"):
        if call.options[f"{name}common"]:
            parts = _with_common_axis(parts, name)
    destination, options = take(workspace, Destination(), call.other_options, DESTINATION)
    combined = _under_one_legend(call, parts) if "ring" in call.options else Combined(tuple(parts))
    deliver(workspace, apply(workspace, combined, options, COMBINED), destination)


def _named(workspace: Workspace, word: str) -> Drawing:
    is_file = is_quoted(word) or "." in word
    return load_graph(existing_file(word, SUFFIX)) if is_file else workspace.graphs.find(word)


def _under_one_legend(call: Call, parts: list[Drawing]) -> Combined:
    name = call.options["legendfrom"]
    source = _named(call.workspace, name) if name else parts[0]
    if not isinstance(source, Graph):
        raise StataError(198, "option legendfrom() incorrectly specified", "name a single graph")
    place = {"position": call.options["position"], "inside": not call.options["ring"]}
    source = replace(source, legend=replace(source.legend, shown=True, **place))
    bare = (changed(p, "legend.shown", False) if isinstance(p, Graph) else p for p in parts)
    return Combined(tuple(bare), legend_from=source)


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
