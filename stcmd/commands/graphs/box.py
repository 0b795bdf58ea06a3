"""graph box and graph hbox."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError, no_observations
from stcmd.graphing.categories import OVER, Category, arranged, categories
from stcmd.graphing.compose import deliver, with_options, with_plots
from stcmd.graphing.options.axes import axis_rules, edit_ticks
from stcmd.graphing.options.overall import DESTINATION, OVERALL
from stcmd.graphing.options.rules import apply, changed, lacks, option_check, typed_options
from stcmd.graphing.options.styles import LAYER, styled, take_style
from stcmd.graphing.options.words import split_at_comma
from stcmd.graphing.plots.plot import BY, Built, Plot
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option, Syntax, Varlist
from stcmd.language.parsing.options import integer
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Axis, Graph, Layer, Quantity, Size, Style, Ticks, plain_text

_BOX_WIDTH = 0.72  # of the distance between boxes
_OUTLINE = Size(0.28, "%")
_X_OPTIONS = {rule.option.name for rule in axis_rules("x")} | {"text"}
_RULES = [
    *(rule for rule in OVERALL if rule.option.name not in _X_OPTIONS),
    *lacks(
        "boxgap outergap INTENsity LINTENsity MEDType MEDLine MEDMarker CWHIskers LINes ALSize "
        "CAPSize SHOWYvars yalternate xalternate"
    ),
]


@dataclass(frozen=True)
class Layout:
    """Each series has one colour, and a box in each cell."""

    series: list[tuple[str, Category]]  # the y variable, and its legend text and rows
    cells: list[tuple[float, Array]]  # the centre of each cell on the axis, and its rows
    axis: Axis


def _layout(call: Call) -> Layout:
    workspace, options, data = call.workspace, call.options, call.workspace.data
    overs = options["over"]
    used = call.sample(call.varlist if options["cw"] else []).mask
    for over in [] if options["missing"] else overs:
        used = used & ~data[over.name].is_missing()
    if not used.any():
        raise no_observations()
    labels = not options["nolabel"]
    if len(overs) > 2 + options["asyvars"]:
        raise StataError(198, "too many over() options", "the most is two, or with asyvars three")

    def level(depth: int, within: Array) -> list[Category]:
        if depth >= len(overs):
            return [Category("", within)]
        return arranged(call, overs[depth], categories(data, overs[depth], used, labels), within)

    series = [(y, Category(data[y].title if labels else y, used)) for y in call.varlist]
    if options["asyvars"]:
        if len(series) > 1 or not overs:
            raise StataError(198, "option asyvars not allowed", "it needs over() and one variable")
        series, overs = [(call.varlist[0], category) for category in level(0, used)], overs[1:]
    step = len(series) + 0.5 * (len(series) > 1)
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
    return Layout(series, cells, axis)


@np.errstate(over="ignore")
def _five_numbers(values: Array, weights: Array | None) -> tuple[float, ...]:
    """The whiskers' ends, at the last values within 1.5 IQR of the box, and the quartiles."""
    lower, median, upper = percentiles(values, (25, 50, 75), weights)
    reach = 1.5 * (upper - lower)
    near = values[(values >= lower - reach) & (values <= upper + reach)]
    return near.min(initial=lower), lower, median, upper, near.max(initial=upper)


def _boxes(layout: Layout, plot: Plot) -> Built:
    layers, options = [], plot.call.options
    for number, (name, series) in enumerate(layout.series, 1):
        sample = plot.sample([name])
        values, own = plot.column(name, sample.rows), series.mask[sample.rows]
        boxes, outside = [], [np.empty((0, 2))]
        numbers, outside_rows = np.flatnonzero(sample.mask), [np.arange(0)]
        for centre, mask in layout.cells:
            rows = own & mask[sample.rows]
            if rows.any():
                at, inside = centre + number - (len(layout.series) + 1) / 2, values[rows]
                five = _five_numbers(
                    inside, None if sample.weights is None else sample.weights[rows]
                )
                far = ((inside < five[0]) | (inside > five[4])) & (not options["nooutsides"])
                boxes.append((at, *five))
                outside.append(np.column_stack([np.full(far.sum(), at), inside[far]]))
                outside_rows.append(numbers[rows][far])
        parts = _parts(np.reshape(boxes, (-1, 6)), np.concatenate(outside), plot.quantity(name))
        box, strokes, markers = parts
        for typed in (typed for i, typed in options["box"] if i == number):
            box, strokes, markers = (
                apply(plot.workspace, p, typed, LAYER) for p in (box, strokes, markers)
            )
        for typed in (typed for i, typed in options["marker"] if i == number):
            markers, others = take_style(
                plot.workspace, markers, typed_options(typed), np.concatenate(outside_rows)
            )
            markers = styled(plot.workspace, markers, others)
        layers += [replace(box, label=series.text), strokes, markers]
    return layers, list(plot.call.other_options)


def _parts(boxes: Array, outside: Array, y_is: Quantity) -> tuple[Layer, Layer, Layer]:
    """The boxes; their medians, whiskers and caps; and the values beyond those."""
    at, low, lower, median, upper, high = boxes.T
    half, lift = _BOX_WIDTH / 2, at * np.nan
    segments = [
        (at - half, at + half, median, median),
        (at, at, low, lower),
        (at, at, upper, high),
        *((at - half / 2, at + half / 2, end, end) for end in (low, high)),
    ]
    x = np.concatenate([np.column_stack([x1, x2, lift]).ravel() for x1, x2, _, _ in segments])
    y = np.concatenate([np.column_stack([y1, y2, lift]).ravel() for _, _, y1, y2 in segments])
    y_is = replace(y_is, value_labels=())
    look = Style(bar_width=_BOX_WIDTH, fill_intensity=0.45, line_width=_OUTLINE, gaps=True)
    return (
        Layer("rbar", at, lower, "", upper, look, y_is=y_is),
        Layer("line", x, y, style=look, y_is=y_is, keyed=False),
        Layer("scatter", outside[:, 0], outside[:, 1], y_is=y_is, keyed=False),
    )


def _on_its_side(graph: Graph) -> Graph:
    panels = tuple(
        replace(panel, layers=tuple(changed(la, "style.horizontal", True) for la in panel.layers))
        for panel in graph.panels
    )
    grid = graph.grid
    grid = grid and replace(grid, common_x=grid.common_y, common_y=grid.common_x)
    return replace(graph, panels=panels, x=graph.y, y=replace(graph.x, reverse=True), grid=grid)


def _numbered(text: str, workspace: Workspace) -> tuple[int, str]:
    number, options = split_at_comma(text)
    return integer(1).read(number, workspace), options


_NUMBERED = Argument("#, options", _numbered)
_SYNTAX: Syntax = {
    "varlist": Varlist(1, numeric=True),
    "qualifiers": "if in",
    "weights": ("aweight", "fweight", "pweight"),
    "options": [
        OVER,
        Option("ASYvars", "colour the groups of the first over() and name them in a legend"),
        Option("noOUTsides", "leave out the values beyond the whiskers"),
        Option("MISSing", "give missing values of over() a box"),
        Option("nofill", "leave no room for empty groups"),
        Option("cw", "use only observations that have every y variable"),
        Option("noLABel", "show names and numbers, not labels"),
        Option("box", "the look of the #th variable's boxes", _NUMBERED, repeatable=True),
        Option("Marker", "the look and labels of its outside values", _NUMBERED, repeatable=True),
        Option("HORizontal", "lay the boxes on their side"),
        BY,
    ],
    "other_options": True,
    "check": option_check("GRaph box", _RULES, DESTINATION),
    "notes": "A box spans the quartiles, and a whisker reaches the last value within 1.5 box "
    "lengths. Titles, legend(), name() and the y-axis options of `help twoway` apply; "
    "y is the numeric axis, whichever way the boxes lie.",
}


@command(
    "GRaph box",
    "Draw box plots",
    examples=["sysuse auto\ngraph box mpg, over(rep78) over(foreign)"],
    shared=_SYNTAX,
)
@command(
    "GRaph hbox",
    "Draw horizontal box plots",
    examples=["sysuse auto\ngraph hbox price, over(rep78, sort(1))"],
    shared=_SYNTAX,
)
def box(workspace: Workspace, call: Call) -> None:
    layout = _layout(call)
    note = "Excludes outside values" if call.options["nooutsides"] else ""
    graph = replace(Graph.of([], note=note), x=layout.axis)
    graph, options = with_plots(workspace, graph, [(partial(_boxes, layout), Plot(call))])
    graph, destination = with_options(workspace, graph, options, _RULES)
    horizontal = call.options["horizontal"] or call.command.name == "graph hbox"
    deliver(workspace, _on_its_side(graph) if horizontal else graph, destination)
