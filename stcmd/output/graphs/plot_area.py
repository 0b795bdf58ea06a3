"""Drawing the layers of one panel."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stcmd.arrays import Array
from stcmd.output.graphs.axes import Ruler
from stcmd.output.graphs.canvas import Box, Label, clock_point
from stcmd.output.graphs.looks import FILLED_KINDS, Look, Stroke
from stcmd.output.graphs.model import Graph, Layer, Style
from stcmd.output.graphs.painter import MARKER_LABEL, Painter
from stcmd.output.graphs.schemes import WHITE
from stcmd.output.graphs.shapes import data_points, shapes_of

MOST_VECTOR_POINTS = 10_000
_LARGEST_WEIGHTED_MARKER = 5  # times the usual size


def draw_plot_area(
    painter: Painter, graph: Graph, layers: Sequence[Layer], plot: Box, rulers: Mapping[str, Ruler]
) -> None:
    canvas, scheme = painter.canvas, painter.theme.scheme
    looks = painter.theme.looks(layers)
    crowded = sum(len(layer.x) for layer in graph.layers) > MOST_VECTOR_POINTS
    # Without translucency a bitmap hides what lies under it, so it must hold the whole area.
    flatten = canvas.opaque_only and (crowded or any(map(_is_translucent, layers, looks)))
    canvas.as_pixels = flatten
    painter.region(plot, graph.plot_region, WHITE)
    for ruler in rulers.values():
        ruler.draw_grid(plot)
    for layer, look in zip(layers, looks, strict=True):
        large = len(layer.x) * len(graph.layers) > MOST_VECTOR_POINTS
        canvas.as_pixels = flatten or (crowded and large)
        upright = rulers["y2" if layer.style.y_axis == 2 else "y"]
        _draw_layer(painter, layer, look, plot, rulers["x"], upright)
    canvas.as_pixels = False
    for ruler in rulers.values():
        ruler.draw_guides(plot)
    for note in graph.annotations:
        across, up = clock_point(note.text.position or 0)
        x, y = rulers["x"].place(plot, note.x), _upright(rulers).place(plot, note.y)
        canvas.text(painter.label(note.text), float(x), float(y), 1 - across, 1 - up)
    if scheme.framed:
        painter.region(plot, Style(), None, True)


def _upright(rulers: Mapping[str, Ruler]) -> Ruler:
    return rulers.get("y") or rulers["y2"]


def _draw_layer(
    painter: Painter, layer: Layer, look: Look, plot: Box, across: Ruler, up: Ruler
) -> None:
    def placed(points: Array) -> Array:
        return np.column_stack([across.place(plot, points[:, 0]), up.place(plot, points[:, 1])])

    canvas, shapes, style = painter.canvas, shapes_of(layer), layer.style
    if shapes.areas:
        ends = np.cumsum([len(area) for area in shapes.areas])[:-1]
        canvas.areas(np.split(placed(np.concatenate(shapes.areas)), ends), look.fill, look.line)
    canvas.line(placed(shapes.line), look.line)
    if style.arrowheads and not len(shapes.line) % 3:
        heads = _arrowheads(placed(shapes.line), style.arrowheads, 1.5 * look.marker_size)
        canvas.line(heads, Stroke(look.line.color, look.line.width))
    caps = placed(shapes.caps)
    half = np.roll([0.8 * look.marker_size, 0], style.horizontal)
    strokes = np.stack([caps - half, caps + half, caps * np.nan], axis=1)
    canvas.line(strokes.reshape(-1, 2), Stroke(look.line.color, look.line.width))
    points = placed(shapes.markers)
    if style.jitter:
        noise = np.random.default_rng(style.jitter_seed).uniform(-0.5, 0.5, points.shape)
        points += noise * style.jitter * painter.theme.unit
    shown = np.flatnonzero(~np.isnan(points[:, 0] + points[:, 1]))
    if layer.weights is None or not shown.size:
        canvas.markers(_visible(points[shown], look), look)
    else:
        # A marker's area is in proportion to its weight.
        sizes = np.sqrt(layer.weights[shown] / layer.weights[shown].mean())
        canvas.markers(
            points[shown], look, sizes * min(1.5, _LARGEST_WEIGHTED_MARKER / sizes.max())
        )
    if layer.texts and not len(points):
        points = placed(data_points(layer))
    for i, label, offset, anchor in _marker_labels(painter, layer, look):
        canvas.text(label, *(points[i] + offset), *anchor)


def _arrowheads(segments: Array, count: int, size: float) -> Array:
    starts, ends, _ = (segments @ [1, 1j]).reshape(-1, 3).T
    tips, tails = np.append(ends, starts[: len(ends) * (count - 1)]), np.append(starts, ends)
    back = size * np.exp(1j * np.angle(tails[: len(tips)] - tips))
    turn = np.exp(0.45j)
    points = np.column_stack([tips + back * turn, tips, tips + back / turn, tips * np.nan]).ravel()
    return np.column_stack([points.real, points.imag])


def _marker_labels(
    painter: Painter, layer: Layer, look: Look
) -> Iterator[tuple[int, Label, Array, Array]]:
    """Each label's row, its distance from the point, and the part of it that stands there."""
    style = layer.style
    size = painter.theme.points(style.label_size, MARKER_LABEL)
    gap = look.marker_size / 2 + painter.theme.points(style.label_gap, 0.6)
    for i, text in enumerate(layer.texts):
        if text and not np.isnan(layer.x[i] + layer.y[i]):
            hour = style.label_position if layer.text_positions is None else layer.text_positions[i]
            side = np.array(clock_point(int(hour)))
            label = Label([text], size, look.label_color, style.label_angle)
            yield i, label, (2 * side - 1) * gap * [1, 0.6], 1 - side


def room_for_marker_labels(ruler: Ruler, graph: Graph, length: float) -> tuple[float, float]:
    """The room that labels need beyond the start and the end of an axis of about this length."""
    upright, before, after = int(ruler.name != "x"), 0.0, 0.0
    for layer in graph.layers:
        if not layer.texts or (upright and (ruler.name == "y2") != (layer.style.y_axis == 2)):
            continue
        at = length * ruler.scale.share(layer.y if upright != layer.style.horizontal else layer.x)
        (look,) = ruler.painter.theme.looks([layer])
        for i, label, offset, anchor in _marker_labels(ruler.painter, layer, look):
            size = label.height if upright else label.width
            start = at[i] + offset[upright] - anchor[upright] * size
            before, after = max(before, -start), max(after, start + size - length)
    return before, after


def _visible(points: Array, look: Look) -> Array:
    """Of very many opaque markers, one for each spot a quarter of a point wide."""
    opaque = look.marker_fill == look.marker_outline.color and look.marker_fill[3] == 1
    if len(points) < 5 * MOST_VECTOR_POINTS or not opaque:
        return points
    cells = np.rint(points * 4).astype(np.int64)
    return points[np.unique(cells[:, 0] << 32 | cells[:, 1] & 0xFFFFFFFF, return_index=True)[1]]


def _is_translucent(layer: Layer, look: Look) -> bool:
    colors = [look.line.color, look.marker_fill, look.marker_outline.color]
    if layer.kind in FILLED_KINDS:
        colors = [look.line.color, look.fill]
    return any(0 < color[3] < 1 for color in colors)
