"""A graph as data: layers over axes. Wherever a field is None, the scheme or the data decide."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.variable import Variable

Kind = Literal[
    "scatter", "line", "connected", "area", "bar", "spike", "dropline",
    "rarea", "rbar", "rcap", "rspike", "rline",
]  # fmt: skip
Lines = tuple[str, ...]
AXES = ("x", "y", "y2")
SYMBOLS = "[ODTSodts]h?|[+XxAaVv|pi]|smplus"
BAND_PEN = 0  # the grey of confidence bands, which uses up none of the scheme's colours


@dataclass(frozen=True)
class Color:
    rgb: tuple[float, float, float] | None = None  # each from 0 to 255
    opacity: float = 1.0
    intensity: float = 1.0  # below 1 towards white, above 1 towards black


@dataclass(frozen=True)
class Size:
    """A percentage of the graph's shorter side, points, or a multiple of the default."""

    value: float = 1.0
    unit: Literal["%", "pt", "*"] = "*"


@dataclass(frozen=True)
class Style:
    pen: int | None = None  # which of the scheme's looks, from 1; by default the next one
    symbol: str | None = None  # Stata's short name, such as "Oh"
    marker_size: Size = Size()
    marker_fill: Color = Color()
    marker_outline: Color = Color()
    marker_outline_width: Size = Size()
    jitter: float = 0.0
    jitter_seed: int = 0
    label_size: Size = Size()
    label_color: Color = Color()
    label_position: int = 3  # on a clock face; 0 is the centre
    label_gap: Size = Size()
    label_angle: float = 0.0
    line_color: Color = Color()
    line_width: Size = Size()
    line_pattern: str | None = None  # Stata's formula, such as "-."
    connect: Literal["none", "direct", "ascending", "stairstep", "stepstair"] | None = None
    gaps: bool = False  # whether a missing value breaks the line
    fill: Color = Color()
    fill_intensity: float | None = None
    bar_width: float = 1.0  # in units of x
    base: float = 0.0  # where bars, spikes and areas start
    horizontal: bool = False
    y_axis: Literal[1, 2] = 1
    arrowheads: int = 0  # of a line of separate segments: at their ends, or with 2 at both

    def __post_init__(self) -> None:
        if not re.fullmatch(SYMBOLS, self.symbol or "O") or (self.line_pattern or "").strip(
            "l_-s.#"
        ):
            raise ValueError("unknown symbol or pattern")


@dataclass(frozen=True)
class Quantity:
    """What a layer's x or y measures, which gives an axis its default title and labels."""

    title: str = ""
    format: str = ""
    value_labels: tuple[tuple[float, str], ...] = ()

    @staticmethod
    def of(variable: Variable, data: Dataset) -> Quantity:
        labels = data.value_labels.get(variable.value_label, {})
        pairs = tuple((float(value), text) for value, text in labels.items())
        return Quantity(variable.title, variable.format, pairs)


@dataclass(frozen=True, eq=False)
class Layer:
    """One plot. NaN is missing. The kinds that start with r span from `y` to `y2`."""

    kind: Kind
    x: Array
    y: Array
    label: str = ""  # in the legend
    y2: Array | None = None
    style: Style = Style()
    x_is: Quantity = Quantity()
    y_is: Quantity = Quantity()
    weights: Array | None = None  # which scale the markers
    texts: Lines = ()  # marker labels, one for each point
    text_positions: Array | None = None
    keyed: bool = True  # False for a further part of the plot before, with its pen and no key

    def __post_init__(self) -> None:
        columns = (self.y, self.y2, self.weights, self.texts or None, self.text_positions)
        if any(column is not None and len(column) != len(self.x) for column in columns):
            raise ValueError("the columns of a layer differ in length")


@dataclass(frozen=True)
class Text:
    lines: Lines | None = None
    size: Size = Size()
    color: Color = Color()
    position: int | None = None  # on a clock face
    angle: float | None = None


@dataclass(frozen=True)
class Titles:
    title: Text = Text()
    subtitle: Text = Text()
    note: Text = Text()
    caption: Text = Text()
    # At the top, bottom, left and right; the second is further out.
    t1: Text = Text()
    t2: Text = Text()
    b1: Text = Text()
    b2: Text = Text()
    l1: Text = Text()
    l2: Text = Text()
    r1: Text = Text()
    r2: Text = Text()


@dataclass(frozen=True)
class Ticks:
    values: tuple[float, ...] | None = None
    count: int | None = None  # about how many, if there are no `values`
    parts: int = 1  # into which these ticks divide each step between the axis's labels
    ends: bool = False  # at the least and the greatest value
    added: tuple[float, ...] = ()
    texts: tuple[tuple[float, str], ...] = ()
    format: str | None = None
    value_labels: bool | None = None
    look: Text = Text()
    labelled: bool = True
    marked: bool = True
    grid: bool | None = None
    grid_style: Style = Style()


@dataclass(frozen=True)
class Guide:
    """A reference line across the plot."""

    value: float
    style: Style = Style()


@dataclass(frozen=True)
class Axis:
    title: Text = Text()
    ticks: Ticks = Ticks()
    extra_ticks: Ticks = Ticks(values=())  # without labels
    minor_ticks: Ticks = Ticks(values=())
    groups: tuple[tuple[float, str], ...] = ()  # a second row of labels
    log: bool = False
    reverse: bool = False
    include: tuple[float, ...] = ()  # values that the axis covers besides the data
    shown: bool = True
    line: bool = True
    guides: tuple[Guide, ...] = ()


@dataclass(frozen=True)
class Legend:
    shown: bool | None = None  # by default, when there are several keys
    labels: tuple[tuple[int, Lines], ...] = ()  # by key number, from 1; the last one wins
    order: tuple[tuple[int, Lines | None], ...] | None = None  # key 0 is text with no symbol
    rows: int | None = None
    columns: int | None = None
    down_first: bool = False
    position: int | None = None
    inside: bool = False
    look: Text = Text()
    title: Text = Text()
    region: Style = Style()


@dataclass(frozen=True)
class Annotation:
    x: float
    y: float
    text: Text


@dataclass(frozen=True)
class Page:
    scheme: str | None = None
    width: float | None = None  # inches
    height: float | None = None
    scale: float = 1.0  # of text, markers and lines
    region: Style = Style()
    # The room that the graph takes, in percent of the shorter side of the page that holds it.
    forced_width: float | None = None
    forced_height: float | None = None


@dataclass(frozen=True)
class Grid:
    """How panels, or combined graphs, are laid out."""

    titles: Titles = Titles()
    rows: int | None = None
    columns: int | None = None
    down_first: bool = False
    common_x: bool = True
    common_y: bool = True
    scale: float | None = None
    holes: tuple[int, ...] = ()  # cells to leave empty, from 1

    def places(self, count: int) -> list[int]:
        """The cell of each part, from 0."""
        return [i for i in range(count + len(self.holes)) if i + 1 not in self.holes][:count]

    def shares(self, axis: str) -> bool:
        return self.common_x if axis == "x" else self.common_y


@dataclass(frozen=True)
class Panel:
    layers: tuple[Layer, ...]
    heading: str = ""


@dataclass(frozen=True)
class Graph:
    panels: tuple[Panel, ...]  # one, or under by() one for each group, all with the same plots
    titles: Titles = Titles()
    x: Axis = Axis()
    y: Axis = Axis()
    y2: Axis = Axis()
    legend: Legend = Legend()
    annotations: tuple[Annotation, ...] = ()
    grid: Grid | None = None  # set by by()
    plot_region: Style = Style()
    aspect: float | None = None
    page: Page = Page()

    def __post_init__(self) -> None:
        if len({len(panel.layers) for panel in self.panels}) != 1:
            raise ValueError("a graph needs panels with the same plots")

    @staticmethod
    def of(
        layers: Iterable[Layer],
        title: str = "",
        note: str = "",
        x_title: str | None = None,
        y_title: str | None = None,
        legend: bool | None = None,
    ) -> Graph:
        """A graph of one panel. Axis titles default to what the layers measure."""
        return Graph(
            (Panel(tuple(layers)),),
            Titles(title=plain_text(title), note=plain_text(note)),
            Axis(plain_text(x_title)),
            Axis(plain_text(y_title)),
            legend=Legend(legend),
        )

    @property
    def layers(self) -> tuple[Layer, ...]:
        return tuple(layer for panel in self.panels for layer in panel.layers)

    @property
    def page_titles(self) -> Titles:
        """Under by(), `titles` belong to each panel."""
        return self.grid.titles if self.grid else self.titles

    def legend_keys(self) -> list[tuple[int, Lines]]:
        """The number and text of each key that the legend shows."""
        legend = self.legend
        plots = [layer for layer in self.panels[0].layers if layer.keyed]
        if not (len(plots) > 1 if legend.shown is None else legend.shown):
            return []
        texts: dict[int, Lines] = {i: (layer.label,) for i, layer in enumerate(plots, 1)}
        order = [(i, None) for i in texts] if legend.order is None else legend.order
        texts |= {0: ("",), **dict(legend.labels)}
        return [(i, texts[i] if own is None else own) for i, own in order if 0 <= i <= len(plots)]


@dataclass(frozen=True)
class Combined:
    parts: tuple[Graph | Combined, ...]
    grid: Grid = Grid(common_x=False, common_y=False)
    page: Page = Page()
    legend_from: Graph | None = None  # whose legend stands for all the parts

    @property
    def page_titles(self) -> Titles:
        return self.grid.titles


Drawing = Graph | Combined


def plain_text(text: str | None) -> Text:
    return Text(None if text is None else tuple(text.splitlines()))
