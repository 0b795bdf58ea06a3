"""Graphs of categories: where each group's boxes, bars or dots stand, and turning them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from stcmd.arrays import Array
from stcmd.errors import StataError, no_observations
from stcmd.graphing.categories import OVER, Category, Over, arranged, categories, read_grouping
from stcmd.graphing.compose import deliver, with_options, with_plots
from stcmd.graphing.options.axes import axis_rules, edit_ticks
from stcmd.graphing.options.overall import OVERALL, annotate
from stcmd.graphing.options.rules import Rule, changed, edits, flag, lacks
from stcmd.graphing.options.words import split_at_comma
from stcmd.graphing.plots.plot import BY, Builder, Plot
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.options import integer, one_of
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Axis, Graph, Size, Ticks, plain_text

_X_OPTIONS = {rule.option.name for rule in axis_rules("x")} | {"text"}
_LONE_WIDTH = 0.6  # of a bar without neighbours, where categories stand 1 apart


def _annotate(graph: Graph, typed: str, workspace: Workspace) -> Graph:
    """text(), whose x runs from 0 to 100 along the categories."""
    start, end = graph.x.include
    added = annotate(replace(graph, annotations=()), typed, workspace).annotations
    placed = (replace(note, x=start + note.x / 100 * (end - start)) for note in added)
    return replace(graph, annotations=(*graph.annotations, *placed))


CATEGORY_RULES = [
    *(rule for rule in OVERALL if rule.option.name not in _X_OPTIONS),
    flag("YREVerse", "", "y.reverse"),
    edits("text", "", "", _annotate),
    *lacks("outergap INTENsity LINTENsity YALTernate XALTernate ALLCategories"),
]
CATEGORY_OPTIONS = [
    OVER,
    Option("ASYvars", "colour the groups of the first over() and name them in a legend"),
    Option("ASCategory", "draw the y variables in one colour, and name them on the axis"),
    Option("SHOWYvars", "name the y variables on the axis"),
    Option(
        "YVARoptions",
        "relabel(), label() and gap() for the y variables",
        Argument("options", lambda text, workspace: read_grouping("", text, workspace)),
        Over(""),
    ),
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
    offsets: list[float]  # of each series from the centre of a cell
    width: float  # of a bar


def lay_out(
    call: Call,
    titles: Sequence[str],
    height: Callable[[int, Array], float],
    abreast: bool = True,
    gap: float = 0,
) -> Layout:
    """`height` is that of a y on some rows, to sort by.

    Series stand `abreast`, with a `gap` in percent of their width, or in one place.
    """
    workspace, options, data = call.workspace, call.options, call.workspace.data
    overs = options["over"]
    used = call.sample(call.varlist if options["cw"] else []).mask
    for over in [] if options["missing"] else overs:
        used = used & ~data[over.name].is_missing()
    if not used.any():
        raise no_observations()
    if len(overs) > 3:
        raise StataError(198, "too many over() options", "the most is three")
    one_of(options, "asyvars", "ascategory")
    of_y = options["yvaroptions"]
    if of_y.sort or of_y.total:
        raise StataError(198, "option yvaroptions() incorrectly specified", "it cannot sort")
    if any(isinstance(over.sort, int) and over.sort > len(titles) for over in overs):
        raise StataError(198, "option sort() incorrectly specified", "it counts y variables")

    def level(depth: int, within: Array) -> list[Category]:
        if depth >= len(overs):
            return [Category("", within)]
        found = categories(data, overs[depth], used, not options["nolabel"])
        return arranged(data, overs[depth], found, within, height)

    series = [(i, Category(of_y.relabel.get(i + 1, text), used)) for i, text in enumerate(titles)]
    series = series[:: -1 if of_y.reverse else 1]
    if options["asyvars"] and len(series) == 1:
        if not overs:
            raise StataError(198, "option asyvars not allowed", "it needs over()")
        series, overs = [(0, category) for category in level(0, used)], overs[1:]
    apart = len(series) > 1 and (abreast or options["ascategory"])
    width = 1.0 if apart else _LONE_WIDTH
    pitch = 1 + _room(of_y.gap, 2 / 3 if options["ascategory"] else gap / 100, 1)
    offsets = [(i - (len(series) - 1) / 2) * pitch * apart for i in range(len(series))]
    span = 2 * offsets[-1] + width
    inner = (1.5 if options["ascategory"] else 0.5) if apart else 1 - width
    usual = [inner + 0.6 * depth * (span + inner) for depth in range(3)]
    gaps = [_room(over.gap, room, width) for over, room in zip(overs, usual, strict=False)] or [
        inner
    ]
    cells: list[tuple[float, Array]] = []
    rows: list[list[tuple[float, str]]] = [[] for _ in gaps]  # of labels, the innermost first

    def place(depth: int, within: Array, at: float) -> float:
        """Lay out the categories from `at` on, and return where the last one stands."""
        last = at
        for category in level(depth, within):
            if category.mask.any() or not options["nofill"]:
                last = place(depth - 1, category.mask, at) if depth else at
                cells.extend([] if depth else [(at, category.mask)])
                rows[depth].append(((at + last) / 2, category.text))
                at = last + span + gaps[depth]
        return last

    reach = max(span + inner, 2.5 - place(len(gaps) - 1, used, 0.0) / span - 1) / 2
    labelling = overs[0] if overs else of_y
    if options["ascategory"] or options["showyvars"]:
        named = zip(offsets, series, strict=True)
        names = [(at + offset, own.text) for offset, (_, own) in named for at, _ in cells]
        rows, labelling = [sorted(names), *rows[: len(overs)]], of_y
    axis = _axis(workspace, rows, labelling, (-reach, cells[-1][0] + reach))
    return Layout(series, cells, axis, used, offsets, width)


def _room(gap: Size, usual: float, width: float) -> float:
    return gap.value * (usual if gap.unit == "*" else width / 100)


def _axis(
    workspace: Workspace, rows: list[list[tuple[float, str]]], over: Over, ends: tuple[float, float]
) -> Axis:
    texts, *outer = rows
    ticks = Ticks(tuple(dict(texts)), texts=tuple(texts), marked=False, grid=False)
    if over.label_options:
        ticks = edit_ticks(ticks, "," + over.label_options, workspace)
    # The outer rows of labels share one row of the axis, each a line further out.
    groups = tuple((at, "\n" * line + text) for line, row in enumerate(outer) for at, text in row)
    return Axis(plain_text(""), ticks, groups=groups, include=ends)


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
    notes = tuple(replace(note, x=note.y, y=note.x) for note in graph.annotations)
    return replace(
        graph,
        panels=panels,
        annotations=notes,
        x=graph.y,
        y=replace(graph.x, reverse=True),
        grid=grid,
    )
