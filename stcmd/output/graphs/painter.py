"""The parts that every piece of a graph is made of: text, regions and titles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stcmd.output.graphs.canvas import Box, Canvas, Label, clock_point
from stcmd.output.graphs.looks import Theme, rgba
from stcmd.output.graphs.model import Color, Style, Text, Titles
from stcmd.output.graphs.schemes import BLACK, Rgb

# Text sizes, in percent of the graph's shorter side.
TITLE, BODY, NOTE, MARKER_LABEL = 4.86, 3.47, 2.78, 2.78


@dataclass(frozen=True)
class Painter:
    canvas: Canvas
    theme: Theme

    def scaled(self, factor: float) -> Painter:
        return replace(self, theme=replace(self.theme, unit=self.theme.unit * factor))

    def label(
        self,
        text: Text,
        size: float = BODY,
        lines: Sequence[str] | None = None,
        angle: float = 0,
        color: Rgb = BLACK,
    ) -> Label:
        """`text` in its own look, or else in this one; with `lines`, those in place of its own."""
        return Label(
            (text.lines or ()) if lines is None else lines,
            self.theme.points(text.size, size),
            rgba(text.color, color),
            angle if text.angle is None else text.angle,
        )

    def region(self, box: Box, style: Style, fill: Rgb | None, outlined: bool = False) -> None:
        color = rgba(style.fill, fill or BLACK, opacity=1.0 if fill else 0.0)
        outlined = outlined or style.line_color != Color()
        outline = self.theme.stroke(style, BLACK, 0.2) if outlined else None
        if color[3] or outline:
            self.canvas.areas([box.corners()], color, outline)

    def room_for_titles(self, titles: Titles, box: Box) -> Box:
        above, below = (
            sum(label.height + self.theme.unit for label, _ in stack)
            for stack in self._stacks(titles, box)
        )
        left, right = (
            sum(label.width + self.theme.unit for label in side)
            for side in self._sides(titles, box)
        )
        return box.shrunk(left, below, right, above)

    def titles(self, titles: Titles, box: Box, plot: Box) -> None:
        """Draw titles along the edges of `box`, aligned with the plot where they fit."""
        for stack, up in zip(self._stacks(titles, box), (1, 0), strict=True):
            y = box.at(0, up)[1]
            for label, across in stack:
                start = plot.at(across, 0)[0] - across * label.width
                start = max(min(start, box.right - label.width), box.left)
                self.canvas.text(label, start + across * label.width, y, across, up)
                y += (label.height + self.theme.unit) * (-1 if up else 1)
        for side, right in zip(self._sides(titles, box), (0, 1), strict=True):
            x = box.at(right, 0)[0]
            for label in side:
                self.canvas.text(label, x, plot.at(0, 0.5)[1], right, 0.5)
                x += (label.width + self.theme.unit) * (-1 if right else 1)

    def _sides(self, titles: Titles, box: Box) -> list[list[Label]]:
        """The titles on the left and those on the right, each from the edge inwards."""
        return [
            [self.label(text, angle=90).within(box.height) for text in side if text.lines]
            for side in ((titles.l2, titles.l1), (titles.r2, titles.r1))
        ]

    def _stacks(self, titles: Titles, box: Box) -> tuple[list[tuple[Label, float]], ...]:
        """The titles above and those below, each from the edge inwards."""
        above: list[tuple[Label, float]] = []
        below: list[tuple[Label, float]] = []
        for text, size, hour, color in (
            (titles.title, TITLE, 12, self.theme.scheme.title_color),
            (titles.subtitle, 3.82, 12, BLACK),
            *((text, BODY, 12, BLACK) for text in (titles.t2, titles.t1)),
            *((text, BODY, 6, BLACK) for text in (titles.b1, titles.b2)),
            (titles.note, NOTE, 7, BLACK),
            (titles.caption, BODY, 7, BLACK),
        ):
            label = self.label(text, size, color=color).within(box.width)
            across, up = clock_point(hour if text.position is None else text.position)
            if not label.is_empty:
                (above if up else below).append((label, across))
        return above, below[::-1]
