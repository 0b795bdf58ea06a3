"""What each kind of layer draws, in the units of the data. Both renderers start from here."""

from dataclasses import dataclass, field

import numpy as np

from stcmd.arrays import Array
from stcmd.output.graphs.model import Layer


def _no_points() -> Array:
    return np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Shapes:
    """Points are rows of (across, up). A row of NaN lifts the pen."""

    markers: Array = field(default_factory=_no_points)  # one for each row of the layer
    line: Array = field(default_factory=_no_points)
    caps: Array = field(default_factory=_no_points)
    areas: list[Array] = field(default_factory=list)

    def coordinates(self, axis: int) -> Array:
        """Every drawn value on the horizontal (0) or the vertical (1) axis."""
        points = np.concatenate([self.markers, self.line, *self.areas])
        return points[~np.isnan(points[:, 0] + points[:, 1]), axis]


def shapes_of(layer: Layer) -> Shapes:
    kind, style, x, y = layer.kind, layer.style, layer.x, layer.y
    other = np.full(len(x), style.base) if layer.y2 is None else layer.y2
    present = ~(np.isnan(x) | np.isnan(y) | np.isnan(other))

    def points(along: Array, value: Array) -> Array:
        return np.column_stack((value, along) if style.horizontal else (along, value))

    if kind in ("scatter", "line", "connected"):
        connect = style.connect or ("none" if kind == "scatter" else "direct")
        kept = slice(None) if style.gaps else present
        line = _no_points() if connect == "none" else points(*_joined(x[kept], y[kept], connect))
        return Shapes(_no_points() if kind == "line" else points(x, y), line)
    if kind in ("area", "rarea", "rline"):
        rows = np.flatnonzero(present)
        stretches = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if style.gaps else [rows]
        edges = [
            [points(*_joined(x[run], edge[run], style.connect)) for edge in (y, other)]
            for run in stretches
            if len(run)
        ]
        if kind != "rline":
            return Shapes(areas=[np.concatenate([top, bottom[::-1]]) for top, bottom in edges])
        lift = np.full((1, 2), np.nan)
        return Shapes(
            line=np.concatenate([lift, *(p for a, b in edges for p in (a, lift, b, lift))])
        )
    markers = points(x, y) if kind == "dropline" else _no_points()
    x, y, other = x[present], y[present], other[present]
    if kind in ("bar", "rbar"):
        left, right = x - style.bar_width / 2, x + style.bar_width / 2
        corners = points(_weave(left, left, right, right), _weave(other, y, y, other))
        return Shapes(areas=list(corners.reshape(-1, 4, 2)))
    lifts = np.full(len(x), np.nan)
    caps = points(_weave(x, x), _weave(y, other)) if kind == "rcap" else _no_points()
    return Shapes(markers, points(_weave(x, x, lifts), _weave(y, other, lifts)), caps)


def data_points(layer: Layer) -> Array:
    """One point for each row: where its label stands, even in a plot without markers."""
    return np.column_stack((layer.y, layer.x) if layer.style.horizontal else (layer.x, layer.y))


def _weave(*columns: Array) -> Array:
    return np.column_stack(columns).ravel()


def _joined(x: Array, y: Array, connect: str | None) -> tuple[Array, Array]:
    if connect == "stairstep":
        return np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
    if connect == "stepstair":
        return np.repeat(x, 2)[:-1], np.repeat(y, 2)[1:]
    if connect == "ascending":
        backwards = np.flatnonzero(np.diff(x) < 0) + 1
        return np.insert(x, backwards, np.nan), np.insert(y, backwards, np.nan)
    return x, y
