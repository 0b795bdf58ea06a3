"""The plots of paired coordinates: a spike or an arrow from one point to another."""

from dataclasses import replace
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import StataError
from stcmd.graphing.options.rules import lacks, take
from stcmd.graphing.options.styles import MARKER_LABELS, take_style
from stcmd.graphing.plots.data import typed_points
from stcmd.graphing.plots.plot import Built, Plot, plot_type
from stcmd.language.declaration import Varlist
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import find_option
from stcmd.output.graphs.model import Layer, Quantity, Style

HEAD_OPTIONS = lacks("MSIZe MColor MLColor MLWidth MFColor MANGle BARBSize HEADlabel")


def _segments(plot: Plot, heads: int, ends: Array, label: str) -> Built:
    """`ends` is y1, x1, y2 and x2, with a column for each segment."""
    y, x = (np.column_stack([ends[i], ends[i + 2], ends[0] * np.nan]).ravel() for i in (0, 1))
    layer = Layer("line", x, y, label, style=Style(gaps=True, arrowheads=heads))
    layer, others = take(plot.workspace, layer, plot.call.other_options, HEAD_OPTIONS)
    layer, others = take_style(plot.workspace, layer, others)
    return [layer], others


def _of_variables(heads: int, plot: Plot) -> Built:
    names = plot.call.varlist
    ends = np.array([plot.column(name, plot.sample().rows) for name in names])
    (layer,), others = _segments(plot, heads, ends, f"{names[0]}/{names[2]}")
    y_is, x_is = (Quantity(format=plot.quantity(name).format) for name in names[:2])
    marking: list[TypedOption] = []
    for typed in [typed for typed in others if find_option(typed, MARKER_LABELS)]:
        marking.append(others.pop(others.index(typed)))
    look = replace(layer.style, symbol="i", arrowheads=0)
    starts = Layer("scatter", ends[1], ends[0], style=look, x_is=x_is, y_is=y_is, keyed=False)
    labels, _ = take_style(plot.workspace, starts, marking, plot.sample().rows)
    return [replace(layer, x_is=x_is, y_is=y_is), *[labels] * bool(marking)], others


def _typed(heads: int, plot: Plot) -> Built:
    points = typed_points(plot)
    if len(points.x) % 2:
        raise StataError(198, "invalid syntax", "each segment takes y1 x1 y2 x2")
    ends = np.array([points.y[::2], points.x[::2], points.y[1::2], points.x[1::2]])
    (layer,), others = _segments(plot, heads, ends, "y")
    # A text follows all four numbers, and stands at the first point.
    assert points.text_positions is not None
    style, texts, hours = layer.style, points.texts[1::2], points.text_positions[1::2]
    look = Style(symbol="i", label_color=style.label_color, label_size=style.label_size)
    labels = Layer(
        "scatter", ends[1], ends[0], "", None, look, texts=texts, text_positions=hours, keyed=False
    )
    return [layer, labels], others


PAIR_PLOTS = [
    *(
        plot_type(
            spelling, partial(_of_variables, heads), varlist=Varlist(4, 4, True, time_series=True)
        )
        for spelling, heads in (("pcspike", 0), ("pcarrow", 1), ("pcbarrow", 2))
    ),
    plot_type("pci", partial(_typed, 0), usage="y1 x1 y2 x2"),
    plot_type("pcarrowi", partial(_typed, 1), usage="y1 x1 y2 x2"),
]
