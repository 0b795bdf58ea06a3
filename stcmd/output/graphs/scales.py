"""From an axis and the layers on it to its range, its labels and its title."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value, general, parse_format
from stcmd.output.graphs.model import Axis, Graph, Layer, Lines, Quantity, Ticks
from stcmd.output.graphs.shapes import shapes_of
from stcmd.output.graphs.ticks import calendar_ticks, log_ticks, round_ticks

_LABELS = 5
_MOST_CATEGORIES = 12


@dataclass(frozen=True)
class Scale:
    axis: Axis
    low: float
    high: float
    labels: tuple[tuple[float, str], ...]
    extra_ticks: tuple[float, ...]
    minor_ticks: tuple[float, ...]
    title: Lines

    def share(self, values: Array | float) -> Array:
        """How far along the axis values lie, from 0 to 1."""
        low, high, values = self.low, self.high, np.asarray(values, dtype=float)
        if self.axis.log:
            low, high = np.log(low), np.log(high)
            values = np.log(np.maximum(values, self.low * 1e-3))
        share = (values - low) / (high - low)
        return 1 - share if self.axis.reverse else share


@dataclass(frozen=True)
class Extent:
    """What the layers put on one axis."""

    low: float
    high: float
    quantities: tuple[Quantity, ...]
    categories: tuple[float, ...]  # the distinct values, if each has a value label
    whole: bool  # all values are whole numbers


def extent_of(graph: Graph, layers: Sequence[Layer], name: str) -> Extent | None:
    """The extent of the axis x, y or y2, or None if no layer uses it."""
    upright = name != "x"
    own = [la for la in layers if not upright or la.style.y_axis == (2 if name == "y2" else 1)]
    if not own:
        return None
    values = np.concatenate([shapes_of(layer).coordinates(int(upright)) for layer in own])
    if getattr(graph, name).log:
        values = values[values > 0]
    measured = [
        (layer.y, layer.y_is) if upright != layer.style.horizontal else (layer.x, layer.x_is)
        for layer in own
    ]
    quantities = tuple(quantity for _, quantity in measured)
    labelled = [column for column, quantity in measured if quantity.value_labels]
    distinct = np.unique(labelled[0] if len(labelled) == 1 else np.concatenate([[], *labelled]))
    distinct = distinct[~np.isnan(distinct)]
    known = _value_labels(quantities)
    few = len(distinct) <= _MOST_CATEGORIES and all(value in known for value in distinct)
    low, high = (values.min(), values.max()) if values.size else (np.inf, -np.inf)
    categories = tuple(distinct.tolist()) if few else ()
    whole = not any((column > np.floor(column)).any() for column, _ in measured)
    return Extent(float(low), float(high), quantities, categories, whole)


def scale_of(
    axis: Axis, extent: Extent, fits: Callable[[Scale], bool] = lambda scale: True
) -> Scale:
    """The scale with the most default labels, up to about five, for which `fits` holds."""
    for wanted in range(_LABELS, 1, -1):
        scale = _scale(axis, extent, wanted)
        if fits(scale):
            break
    return scale


def _scale(axis: Axis, extent: Extent, wanted: int) -> Scale:
    def allowed(values: Sequence[float]) -> tuple[float, ...]:
        return tuple(value for value in values if value > 0 or not axis.log)

    low, high = _widened(
        min(extent.low, *allowed(axis.include), np.inf),
        max(extent.high, *allowed(axis.include), -np.inf),
        axis.log,
    )
    format = axis.ticks.format or next((q.format for q in extent.quantities if q.format), "%9.0g")

    def values_of(ticks: Ticks, categories: Sequence[float] = ()) -> tuple[float, ...]:
        if ticks.ends:
            chosen: Sequence[float] = (extent.low, extent.high) if extent.low < np.inf else ()
        elif ticks.values is not None:
            chosen = ticks.values
        elif categories and ticks.count is None:
            chosen = categories
        elif axis.log:
            chosen = log_ticks(low, high, ticks.count or wanted)
        elif parse_format(format).is_date:
            chosen = calendar_ticks(low, high, ticks.count or wanted, parse_format(format).kind)
        else:
            chosen = round_ticks(low, high, ticks.count or wanted, extent.whole and not ticks.count)
        return allowed(sorted({*chosen, *ticks.added}))

    ticks = axis.ticks
    named = bool(extent.categories) if ticks.value_labels is None else ticks.value_labels
    named = named and not (ticks.format and ticks.value_labels is None)
    major = values_of(ticks, extent.categories if named else ())
    texts = dict(zip(major, _number_texts(major, format, ticks.format is not None), strict=True))
    texts |= (_value_labels(extent.quantities) if named else {}) | dict(ticks.texts)
    extra, minor = (
        values_of(own) + _between(major, own.parts) for own in (axis.extra_ticks, axis.minor_ticks)
    )
    if named and len(extent.categories) > 1 and not axis.log:
        # Categories look better away from the edges.
        margin = min(np.diff(extent.categories)) / 4
        low, high = (
            min(low, extent.categories[0] - margin),
            max(high, extent.categories[-1] + margin),
        )
    titles = {quantity.title for quantity in extent.quantities} - {""}
    default_title = tuple(titles) if len(titles) == 1 else ()
    scale = Scale(
        axis,
        min(low, low, *major, *extra, *minor),
        max(high, high, *major, *extra, *minor),
        tuple((value, texts[value] if ticks.labelled else "") for value in major),
        extra,
        minor,
        default_title,
    )
    return scale if axis.title.lines is None else replace(scale, title=axis.title.lines)


def _between(major: Sequence[float], parts: int) -> tuple[float, ...]:
    return tuple(a + (b - a) * i / parts for a, b in pairwise(major) for i in range(1, parts))


def _widened(low: float, high: float, log: bool) -> tuple[float, float]:
    """A range of some length, also for no value or one."""
    if low > high:
        return (1, 10) if log else (0, 1)
    if high - low > max(1e-13 * abs(high), 1e-300):
        return low, high
    step = max(1, 1e-6 * abs(high))
    return (low / 2, high * 2) if log else (low - step, high + step)


def _value_labels(quantities: Sequence[Quantity]) -> dict[float, str]:
    return dict(next((q.value_labels for q in quantities if q.value_labels), ()))


def _number_texts(values: Sequence[float], format: str, insisted: bool) -> list[str]:
    """A variable's own format is passed over where it would round a label."""
    texts = [format_value(value, format).strip() for value in values]
    spec = parse_format(format)
    if insisted or spec.is_date:
        return texts
    plain = [
        text.replace(".", "").replace(",", ".") if spec.decimal_comma else text for text in texts
    ]
    exact = spec.kind in "efg" and all(
        "e" not in text and abs(float(text.replace(",", "")) - value) <= 1e-14 * abs(value)
        for text, value in zip(plain, values, strict=True)
    )
    if exact:
        return texts
    commas = spec.commas or max(map(abs, values)) >= 1e6
    return [_full_text(value, commas) for value in values]


def _full_text(value: float, commas: bool) -> str:
    if value and not 1e-5 <= abs(value) < 1e13:
        return f"{value:.13g}"
    # Values such as the least of a float variable would otherwise show their rounding error.
    short = float(f"{value:.7g}")
    value = short if float(np.float32(short)) == value else value
    return (
        format_value(value, "%21.0gc").strip() if commas and value % 1 == 0 else general(value, 16)
    )
