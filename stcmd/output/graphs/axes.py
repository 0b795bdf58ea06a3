"""Measuring and drawing one axis, with its grid."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from stcmd.arrays import Array
from stcmd.output.graphs.canvas import Box, Label
from stcmd.output.graphs.model import Style
from stcmd.output.graphs.painter import Painter
from stcmd.output.graphs.scales import Scale
from stcmd.output.graphs.schemes import BLACK

# In percent of the graph's shorter side.
_TICK, _LABEL_GAP, _TITLE_GAP, _INSET = 1.3, 0.7, 1.2, 2.2


@dataclass(frozen=True)
class Ruler:
    """A scale on one side of a plot: x at the foot, y on the left or y2 on the right."""

    painter: Painter
    scale: Scale
    name: str
    labelled: bool = True
    from_edge: bool = False  # bars stand on the other axis
    spare: tuple[float, float] = (0, 0)  # more room at each end, for marker labels

    @cached_property
    def labels(self) -> list[tuple[float, Label]]:
        angle = 0 if self.name == "x" else self.painter.theme.scheme.y_label_angle
        look = self.scale.axis.ticks.look
        return [
            (value, self.painter.label(look, lines=text.split("\n"), angle=angle))
            for value, text in self.scale.labels
        ]

    @cached_property
    def groups(self) -> list[tuple[float, Label]]:
        look = replace(self.scale.axis.ticks.look, angle=None)
        return [
            (at, self.painter.label(look, lines=text.split("\n")))
            for at, text in self.scale.axis.groups
        ]

    @property
    def title(self) -> Label:
        axis = self.scale.axis
        lines = self.scale.title if axis.shown else ()
        return self.painter.label(axis.title, lines=lines, angle=0 if self.name == "x" else 90)

    @property
    def depth(self) -> float:
        """The room that ticks and labels take beside the plot."""
        if not (self.scale.axis.shown and self.labelled):
            return 0
        return _TICK * self._unit + self._depth_of(self.labels) + self._depth_of(self.groups)

    @property
    def title_depth(self) -> float:
        return self._thickness(self.title) + _TITLE_GAP * self._unit * (not self.title.is_empty)

    def overhang(self, length: float) -> tuple[float, float]:
        """How far the labels of an x axis of this length stick out on the left and the right."""
        plot, left, right = Box(0, 0, length, length), 0.0, 0.0
        for value, label in self.labels if self.scale.axis.shown else ():
            start = float(self.place(plot, value)) - self._anchor(label)[0] * label.width
            left, right = max(left, -start), max(right, start + label.width - length)
        return left, right

    def fits(self, length: float) -> bool:
        """Whether the labels stay clear of each other on an axis of this length."""
        plot = Box(0, 0, length, length)
        spans = [
            (
                self.place(plot, at),
                label.width + label.size / 2 if self.name == "x" else label.height,
            )
            for at, label in self.labels
        ]
        return all(abs(b - a) >= (size + other) / 2 for (a, size), (b, other) in pairwise(spans))

    def place(self, plot: Box, values: Array | float) -> Array:
        start, end = (plot.left, plot.right) if self.name == "x" else (plot.bottom, plot.top)
        inset = min(_INSET * self._unit, (end - start) / 8)
        before, after = (min(room, (end - start) / 4) for room in self.spare)
        start, end = start + max(inset, before) * (not self.from_edge), end - max(inset, after)
        return start + self.scale.share(values) * (end - start)

    def draw_grid(self, plot: Box) -> None:
        scale, theme = self.scale, self.painter.theme
        axis, scheme = scale.axis, theme.scheme
        for ticks, values, by_default in (
            (axis.ticks, [at for at, _ in scale.labels], self.name in tuple(scheme.grids)),
            (axis.extra_ticks, scale.extra_ticks, False),
            (axis.minor_ticks, scale.minor_ticks, False),
        ):
            stroke = theme.stroke(ticks.grid_style, scheme.grid_color, 0.25, scheme.grid_pattern)
            for value in values if (by_default if ticks.grid is None else ticks.grid) else ():
                self.painter.canvas.line(self._across(plot, value), stroke)

    def draw_guides(self, plot: Box) -> None:
        for guide in self.scale.axis.guides:
            ends = self._across(plot, guide.value)
            if all(plot.left <= x <= plot.right and plot.bottom <= y <= plot.top for x, y in ends):
                stroke = self.painter.theme.stroke(guide.style, (64, 64, 64), 0.25, "-")
                self.painter.canvas.line(ends, stroke)

    def draw(self, plot: Box) -> None:
        scale, canvas, unit = self.scale, self.painter.canvas, self._unit
        if not (scale.axis.shown and self.labelled):
            return
        stroke = self.painter.theme.stroke(Style(), BLACK, 0.2)
        if scale.axis.line:
            ends = (plot.left, plot.right) if self.name == "x" else (plot.bottom, plot.top)
            canvas.line([self._point(plot, end, 0) for end in ends], stroke)
        major = [at for at, _ in scale.labels if scale.axis.ticks.marked]
        for values, length in (([*major, *scale.extra_ticks], _TICK), (scale.minor_ticks, 0.7)):
            for along in (self.place(plot, value) for value in values):
                canvas.line([self._point(plot, along, out) for out in (0, length * unit)], stroke)
        distance = (_TICK + _LABEL_GAP) * unit
        for labels in (self.labels, self.groups):
            for value, label in labels:
                self._text(label, plot, self.place(plot, value), distance)
            distance += self._depth_of(labels)

    def draw_title(self, plot: Box, depth: float) -> None:
        along = plot.at(0.5, 0.5)[self.name != "x"]
        length = plot.width if self.name == "x" else plot.height
        title = self.title.within(length + 8 * self._unit)
        self._text(title, plot, along, depth + _TITLE_GAP * self._unit)

    @property
    def _unit(self) -> float:
        return self.painter.theme.unit

    def _thickness(self, label: Label) -> float:
        return label.height if self.name == "x" else label.width

    def _depth_of(self, labels: list[tuple[float, Label]]) -> float:
        deepest = max((self._thickness(label) for _, label in labels), default=0)
        return deepest and deepest + _LABEL_GAP * self._unit * (
            1 + bool(self.groups) * (1 if self.name == "x" else 3)
        )

    def _point(self, plot: Box, along: Array | float, outwards: float) -> tuple[float, float]:
        if self.name == "x":
            return float(along), plot.bottom - outwards
        return (plot.left - outwards if self.name == "y" else plot.right + outwards), float(along)

    def _across(self, plot: Box, value: float) -> list[tuple[float, float]]:
        at = float(self.place(plot, value))
        if self.name == "x":
            return [(at, plot.bottom), (at, plot.top)]
        return [(plot.left, at), (plot.right, at)]

    def _anchor(self, label: Label) -> tuple[float, float]:
        if self.name == "x" and label.angle % 90:
            # A slanted label ends at its tick.
            share = min(label.size / 2 / (label.width or 1), 0.5)
            return 1 - share if label.angle % 180 < 90 else share, 1
        return {"x": (0.5, 1), "y": (1, 0.5), "y2": (0, 0.5)}[self.name]

    def _text(self, label: Label, plot: Box, along: Array | float, outwards: float) -> None:
        self.painter.canvas.text(label, *self._point(plot, along, outwards), *self._anchor(label))
