"""Drawing with matplotlib on a page measured in points, from its lower left corner."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, IdentityTransform

from stcmd.arrays import Array
from stcmd.output.graphs.looks import Look, Rgba, Stroke
from stcmd.output.graphs.smcl import Run, runs

_FONTS = ("Arial", "Liberation Sans", "Helvetica", "Arimo", "FreeSans")
_EAST_ASIAN_FONTS = (
    "Noto Sans CJK JP",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Droid Sans Fallback",
)
_FIRST_EAST_ASIAN = "\u2e80"
_ALIGNMENTS: dict[float, Any] = {0: "left", 0.5: "center", 1: "right"}
_LEADING, _DESCENT, _SCRIPT = 1.2, 0.27, 0.7  # as shares of the font size
# matplotlib's marker and its relative size, by the first letter of Stata's symbol.
_MARKERS = {
    "O": ("o", 1), "D": ("D", 0.95), "T": ("^", 1.2), "S": ("s", 0.95), "X": ("x", 1.2),
    "+": ("+", 1.4), "A": ("^", 1.2), "V": ("v", 1.2), "|": ("|", 1.4), "P": ("o", 0.3),
}  # fmt: skip


@dataclass(frozen=True)
class Box:
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def shrunk(self, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0) -> Box:
        """The box inside these margins, which give way rather than turn it inside out."""
        across = min(1, 0.9 * self.width / (left + right or 1))
        up = min(1, 0.9 * self.height / (bottom + top or 1))
        return Box(
            self.left + left * across,
            self.bottom + bottom * up,
            self.right - right * across,
            self.top - top * up,
        )

    def at(self, across: float, up: float) -> tuple[float, float]:
        return self.left + across * self.width, self.bottom + up * self.height

    def corners(self) -> Array:
        return np.array([self.at(0, 0), self.at(0, 1), self.at(1, 1), self.at(1, 0)])


@dataclass(frozen=True)
class Label:
    """Lines of text, ready to be measured and drawn."""

    lines: Sequence[str]
    size: float
    color: Rgba
    angle: float = 0

    @property
    def is_empty(self) -> bool:
        return not (any(self.lines) and self.size)

    def upright_size(self) -> tuple[float, float]:
        if self.is_empty:
            return 0, 0
        widest = max(sum(map(_width, runs(line))) for line in self.lines)
        return widest * self.size, len(self.lines) * _LEADING * self.size

    def within(self, length: float) -> Label:
        """The label, made smaller if its lines are longer than this."""
        return replace(self, size=self.size * min(1, length / (self.upright_size()[0] or 1)))

    @property
    def width(self) -> float:
        return self._extent(self.angle)

    @property
    def height(self) -> float:
        return self._extent(self.angle + 90)

    def _extent(self, degrees: float) -> float:
        (width, height), angle = self.upright_size(), math.radians(degrees)
        return abs(width * math.cos(angle)) + abs(height * math.sin(angle))


class Canvas:
    """What is drawn later lies on top. While `as_pixels` is set, vector files get a bitmap."""

    def __init__(self, width: float, height: float, opaque_only: bool) -> None:
        self.opaque_only = opaque_only  # the file format knows no translucency
        self.figure = Figure(figsize=(width / 72, height / 72))
        self.page = Box(0, 0, width, height)
        self.as_pixels = False
        self._in_points = Affine2D().scale(1 / 72) + self.figure.dpi_scale_trans

    def line(self, points: Array | Sequence[Any], stroke: Stroke) -> None:
        if len(points) and stroke.width:
            x, y = np.asarray(points).T
            line = Line2D(x, y, linewidth=stroke.width, linestyle=_dashes(stroke))
            line.set(color=self._ink(stroke.color), solid_capstyle="butt")
            self._add(line)

    def areas(self, polygons: Sequence[Array], fill: Rgba, outline: Stroke | None = None) -> None:
        outline = outline if outline and outline.width else None
        if polygons:
            edge = (
                {"linewidths": 0, "edgecolors": "none"} if outline is None else self._edge(outline)
            )
            self._add(PolyCollection(polygons, facecolors=[self._ink(fill)], **edge))

    def markers(self, points: Array, look: Look, sizes: Array | None = None) -> None:
        """`sizes` multiply the look's marker size, point by point."""
        symbol = "+" if look.symbol == "smplus" else look.symbol
        if not len(points) or symbol == "i" or not look.marker_size:
            return
        shape, scale = _MARKERS[symbol[0].upper()]
        size = look.marker_size * scale * (0.7 if look.symbol[0] in "odtsxav" else 1)
        fill, outline = self._ink(look.marker_fill), look.marker_outline
        # An outline in the same translucent colour would show as a darker ring.
        if outline.color == look.marker_fill and shape not in "x+|":
            size, outline = size + outline.width * scale, replace(outline, width=0)
        if sizes is None:
            edge: dict[str, Any] = {"mec": self._ink(outline.color), "mew": outline.width}
            self._add(Line2D(*points.T, ls="", marker=shape, ms=size, mfc=fill, **edge))
            return
        style = MarkerStyle(shape)
        collection = PathCollection(
            [style.get_path().transformed(style.get_transform())],
            (size * sizes) ** 2,
            offsets=points,
            offset_transform=self._in_points,
            facecolors=[fill],
            **self._edge(outline),
        )
        self._add(collection)
        collection.set_transform(IdentityTransform())

    def text(self, label: Label, x: float, y: float, across: float = 0.5, up: float = 0.5) -> None:
        """Put the point (across, up) of the label's bounding box, each from 0 to 1, at (x, y)."""
        if label.is_empty:
            return
        width, height = label.upright_size()
        centre = x + (0.5 - across) * label.width, y + (0.5 - up) * label.height
        turn = Affine2D().rotate_deg(label.angle).translate(*centre)
        justify = 0.5 if label.angle else across
        for i, line in enumerate(label.lines):
            parts = runs(line)
            baseline = height / 2 - ((i + 1) * _LEADING - _DESCENT) * label.size
            start = (justify - 0.5) * width - justify * sum(map(_width, parts)) * label.size
            # A viewer of an SVG file may use another font, so whole lines keep their alignment.
            anchor = justify if len(parts) == 1 and justify in (0.5, 1) else 0
            for run in parts:
                advance = _width(run) * label.size
                rise = {0: 0, 1: 0.35, -1: -0.15}[run.shift] * label.size
                at = turn.transform((start + anchor * advance, baseline + rise))
                text = Text(
                    at[0],
                    at[1],
                    run.text,
                    color=self._ink(label.color),
                    fontproperties=_font(run, label.size),
                    horizontalalignment=_ALIGNMENTS[anchor],
                    rotation=label.angle,
                    rotation_mode="anchor",
                    parse_math=False,
                )
                self._add(text)
                start += advance

    def _ink(self, color: Rgba) -> Rgba:
        """Where translucency cannot be had, the colour as it would look on white."""
        if not self.opaque_only or self.as_pixels or not color[3]:
            return color
        red, green, blue = (1 - (1 - part) * color[3] for part in color[:3])
        return red, green, blue, 1

    def _edge(self, stroke: Stroke) -> dict[str, Any]:
        return {
            "edgecolors": [self._ink(stroke.color)],
            "linewidths": stroke.width,
            "linestyles": [_dashes(stroke)],
        }

    def _add(self, artist: Artist) -> None:
        artist.set(transform=self._in_points, zorder=1, rasterized=self.as_pixels)
        self.figure.add_artist(artist)


def clock_point(hour: int) -> tuple[float, float]:
    """The side or corner of a box that a clock position names; 0 is the centre."""
    across = 1 if 1 <= hour <= 5 else 0 if 7 <= hour <= 11 else 0.5
    up = 0.5 if hour in (0, 3, 9) else 0 if 4 <= hour <= 8 else 1
    return across, up


def _dashes(stroke: Stroke) -> Any:
    return (0, [length / stroke.width for length in stroke.dashes]) if stroke.dashes else "-"


@cache
def _families(east_asian: bool) -> list[str]:
    """A font like Stata's, then those that supply the characters it lacks."""
    installed = {font.name for font in fontManager.ttflist}
    first = [name for name in _FONTS if name in installed][:1]
    last = [name for name in _EAST_ASIAN_FONTS if east_asian and name in installed]
    return [*first, "DejaVu Sans", *last]


def _font(run: Run, size: float) -> FontProperties:
    return FontProperties(
        _families(max(run.text, default="") >= _FIRST_EAST_ASIAN),
        style="italic" if run.italic else "normal",
        weight="bold" if run.bold else "normal",
        size=size * (_SCRIPT if run.shift else 1),
    )


@lru_cache(maxsize=4096)
def _width(run: Run) -> float:
    """How far a run moves the pen at a font size of 1. The bars make blanks at its ends count."""

    def measured(text: str) -> float:
        return text_to_path.get_text_width_height_descent(text, _font(run, 100), False)[0] / 100

    return measured(f"|{run.text}|") - measured("||")
