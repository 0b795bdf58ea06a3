"""Laying out a graph on its page: titles, legend, panels and axes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate

from stcmd.output.graphs.axes import Ruler
from stcmd.output.graphs.canvas import Box, Canvas
from stcmd.output.graphs.legends import cell_of, fitted_legend, table_shape
from stcmd.output.graphs.looks import Theme
from stcmd.output.graphs.model import (
    AXES,
    Combined,
    Drawing,
    Graph,
    Grid,
    Panel,
    Style,
    Text,
)
from stcmd.output.graphs.painter import Painter
from stcmd.output.graphs.plot_area import draw_plot_area, room_for_marker_labels
from stcmd.output.graphs.scales import Extent, Scale, extent_of, scale_of
from stcmd.output.graphs.schemes import scheme_named

_MARGIN, _PANEL_GAP = 3.0, 3.0  # in percent of the graph's shorter side


def page_inches(drawing: Drawing) -> tuple[float, float]:
    width, height = scheme_named(drawing.page.scheme).size
    return drawing.page.width or width, drawing.page.height or height


def draw(drawing: Drawing, inches: tuple[float, float], opaque_only: bool = False) -> Canvas:
    canvas = Canvas(72 * inches[0], 72 * inches[1], opaque_only)
    theme = Theme(scheme_named(drawing.page.scheme), 72 * min(inches) / 100)
    _draw_in(Painter(canvas, theme), drawing, canvas.page, theme.unit)
    return canvas


def _draw_in(painter: Painter, drawing: Drawing, box: Box, percent: float) -> None:
    """`percent` is a hundredth of the shorter side of what holds the drawing."""
    page = drawing.page
    theme = Theme(scheme_named(page.scheme), painter.theme.unit * page.scale)
    painter = replace(painter, theme=theme)
    painter.region(box, page.region, theme.scheme.background)
    spare_x, spare_y = (
        max(room - forced * percent, 0) / 2 if forced else 0
        for room, forced in ((box.width, page.forced_width), (box.height, page.forced_height))
    )
    box = box.shrunk(spare_x, spare_y, spare_x, spare_y)
    if isinstance(drawing, Combined):
        _draw_combined(painter, drawing, box.shrunk(*[theme.unit] * 4))
        return
    box = box.shrunk(*[_MARGIN * theme.unit] * 4)
    titles = drawing.page_titles
    inner = painter.room_for_titles(titles, box)
    legend = fitted_legend(painter, drawing, inner)
    plot = _draw_panels(painter, drawing, legend.room(inner))
    legend.draw(inner, plot)
    painter.titles(titles, box, plot)


def _draw_combined(painter: Painter, combined: Combined, box: Box) -> None:
    grid, count = combined.grid, len(combined.parts)
    inner = painter.room_for_titles(grid.titles, box)
    shape, places = _arrangement(grid, count)
    if combined.legend_from:
        legend = fitted_legend(_smaller(painter, shape, grid), combined.legend_from, inner)
        legend.draw(inner, legend.room(inner))
        inner = legend.room(inner)
    percent = min(box.width, box.height) / 100
    pages = [(*place, part.page) for place, part in zip(places, combined.parts, strict=True)]
    down = _edges(inner.height, shape[0], [(i, p.forced_height) for i, _, p in pages], percent)
    across = _edges(inner.width, shape[1], [(j, p.forced_width) for _, j, p in pages], percent)
    for part, (i, j) in zip(combined.parts, places, strict=True):
        left, top = inner.left, inner.top
        cell = Box(left + across[j], top - down[i + 1], left + across[j + 1], top - down[i])
        _draw_in(_smaller(painter, shape, grid), part, cell, percent)
    painter.titles(grid.titles, box, inner.shrunk(left=2 * painter.theme.unit))


def _arrangement(grid: Grid, count: int) -> tuple[tuple[int, int], list[tuple[int, int]]]:
    """The numbers of rows and columns, and the row and column of each part."""
    places = grid.places(count)
    shape = table_shape(places[-1] + 1, grid.rows, grid.columns)
    return shape, [cell_of(place, shape, grid.down_first) for place in places]


def _edges(
    length: float, count: int, forced: list[tuple[int, float | None]], percent: float
) -> list[float]:
    """Where rows or columns meet. One whose parts all have forced sizes takes just that room."""
    asked = [[size or 0 for place, size in forced if place == i] for i in range(count)]
    fixed = [max(sizes) * percent if sizes and all(sizes) else 0 for sizes in asked]
    share = max(length - sum(fixed), 0.1 * length) / (fixed.count(0) or 1)
    edges = [0, *accumulate(size or share for size in fixed)]
    return [edge * length / edges[-1] for edge in edges]


def _smaller(painter: Painter, shape: tuple[int, int], grid: Grid) -> Painter:
    """Text shrinks as the cells do, but more slowly."""
    return painter.scaled(grid.scale or (shape[0] * shape[1]) ** -0.2)


def _cells(box: Box, count: int, grid: Grid, gap: float) -> Iterator[Box]:
    shape, places = _arrangement(grid, count)
    gap = min(gap, box.width / shape[1] / 2, box.height / shape[0] / 2)
    width, height = (box.width + gap) / shape[1], (box.height + gap) / shape[0]
    for row, column in places:
        left, top = box.left + column * width, box.top - row * height
        yield Box(left, top - height + gap, left + width - gap, top)


def _draw_panels(painter: Painter, graph: Graph, box: Box) -> Box:
    """Draw every panel with its axes, and return the box that holds the plot areas."""
    grid, count = graph.grid or Grid(), len(graph.panels)
    shape, places = _arrangement(grid, count)
    small = _smaller(painter, shape, grid)
    lengths = {"x": 0.85 * box.width / shape[1], "y": 0.8 * box.height / shape[0]}
    rulers = _panel_rulers(small, graph, places, lengths)
    depth = {name: max(own[name].depth for own in rulers) for name in rulers[0]}
    titled = {name: replace(ruler, painter=painter) for name, ruler in rulers[0].items()}
    margin = {name: depth[name] + ruler.title_depth for name, ruler in titled.items()}
    left, right = map(max, zip(*(own["x"].overhang(lengths["x"]) for own in rulers), strict=True))
    area = box.shrunk(max(margin.get("y", 0), left), margin["x"], max(margin.get("y2", 0), right))
    if graph.aspect and not graph.grid:
        area = _with_aspect(area, graph.aspect)
    # Axes that are not shared stand between the panels.
    x, y, y2 = (0 if grid.shares(name) else depth.get(name, 0) for name in AXES)
    padded = Box(area.left - y, area.bottom - x, area.right + y2, area.top)
    cells = _cells(padded, count, grid, _PANEL_GAP * small.theme.unit + left + right)
    for panel, cell, own in zip(graph.panels, cells, rulers, strict=True):
        _draw_panel(small, graph, panel, cell.shrunk(y, x, y2), own)
    for name, ruler in titled.items():
        ruler.draw_title(area, depth[name])
    return area


def _panel_rulers(
    painter: Painter, graph: Graph, places: list[tuple[int, int]], lengths: Mapping[str, float]
) -> list[dict[str, Ruler]]:
    """Each panel's axes. One that is shared is labelled only where no panel lies beyond it."""
    grid = graph.grid or Grid()
    rulers: list[dict[str, Ruler]] = [{} for _ in places]
    for name, (down, across) in zip(AXES, ((1, 0), (0, -1), (0, 1)), strict=True):
        if (extent := extent_of(graph, graph.layers, name)) is None:
            continue
        shared = _ruler(painter, graph, name, extent, lengths[name[0]])
        for own, panel, (row, column) in zip(rulers, graph.panels, places, strict=True):
            if grid.shares(name):
                own[name] = replace(shared, labelled=(row + down, column + across) not in places)
            else:
                narrower = extent_of(graph, panel.layers, name) or extent
                own[name] = _ruler(painter, graph, name, narrower, lengths[name[0]])
    return rulers


def _ruler(painter: Painter, graph: Graph, name: str, extent: Extent, length: float) -> Ruler:
    def fits(scale: Scale) -> bool:
        return Ruler(painter, scale, name).fits(length)

    scale = scale_of(getattr(graph, name), extent, fits)
    bars = [layer.style for layer in graph.layers if layer.kind == "bar"]
    standing = any(bar.horizontal == (name == "x") and bar.base == scale.low for bar in bars)
    ruler = Ruler(painter, scale, name, from_edge=standing and not scale.axis.reverse)
    ruler = replace(ruler, spare=room_for_marker_labels(ruler, graph, 0.8 * length))
    ticks = scale.axis.ticks
    if name == "x" and ticks.look.angle is None and not ruler.fits(1.1 * length):
        slanted = replace(scale.axis, ticks=replace(ticks, look=replace(ticks.look, angle=45)))
        return replace(ruler, scale=replace(scale, axis=slanted))
    return ruler


def _draw_panel(
    painter: Painter, graph: Graph, panel: Panel, box: Box, rulers: Mapping[str, Ruler]
) -> None:
    plot = box
    if graph.grid:
        # As in Stata, titles outside by() belong to each panel, and its heading is the subtitle.
        own = graph.titles
        titles = replace(own, subtitle=Text())
        under_titles = painter.room_for_titles(titles, box)
        painter.titles(titles, box, box)
        lines = (panel.heading,) if own.subtitle.lines is None else None
        heading = painter.label(own.subtitle, 3.82, lines)
        above_note = rulers["x"].depth if under_titles.bottom > box.bottom else 0
        plot = under_titles.shrunk(bottom=above_note, top=1.2 * heading.height)
        strip = replace(under_titles, bottom=plot.top)
        painter.region(strip, Style(), painter.theme.scheme.heading_fill)
        painter.canvas.text(heading.within(strip.width), *strip.at(0.5, 0.5))
        if graph.aspect:
            plot = _with_aspect(plot, graph.aspect)
    draw_plot_area(painter, graph, panel.layers, plot, rulers)
    for ruler in rulers.values():
        ruler.draw(plot)


def _with_aspect(box: Box, aspect: float) -> Box:
    spare_width = max(box.width - box.height / aspect, 0) / 2
    spare_height = max(box.height - box.width * aspect, 0) / 2
    return box.shrunk(spare_width, spare_height, spare_width, spare_height)
