"""Graphs of categories: where each group's boxes, bars or dots stand, and turning them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from stcmd.arrays import Array
from stcmd.errors import StataError, no_observations
from stcmd.graphing.categories import OVER, Category, arranged, categories
from stcmd.graphing.compose import deliver, with_options, with_plots
from stcmd.graphing.options.axes import axis_rules, edit_ticks
from stcmd.graphing.options.overall import OVERALL
from stcmd.graphing.options.rules import Rule, changed
from stcmd.graphing.options.words import split_at_comma
from stcmd.graphing.plots.plot import BY, Builder, Plot
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.options import integer
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Axis, Graph, Ticks, plain_text

_X_OPTIONS = {rule.option.name for rule in axis_rules("x")} | {"text"}
CATEGORY_RULES = [rule for rule in OVERALL if rule.option.name not in _X_OPTIONS]
CATEGORY_OPTIONS = [
    OVER,
    Option("ASYvars", "colour the groups of the first over() and name them in a legend"),
    Option("MISSing", "count missing values of over() as a group"),
    Option("nofill", "leave no room for empty groups"),
    Option("cw", "use only observations that have every y variable"),
    Option("noLABel", "show names and numbers, not labels"),
    BY,
]


def _numbered(text: str, workspace: Workspace) -> tuple[int, str]:
    number, options = split_at_comma(text)
    return integer(1).read(number, workspace), options


NUMBERED = Argument("#, options", _numbered)


@dataclass(frozen=True)
class Layout:
    """Each series has one colour, and a place in each cell."""

    series: list[tuple[int, Category]]  # which y, and its legend text and rows
    cells: list[tuple[float, Array]]  # the centre of each cell on the axis, and its rows
    axis: Axis
    used: Array


def lay_out(
    call: Call, titles: Sequence[str], height: Callable[[int, Array], float], abreast: bool = True
) -> Layout:
    """`height` is that of a y on some rows, to sort by. Series stand `abreast`, or in one place."""
    workspace, options, data = call.workspace, call.options, call.workspace.data
    overs = options["over"]
    used = call.sample(call.varlist if options["cw"] else []).mask
    for over in [] if options["missing"] else overs:
        used = used & ~data[over.name].is_missing()
    if not used.any():
        raise no_observations()
    if len(overs) > 2 + options["asyvars"]:
        raise StataError(198, "too many over() options", "the most is two, or with asyvars three")
    if any(isinstance(over.sort, int) and over.sort > len(titles) for over in overs):
        raise StataError(198, "option sort() incorrectly specified", "it counts y variables")

    def level(depth: int, within: Array) -> list[Category]:
        if depth >= len(overs):
            return [Category("", within)]
        found = categories(data, overs[depth], used, not options["nolabel"])
        return arranged(data, overs[depth], found, within, height)

    series = [(place, Category(title, used)) for place, title in enumerate(titles)]
    if options["asyvars"] and len(series) == 1:
        if not overs:
            raise StataError(198, "option asyvars not allowed", "it needs over()")
        series, overs = [(0, category) for category in level(0, used)], overs[1:]
    step = len(series) + 0.5 if abreast and len(series) > 1 else 1
    cells, texts, groups, at = [], [], [], 0.0
    for block in level(1, used):
        first = at
        for category in level(0, block.mask):
            if category.mask.any() or not options["nofill"]:
                cells.append((at, category.mask))
                texts.append((at, category.text))
                at += step
        groups.append(((first + at - step) / 2, block.text))
        at += 0.6 * step
    ticks = Ticks(tuple(dict(texts)), texts=tuple(texts), marked=False, grid=False)
    if overs and overs[0].label_options:
        ticks = edit_ticks(ticks, "," + overs[0].label_options, workspace)
    reach = max(step, 2.5 - len(cells)) / 2
    ends = (-reach, cells[-1][0] + reach)
    axis = Axis(plain_text(""), ticks, groups=tuple(groups) if len(overs) > 1 else (), include=ends)
    return Layout(series, cells, axis, used)


def show_categories(
    call: Call, graph: Graph, build: Builder, rules: Sequence[Rule], horizontal: bool
) -> None:
    graph, options = with_plots(call.workspace, graph, [(build, Plot(call))])
    graph, destination = with_options(call.workspace, graph, options, rules)
    deliver(call.workspace, _on_its_side(graph) if horizontal else graph, destination)


def _on_its_side(graph: Graph) -> Graph:
    panels = tuple(
        replace(panel, layers=tuple(changed(la, "style.horizontal", True) for la in panel.layers))
        for panel in graph.panels
    )
    grid = graph.grid
    grid = grid and replace(grid, common_x=grid.common_y, common_y=grid.common_x)
    return replace(graph, panels=panels, x=graph.y, y=replace(graph.x, reverse=True), grid=grid)
