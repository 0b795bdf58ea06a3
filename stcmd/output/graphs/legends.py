"""Measuring and drawing a legend."""

import math
from dataclasses import replace
from itertools import accumulate

import numpy as np

from stcmd.output.graphs.canvas import Box, clock_point
from stcmd.output.graphs.looks import FILLED_KINDS, Look, Stroke
from stcmd.output.graphs.model import Graph, Layer
from stcmd.output.graphs.painter import Painter
from stcmd.output.graphs.schemes import WHITE

_FAINTEST_MARKER = 0.3  # an opacity that suits a cloud of points would hide the key's one marker


def table_shape(count: int, rows: int | None, columns: int | None) -> tuple[int, int]:
    """Rows and columns for `count` cells, given at most one of the two."""
    columns = math.ceil(count / rows) if rows else columns or math.ceil(math.sqrt(count))
    columns = max(min(columns, count), 1)
    return math.ceil(count / columns), columns


def cell_of(place: int, shape: tuple[int, int], down_first: bool) -> tuple[int, int]:
    return (place % shape[0], place // shape[0]) if down_first else divmod(place, shape[1])


class LegendBox:
    def __init__(self, painter: Painter, graph: Graph) -> None:
        self.painter, self.legend = painter, graph.legend
        legend, theme, layers = graph.legend, painter.theme, graph.panels[0].layers
        hour = theme.scheme.legend_position if legend.position is None else legend.position
        self.across, self.up = clock_point(hour)
        self.inside = legend.inside or hour == 0
        self.beside = hour in (2, 3, 4, 8, 9, 10)
        plots = [pair for pair in zip(layers, theme.looks(layers), strict=True) if pair[0].keyed]
        self.keys = [
            (plots[number - 1] if number else None, painter.label(legend.look, lines=lines))
            for number, lines in graph.legend_keys()
        ]
        default_columns = 1 if self.beside or self.inside else 2
        shape = table_shape(len(self.keys), legend.rows, legend.columns or default_columns)
        self.cells = [cell_of(i, shape, legend.down_first) for i in range(len(self.keys))]
        self.title = painter.label(legend.title)
        self.em = theme.points(legend.look.size, 3.47) or theme.unit
        has_strokes = any(plot and plot[0].kind != "scatter" for plot, _ in self.keys)
        self.symbol_width = self.em * (2.2 if has_strokes else 1)
        heights, widths = [self.em * 1.2] * shape[0], [0.0] * shape[1]
        for (row, column), (_, label) in zip(self.cells, self.keys, strict=True):
            heights[row] = max(heights[row], label.height)
            widths[column] = max(widths[column], label.width)
        padding = self.em / 2
        self.lefts = list(
            accumulate((w + self.symbol_width + 1.7 * self.em for w in widths), initial=padding)
        )
        self.tops = list(
            accumulate(
                (h + 0.2 * self.em for h in heights), initial=padding / 2 + self.title.height
            )
        )
        self.width = max(self.lefts[-1] - 1.2 * self.em, self.title.width + padding) + padding
        self.height = self.tops[-1] + padding / 2

    def room(self, box: Box) -> Box:
        """What the legend leaves of a box."""
        if self.inside or not self.keys:
            return box
        gap = self.painter.theme.unit
        if self.beside:
            return box.shrunk(**{"right" if self.across else "left": self.width + gap})
        return box.shrunk(**{"top" if self.up else "bottom": self.height + gap})

    def draw(self, box: Box, plot: Box) -> None:
        """Draw at the edge of `box`, aligned with the plot; or inside the plot."""
        if not self.keys:
            return
        painter = self.painter
        if self.inside:
            frame = plot.shrunk(*[painter.theme.unit] * 4)
        elif self.beside:
            frame = replace(box, bottom=plot.bottom, top=plot.top)
        else:
            frame = (
                replace(box, left=plot.left, right=plot.right) if self.width < plot.width else box
            )
        x, y = frame.at(self.across, self.up)
        left, top = x - self.across * self.width, y + (1 - self.up) * self.height
        boxed = painter.theme.scheme.legend_boxed
        outer = Box(left, top - self.height, left + self.width, top)
        painter.region(outer, self.legend.region, WHITE if boxed or self.inside else None, boxed)
        painter.canvas.text(self.title, left + self.width / 2, top - self.em / 4, up=1)
        for (row, column), (key, label) in zip(self.cells, self.keys, strict=True):
            x, y = left + self.lefts[column], top - (self.tops[row] + self.tops[row + 1]) / 2
            if key:
                self._symbol(
                    *key, Box(x, y - 0.4 * self.em, x + self.symbol_width, y + 0.4 * self.em)
                )
            painter.canvas.text(label, x + self.symbol_width + self.em / 2, y, across=0)

    def _symbol(self, layer: Layer, look: Look, box: Box) -> None:
        canvas = self.painter.canvas
        if layer.kind in FILLED_KINDS:
            canvas.areas([box.corners()], look.fill, look.line)
        elif (layer.style.connect or ("none" if layer.kind == "scatter" else "")) != "none":
            canvas.line([box.at(0, 0.5), box.at(1, 0.5)], look.line)
        if layer.kind == "rcap":
            for end in (0, 1):
                canvas.line([box.at(end, 0.2), box.at(end, 0.8)], look.line)
        if layer.kind in ("scatter", "connected", "dropline"):
            if 0 < look.marker_fill[3] < _FAINTEST_MARKER:
                color = (*look.marker_fill[:3], _FAINTEST_MARKER)
                look = replace(look, marker_fill=color, marker_outline=Stroke(color, 0))
            canvas.markers(np.array([box.at(0.5, 0.5)]), look)


def fitted_legend(painter: Painter, graph: Graph, box: Box) -> LegendBox:
    """The legend, made smaller if it would leave the box or take more than half of it."""
    legend = LegendBox(painter, graph)
    width, height = (box.width / 2, box.height) if legend.beside else (box.width, box.height / 2)
    factor = min(width / legend.width, height / legend.height)
    return legend if factor >= 1 else LegendBox(painter.scaled(factor), graph)
