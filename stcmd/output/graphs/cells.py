"""A graph in character cells: Braille dots for the plots, and real text around them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from stcmd.arrays import Array
from stcmd.output.graphs.looks import FILLED_KINDS, Look, Theme
from stcmd.output.graphs.model import AXES, BAND_PEN, Combined, Drawing, Graph, Layer, Panel
from stcmd.output.graphs.scales import Scale, extent_of, scale_of
from stcmd.output.graphs.schemes import scheme_named
from stcmd.output.graphs.shapes import data_points, shapes_of
from stcmd.output.graphs.smcl import without_markup

_DOT_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])  # of the 4 by 2 dots in a cell
_BLANK_BRAILLE, _NO_COLOR = 0x2800, -1
_MOST_SEGMENTS = 20_000


@dataclass(frozen=True)
class Screen:
    columns: int
    rows: int
    coloured: bool

    def tinted(self, text: str, color: int) -> str:
        return f"\x1b[38;5;{color}m{text}\x1b[39m" if self.coloured and color >= 0 else text


class Dots:
    """A plot area of 2 by 4 dots a cell. Points are shares of its width and height."""

    def __init__(self, columns: int, rows: int) -> None:
        self.on = np.zeros((4 * rows, 2 * columns), dtype=bool)
        self.colors = np.full((rows, columns), _NO_COLOR)
        self.texts = np.full((rows, columns), "", dtype="U1")
        self.size = np.array([2 * columns - 1, 4 * rows - 1])

    def points(self, shares: Array, color: int) -> None:
        shares = shares[(np.abs(shares - 0.5) < 0.501).all(axis=1)]
        x, y = np.rint(np.clip(shares, 0, 1) * self.size).astype(int).T
        row = self.size[1] - y
        self.on[row, x] = True
        self.colors[row // 4, x // 2] = color

    def line(self, shares: Array, color: int) -> None:
        self.points(shares, color)
        every = len(shares) // _MOST_SEGMENTS + 1
        starts, moves = shares[:-1:every], np.diff(shares, axis=0)[::every]
        longest = np.nanmax(np.abs(moves) * self.size, initial=0)
        for step in np.linspace(0, 1, int(min(longest, 500)) + 2):
            self.points(starts + step * moves, color)

    def text(self, text: str, across: float, up: float) -> None:
        x, y = np.rint(np.clip((across, up), 0, 1) * self.size).astype(int)
        cells = self.texts[(self.size[1] - y) // 4, x // 2 + 1 :]
        cells[: len(text)] = list(text[: len(cells)])

    def lines(self, screen: Screen) -> Iterator[str]:
        rows, columns = self.colors.shape
        codes = np.einsum(
            "rycx,yx->rc", self.on.reshape(rows, 4, columns, 2).astype(int), _DOT_BITS
        )
        for row in zip(codes, self.colors, self.texts, strict=True):
            cells = [
                (_NO_COLOR, text) if text else (color, chr(_BLANK_BRAILLE + code) if code else " ")
                for code, color, text in zip(*row, strict=True)
            ]
            runs = groupby(cells, lambda cell: cell[0])
            yield "".join(screen.tinted("".join(c for _, c in run), color) for color, run in runs)


def as_text(drawing: Drawing, columns: int, rows: int, coloured: bool) -> str:
    lines = _drawing(drawing, Screen(max(columns, 40), max(rows, 14), coloured))
    return "\n".join(line.rstrip() for line in lines)


def _drawing(drawing: Drawing, screen: Screen) -> Iterator[str]:
    """Panels and combined graphs stand one under another."""
    titles = drawing.page_titles
    sides = titles.l2, titles.l1, titles.r1, titles.r2
    for text in (titles.title, titles.subtitle, titles.t2, titles.t1, *sides):
        yield from (_plain([line]).center(screen.columns) for line in text.lines or ())
    count = len(drawing.parts if isinstance(drawing, Combined) else drawing.panels)
    part_screen = Screen(screen.columns, max(screen.rows // count, 14), screen.coloured)
    if isinstance(drawing, Combined):
        for part in drawing.parts:
            yield from _drawing(part, part_screen)
    else:
        looks = Theme(scheme_named(drawing.page.scheme), 1).looks(drawing.panels[0].layers)
        for panel in drawing.panels:
            yield from _panel(drawing, panel, looks, part_screen)
        yield from _legend(drawing, looks, screen)
    for text in (titles.b1, titles.b2, titles.note, titles.caption):
        yield from (_plain([line]) for line in text.lines or ())


def _panel(graph: Graph, panel: Panel, looks: Sequence[Look], screen: Screen) -> Iterator[str]:
    scales = _scales(graph, panel, screen)
    rows, upright = screen.rows - 7, [scales[name] for name in ("y", "y2") if name in scales]
    marks = [
        {
            int((1 - s.share(at)) * (4 * rows - 1) + 0.5) // 4: _plain([text])
            for at, text in s.labels
        }
        for s in upright
    ]
    widths = [min(max(map(len, own.values()), default=0), screen.columns // 4) for own in marks]
    dots = Dots(screen.columns - sum(widths) - 2 * len(widths) - 3, rows)
    for name, scale in scales.items():
        for guide in scale.axis.guides:
            along = np.linspace(0, 1, 24)
            points = np.column_stack([np.full_like(along, scale.share(guide.value)), along])
            dots.points(points if name == "x" else points[:, ::-1], _NO_COLOR)
    for layer, look in zip(panel.layers, looks, strict=True):
        _layer(
            dots,
            layer,
            _color(layer, look),
            scales["x"],
            scales["y2" if layer.style.y_axis == 2 else "y"],
        )
    for note in graph.annotations:
        place = float(scales["x"].share(note.x)), float(upright[0].share(note.y))
        dots.text(_plain(note.text.lines or ()), *place)
    if panel.heading:
        yield _plain([panel.heading]).center(screen.columns)
    first, *second = (_plain(scale.title) for scale in upright)
    yield first + "".join(second).rjust(screen.columns - len(first))
    for row, line in enumerate(dots.lines(screen)):
        left = marks[0].get(row, "")[: widths[0]].rjust(widths[0]) + (
            " ┤" if row in marks[0] else " │"
        )
        right = "".join(f"├ {own[row]}" if row in own else "│" for own in marks[1:])
        yield left + line + right
    yield from _x_axis(scales["x"], widths[0] + 2, dots.colors.shape[1])


def _scales(graph: Graph, panel: Panel, screen: Screen) -> dict[str, Scale]:
    def fits(scale: Scale) -> bool:
        spans = [(scale.share(at) * (screen.columns - 12), len(text)) for at, text in scale.labels]
        return all(abs(b - a) > (size + other) / 2 + 1 for (a, size), (b, other) in pairwise(spans))

    scales = {}
    for name in AXES:
        common = graph.grid and graph.grid.shares(name)
        if extent := extent_of(graph, graph.layers if common else panel.layers, name):
            scales[name] = scale_of(getattr(graph, name), extent, *[fits] * (name == "x"))
    return scales


def _layer(dots: Dots, layer: Layer, color: int, across: Scale, up: Scale) -> None:
    def shares(points: Array) -> Array:
        return np.column_stack([across.share(points[:, 0]), up.share(points[:, 1])])

    shapes, lift = shapes_of(layer), np.full((1, 2), np.nan)
    outlines = [part for area in shapes.areas for part in (area, area[:1], lift)]
    dots.line(shares(np.concatenate([*outlines, shapes.line])), color)
    if layer.style.symbol != "i":
        dots.points(shares(shapes.markers), color)
    for text, point in zip(layer.texts, shares(data_points(layer)), strict=False):
        if not np.isnan(point).any():
            dots.text(_plain([text]), *point)


def _x_axis(scale: Scale, indent: int, columns: int) -> Iterator[str]:
    def column_of(value: float) -> int:
        return int(scale.share(value) * (2 * columns - 1) + 0.5) // 2

    ticks = {column_of(at) for at, _ in scale.labels}
    yield "└".rjust(indent) + "".join("┬" if i in ticks else "─" for i in range(columns))
    for labels in filter(None, (scale.labels, scale.axis.groups)):
        line = ""
        for column, text in sorted((column_of(at), _plain([text])) for at, text in labels):
            start = max(min(indent + column - len(text) // 2, indent + columns + 3 - len(text)), 0)
            if start > len(line) or not line:
                line = line.ljust(start) + text
        yield line
    if title := _plain(scale.title):
        yield " " * indent + title.center(columns)


def _legend(graph: Graph, looks: Sequence[Look], screen: Screen) -> Iterator[str]:
    plots = [pair for pair in zip(graph.panels[0].layers, looks, strict=True) if pair[0].keyed]
    line, length = "", 0
    for number, lines in graph.legend_keys():
        text, symbol = _plain(lines), "  "
        if number:
            layer, look = plots[number - 1]
            symbol = (
                "⠐⠄" if layer.kind == "scatter" else "⣏⣹" if layer.kind in FILLED_KINDS else "⠒⠒"
            )
            symbol = screen.tinted(symbol, _color(layer, look))
        if line and length + len(text) + 5 > screen.columns:
            yield line
            line, length = "", 0
        line, length = f"{line}  {symbol} {text}", length + len(text) + 5
    if line:
        yield line


def _color(layer: Layer, look: Look) -> int:
    """The nearest of the terminal's 256 colours; its own text colour for black and white."""
    rgb = (look.marker_outline if layer.kind == "scatter" else look.line).color[:3]
    if max(rgb) - min(rgb) < 0.05:
        return 244 if layer.style.pen == BAND_PEN or 0.3 < rgb[0] < 0.9 else _NO_COLOR
    red, green, blue = (max(round((255 * part - 55) / 40), 0) for part in rgb)
    return 16 + 36 * red + 6 * green + blue


def _plain(lines: Sequence[str]) -> str:
    """One line without markup, and without characters that would steer the terminal."""
    text = " ".join(map(without_markup, lines))
    return "".join(character if character.isprintable() else " " for character in text)
