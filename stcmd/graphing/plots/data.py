"""The plots that draw observations as they are, and those of typed points or a formula."""

from dataclasses import replace
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import sort_order
from stcmd.data.missing import missing_to_nan
from stcmd.data.time_series import Timing
from stcmd.data.variable import ALL_ROWS, Variable
from stcmd.errors import StataError
from stcmd.graphing.options.styles import share_of, take_style
from stcmd.graphing.options.suitability import MARKED_KINDS
from stcmd.graphing.options.words import is_quoted, words
from stcmd.graphing.plots.plot import MOST_POINTS, RANGE, Builder, Built, Plot, plot_type
from stcmd.language.declaration import Option, Varlist
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.evaluator import Scope
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import NUMLIST, VARLIST, integer
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import BAND_PEN, Kind, Layer, Quantity, Style

SORT = Option("sort", "join the points in the order of x, or of these variables", VARLIST, bare=[])


def _rows(plot: Plot) -> tuple[Array, Array | None]:
    """The observations in drawing order, and their weights."""
    sample, keys = plot.sample(), plot.call.options["sort"]
    rows, weights = np.flatnonzero(sample.mask), sample.weights
    if keys is None:
        return rows, weights
    variables = (plot.workspace.data[name] for name in keys or plot.call.varlist[-1:])
    order = sort_order([replace(variable, values=variable.values[rows]) for variable in variables])
    return rows[order], None if weights is None else weights[order]


def _values(kind: Kind, plot: Plot) -> Built:
    *responses, regressor = plot.call.varlist
    rows, weights = _rows(plot)
    x, x_is = plot.column(regressor, rows), plot.quantity(regressor)
    layers = []
    for place, name in enumerate(responses):
        y_is, options = plot.quantity(name), plot.call.other_options
        layer = Layer(kind, x, plot.column(name, rows), y_is.title, x_is=x_is, y_is=y_is)
        own = share_of(options, place, len(responses))
        layer = replace(layer, weights=weights, style=_default_style(kind, plot))
        layer, others = take_style(plot.workspace, layer, own, rows)
        if weights is not None and layer.kind not in MARKED_KINDS:
            hint = f"weights set the size of markers, and {layer.kind} plots have none"
            raise StataError(101, "weights not allowed", hint)
        layers.append(layer)
    return layers, others


def _default_style(kind: Kind, plot: Plot) -> Style:
    """The label of a bar or spike stands beyond its end."""
    turned = any(abbreviates(option.name, "HORizontal") for option in plot.call.other_options)
    return Style(label_position=12) if kind in ("bar", "spike") and not turned else Style()


def _ranges(kind: Kind, plot: Plot) -> Built:
    rows, _ = _rows(plot)
    first, second, x = (plot.column(name, rows) for name in plot.call.varlist)
    first_is, second_is, x_is = map(plot.quantity, plot.call.varlist)
    label = f"{first_is.title}/{second_is.title}"
    y_is = Quantity(format=first_is.format)
    return plot.styled(Layer(kind, x, first, label, second, x_is=x_is, y_is=y_is))


def _marked_ranges(kind: Kind | None, plot: Plot) -> Built:
    """Markers at both ends, over the lines of this kind."""
    (both,), others = _ranges("connected", plot)
    assert both.y2 is not None
    x, y = np.tile(both.x, 2), np.append(both.y, both.y2)
    markers = replace(both, kind="scatter", x=x, y=y, y2=None, keyed=kind is None)
    markers = replace(markers, style=replace(both.style, connect="none"))
    return [markers] if kind is None else [replace(both, kind=kind), markers], others


def _medians(smooth: bool, plot: Plot) -> Built:
    """The medians of y and x in bands of equal width, joined by lines or by a cubic spline."""
    sample, options = plot.sample(plot.call.varlist), plot.call.options
    y, x = (plot.column(name, sample.rows) for name in plot.call.varlist)
    if count := sample.count:
        bands = options["bands"] or max(min(round(count**0.5), round(10 * np.log10(count))), 2)
        band = np.minimum(((x - x.min()) / (np.ptp(x) or 1) * bands).astype(int), bands - 1)
        y, x = (np.array([np.median(v[band == i]) for i in np.unique(band)]) for v in (y, x))
    if smooth and len(x) > 2:
        from scipy.interpolate import CubicSpline

        grid = np.interp(np.arange(0, len(x) - 0.999, 1 / options["n"]), np.arange(len(x)), x)
        x, y = grid, CubicSpline(x, y, bc_type="natural")(grid)
    y_is, x_is = map(plot.quantity, plot.call.varlist)
    label = "Median spline" if smooth else "Median bands"
    return plot.styled(Layer("line", x, y, label, x_is=x_is, y_is=y_is))


def _function(plot: Plot) -> Built:
    arguments = plot.call.arguments
    name, formula = (
        (arguments.main, arguments.assigned) if arguments.assigned else ("y", arguments.body)
    )
    if not formula:
        raise StataError(198, "invalid syntax", "write twoway function y = f(x)")
    x = plot.grid(0, 1)
    y = _evaluate(plot.workspace, formula, x)
    layers, others = plot.styled(Layer("line", x, y, name, x_is=Quantity("x"), y_is=Quantity(name)))
    curve = replace(layers[0], style=replace(layers[0].style, gaps=True))
    if not (at := plot.call.options["droplines"]):
        return [curve], others
    heights = _evaluate(plot.workspace, formula, np.array(at))
    return [curve, replace(curve, kind="spike", x=np.array(at), y=heights, keyed=False)], others


def _evaluate(workspace: Workspace, formula: str, x: Array) -> Array:
    data, workspace.data = workspace.data, Dataset([Variable.of("x", x, "double")])
    try:
        return missing_to_nan(numeric(evaluate_column(formula, Scope(workspace, ALL_ROWS))))
    finally:
        workspace.data = data


def typed_points(plot: Plot, hour: int = 3) -> Layer:
    """`y x [(clock)] ["text"]`, any number of times. `hour` is the default clock position."""
    if plot.call.arguments.condition or plot.call.arguments.range:
        raise StataError(101, "if and in not allowed", "typed points are no observations")
    numbers: list[float] = []
    texts: dict[int, str] = {}
    hours: dict[int, float] = {}
    for word in words(plot.call.arguments.body):
        point, number = len(numbers) // 2 - 1, parse_number(word.strip("()"))
        if is_quoted(word):
            texts[point] = unquote(word)
        elif number is None or (word.startswith("(") and number not in range(13)):
            raise StataError(198, f"invalid '{word}'", culprit=word)
        elif word.startswith("("):
            hours[point] = number
        else:
            numbers.append(number)
    if not numbers or len(numbers) % 2:
        raise StataError(198, "invalid syntax", "give pairs of y and x")
    y, x = missing_to_nan(np.array(numbers)).reshape(-1, 2).T
    positions = np.array([hours.get(i, hour) for i in range(len(x))], float)
    labels = tuple(texts.get(i, "") for i in range(len(x)))
    return Layer("scatter", x, y, "y", texts=labels, text_positions=positions)


def _scatter_typed(plot: Plot) -> Built:
    (layer,), others = plot.styled(typed_points(plot))
    positions = typed_points(plot, layer.style.label_position).text_positions
    return [replace(layer, text_positions=positions)], others


def _dots(plot: Plot) -> Built:
    """Markers on dotted lines that span the plot."""
    layers, others = _values("scatter", plot)
    x, values = layers[0].x, np.concatenate([[0], *(layer.y for layer in layers)])
    low, high = (np.full(len(x), end) for end in (np.nanmin(values), np.nanmax(values)))
    look = Style(pen=BAND_PEN, line_pattern=".", horizontal=layers[0].style.horizontal)
    lines = Layer("rspike", x, low, "", high, look, layers[0].x_is, layers[0].y_is, keyed=False)
    return [lines, *layers], others


def _over_time(build: Builder, plot: Plot) -> Built:
    """The plot with the time variable of tsset as its x, in that order."""
    time = Timing.of(plot.workspace.data).time
    if not time:
        raise StataError(111, "time variable not set, use tsset varname ...")
    call = replace(plot.call, varlist=[*plot.call.varlist, time])
    return build(replace(plot, call=replace(call, options={**call.options, "sort": []})))


_OF_VALUES: dict[str, Kind] = {
    "SCatter": "scatter", "LIne": "line", "CONnected": "connected", "area": "area", "bar": "bar",
    "spike": "spike", "dropline": "dropline",
}  # fmt: skip
_OF_RANGES: dict[str, Kind] = {
    "RArea": "rarea", "rbar": "rbar", "rcap": "rcap", "RSPike": "rspike", "RLine": "rline",
}  # fmt: skip
_OF_MARKED_RANGES: dict[str, Kind | None] = {
    "RCONnected": "rline", "RSCatter": None, "rcapsym": "rspike",
}  # fmt: skip
DATA_PLOTS = [
    *(
        plot_type(
            spelling,
            partial(_values, kind),
            varlist=Varlist(2, numeric=True, time_series=True),
            weights=("aweight", "fweight", "pweight") if kind in MARKED_KINDS else (),
            options=[SORT],
        )
        for spelling, kind in _OF_VALUES.items()
    ),
    *(
        plot_type(
            spelling,
            partial(_ranges, kind),
            varlist=Varlist(3, 3, True, time_series=True),
            options=[SORT],
        )
        for spelling, kind in _OF_RANGES.items()
    ),
    plot_type(
        "FUNCtion",
        _function,
        usage="[y =] f(x)",
        options=[
            RANGE,
            Option("n", "", integer(2, MOST_POINTS), default=300),
            Option("DROPLines", "", NUMLIST),
        ],
    ),
    *(
        plot_type(
            spelling,
            partial(_marked_ranges, kind),
            varlist=Varlist(3, 3, True, time_series=True),
            options=[SORT],
        )
        for spelling, kind in _OF_MARKED_RANGES.items()
    ),
    *(
        plot_type(
            spelling,
            partial(_medians, spelling == "mspline"),
            varlist=Varlist(2, 2, True, time_series=True),
            options=[SORT, Option("Bands", "", integer(1)), Option("n", "", integer(1, 1000), 10)],
        )
        for spelling in ("mband", "mspline")
    ),
    plot_type("scatteri", _scatter_typed, usage="y x"),
    plot_type("dot", _dots, varlist=Varlist(2, numeric=True, time_series=True), options=[SORT]),
    plot_type(
        "tsline",
        partial(_over_time, partial(_values, "line")),
        varlist=Varlist(1, numeric=True, time_series=True),
    ),
    plot_type(
        "tsrline",
        partial(_over_time, partial(_ranges, "rline")),
        varlist=Varlist(2, 2, True, time_series=True),
    ),
]
