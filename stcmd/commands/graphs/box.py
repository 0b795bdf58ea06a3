"""graph box and graph hbox."""

from dataclasses import replace
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError
from stcmd.graphing.layout import (
    CATEGORY_OPTIONS,
    CATEGORY_RULES,
    NUMBERED,
    Layout,
    lay_out,
    show_categories,
)
from stcmd.graphing.options.overall import DESTINATION
from stcmd.graphing.options.rules import apply, lacks, option_check, typed_options
from stcmd.graphing.options.styles import LAYER, styled, take_style
from stcmd.graphing.plots.plot import Built, Plot
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax, Varlist
from stcmd.language.parsing.options import real
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Layer, Quantity, Size, Style

_OUTLINE = Size(0.28, "%")
_RULES = [
    *CATEGORY_RULES,
    *lacks("MEDType MEDLine MEDMarker CWHIskers LINes ALSize CAPSize"),
]


@np.errstate(over="ignore")
def _five_numbers(values: Array, weights: Array | None) -> tuple[float, ...]:
    """The whiskers' ends, at the last values within 1.5 IQR of the box, and the quartiles."""
    lower, median, upper = percentiles(values, (25, 50, 75), weights)
    reach = 1.5 * (upper - lower)
    near = values[(values >= lower - reach) & (values <= upper + reach)]
    return near.min(initial=lower), lower, median, upper, near.max(initial=upper)


def _boxes(layout: Layout, plot: Plot) -> Built:
    layers, options = [], plot.call.options
    for number, (place, series) in enumerate(layout.series, 1):
        name = plot.call.varlist[place]
        sample = plot.sample([name])
        values, own = plot.column(name, sample.rows), series.mask[sample.rows]
        boxes, outside = [], [np.empty((0, 2))]
        numbers, outside_rows = np.flatnonzero(sample.mask), [np.arange(0)]
        for centre, mask in layout.cells:
            rows = own & mask[sample.rows]
            if rows.any():
                at, inside = centre + layout.offsets[number - 1], values[rows]
                five = _five_numbers(
                    inside, None if sample.weights is None else sample.weights[rows]
                )
                far = ((inside < five[0]) | (inside > five[4])) & (not options["nooutsides"])
                boxes.append((at, *five))
                outside.append(np.column_stack([np.full(far.sum(), at), inside[far]]))
                outside_rows.append(numbers[rows][far])
        box, strokes, markers = _parts(
            np.reshape(boxes, (-1, 6)), np.concatenate(outside), plot.quantity(name), layout.width
        )
        if options["ascategory"]:
            box, number = replace(box, keyed=number == 1), 1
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


def _parts(
    boxes: Array, outside: Array, y_is: Quantity, width: float
) -> tuple[Layer, Layer, Layer]:
    """The boxes; their medians, whiskers and caps; and the values beyond those."""
    at, low, lower, median, upper, high = boxes.T
    half, lift = width / 2, at * np.nan
    segments = [
        (at - half, at + half, median, median),
        (at, at, low, lower),
        (at, at, upper, high),
        *((at - half / 2, at + half / 2, end, end) for end in (low, high)),
    ]
    x = np.concatenate([np.column_stack([x1, x2, lift]).ravel() for x1, x2, _, _ in segments])
    y = np.concatenate([np.column_stack([y1, y2, lift]).ravel() for _, _, y1, y2 in segments])
    y_is = replace(y_is, value_labels=())
    look = Style(bar_width=width, fill_intensity=0.45, line_width=_OUTLINE, gaps=True)
    return (
        Layer("rbar", at, lower, "", upper, look, y_is=y_is),
        Layer("line", x, y, style=look, y_is=y_is, keyed=False),
        Layer("scatter", outside[:, 0], outside[:, 1], y_is=y_is, keyed=False),
    )


_SYNTAX: Syntax = {
    "varlist": Varlist(1, numeric=True, time_series=True),
    "qualifiers": "if in",
    "weights": ("aweight", "fweight", "pweight"),
    "options": [
        *CATEGORY_OPTIONS,
        Option("noOUTsides", "leave out the values beyond the whiskers"),
        Option("box", "the look of the #th variable's boxes", NUMBERED, repeatable=True),
        Option("Marker", "the look and labels of its outside values", NUMBERED, repeatable=True),
        Option("HORizontal", "lay the boxes on their side"),
        Option("boxgap", "the room between series, in percent of a box", real(-100), 33),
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
    def median(place: int, rows: Array) -> float:
        name = call.varlist[place]
        sample = Plot(call, group=rows).sample([name])
        values = workspace.data[name].doubles(sample.rows)
        return percentiles(values, [50], sample.weights)[0] if sample.count else np.nan

    if call.options["asyvars"] and len(call.varlist) > 1:
        raise StataError(198, "option asyvars not allowed", "it needs over() and one variable")
    titles = [y if call.options["nolabel"] else workspace.data[y].title for y in call.varlist]
    layout = lay_out(call, titles, median, gap=call.options["boxgap"])
    note = "Excludes outside values" if call.options["nooutsides"] else ""
    graph = replace(Graph.of([], note=note), x=layout.axis)
    horizontal = call.options["horizontal"] or call.command.name == "graph hbox"
    show_categories(call, graph, partial(_boxes, layout), _RULES, horizontal)
