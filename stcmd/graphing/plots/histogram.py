"""The plot type histogram."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.smoothing.density import Bins, bins_needed, default_bin_count, normal_density
from stcmd.errors import StataError
from stcmd.graphing.options.rules import typed_options
from stcmd.graphing.options.styles import LABEL_FORMAT, styled
from stcmd.graphing.plots.density import DENSITY_OPTIONS, curve, estimate
from stcmd.graphing.plots.plot import MOST_POINTS, Built, Plot, plot_type
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import integer, read_options, real
from stcmd.output.graphs.model import Color, Layer, Quantity, Style
from stcmd.output.graphs.schemes import BLACK

_HEIGHTS = ("density", "fraction", "frequency", "percent")
BAR_OPTIONS = [
    Option("Discrete", "one bar for each value"),
    Option("bin", "the number of bins", integer(1, MOST_POINTS)).also("bins"),
    Option("Width", "the width of the bins", real(0, exclusive=True)),
    Option("STart", "where the first bin starts; the default is the least value", real()),
    Option("DENsity", "scale the bars to an area of 1; the default"),
    Option("FRACtion", "scale the heights to sum to 1"),
    Option("FREQuency", "show counts"),
    Option("PERcent", "scale the heights to sum to 100"),
    Option("BINREScale", "with by(), work out the bins for each panel"),
    Option("gap", "narrow the bars by this percentage", real(0, 99.9), default=0),
]


def histogram_bins(plot: Plot) -> Bins | None:
    """The bins, which all the panels of by() share unless binrescale is given."""
    options, (name,) = plot.call.options, plot.call.varlist
    sample = (plot if options["binrescale"] else replace(plot, group=None)).sample([name])
    if options["bin"] and (options["width"] or options["discrete"]):
        other = "width()" if options["width"] else "discrete"
        raise StataError(198, f"options bin() and {other} may not be combined")
    if not sample.count:
        return None
    values = plot.column(name, sample.rows)
    start = values.min() if options["start"] is None else options["start"]
    # start(.1) is not above a float variable's .1 or .7, whichever way they were rounded.
    with np.errstate(over="ignore"):
        rounded, least = np.float32(start), np.float32(values.min())
    if start > values.min() and (rounded > least or np.isinf(rounded)):
        raise StataError(198, f"start() must be less than or equal to minimum of {name}")
    span, width = float(values.max() - start), options["width"]
    if options["discrete"]:
        steps = np.diff(np.unique(values))
        width = width or (float(steps.min()) if steps.size else 1)
    if width and span / width > MOST_POINTS:
        raise StataError(198, "too many bins", "give a greater width()")
    if options["discrete"]:
        bins = Bins(start - width / 2, width, round(span / width) + 1)
    elif width:
        bins = Bins(start, width, bins_needed(span, width))
    else:
        count = (options["bin"] or default_bin_count(sample.nobs)) if span > 0 else 1
        bins = Bins(start, span / count if span > 0 else 1, count)
    return bins


def histogram_bars(plot: Plot) -> Built:
    options, (name,) = plot.call.options, plot.call.varlist
    chosen = [height for height in _HEIGHTS if options[height]] or ["density"]
    if len(chosen) > 1:
        raise StataError(198, f"options {chosen[0]} and {chosen[1]} may not be combined")
    bins, sample = histogram_bins(plot) or Bins(0, 1, 1), plot.sample([name])
    moments = Moments(plot.column(name, sample.rows), sample.weights, frequencies=True)
    centres, totals = bins.tally(moments.values, sample.weights)
    height_sums = {"density": 1 / bins.width, "fraction": 1, "percent": 100}
    total = height_sums.get(chosen[0], moments.weight)
    x_is, y_is = plot.quantity(name), Quantity(chosen[0].capitalize())
    style = Style(bar_width=bins.width * (1 - options["gap"] / 100), fill_intensity=0.65)
    heights = totals * total / (moments.weight or 1)
    (bars,), others = plot.styled(
        Layer("bar", centres, heights, y_is.title, None, style, x_is, y_is)
    )
    if plot.call.command is HISTOGRAM_PLOT.syntax:
        return [bars], others
    return [bars, *_overlays(plot, bars, moments, total * bins.width)], others


def _overlays(plot: Plot, bars: Layer, moments: Moments, area: float) -> list[Layer]:
    """What the command can draw over its bars. The curves enclose the same area as they do."""
    options, workspace, layers = plot.call.options, plot.workspace, []
    turned = Style(horizontal=bars.style.horizontal, y_axis=bars.style.y_axis)
    reach = bars.style.bar_width / 2
    grid = np.linspace(bars.x[0] - reach, bars.x[-1] + reach, 300) if len(bars.x) else bars.x

    def add(label: str, density: Array, typed: str | list[TypedOption] | None) -> None:
        layer = replace(curve(plot, grid, area * density, label), style=turned, y_is=bars.y_is)
        layers.append(styled(workspace, layer, typed))

    if options["addlabels"] or options["addlabopts"]:
        looks: list[TypedOption] = []
        typed = typed_options(options["addlabopts"])
        format = read_options(typed, [LABEL_FORMAT.also("YVARFormat")], workspace, looks)[
            "mlabformat"
        ]
        texts = tuple(
            format_value(height, format or ("%12.0g" if height % 1 == 0 else "%9.4g")).strip()
            for height in bars.y
        )
        hour = 3 if turned.horizontal else 12
        look = replace(turned, symbol="i", label_position=hour, label_color=Color(BLACK))
        labels = replace(bars, kind="scatter", style=look, texts=texts, keyed=False)
        layers.append(styled(workspace, labels, looks))
    if options["normal"] or options["normopts"]:
        add("Normal density", normal_density(moments, grid), options["normopts"])
    if options["kdensity"] or options["kdenopts"]:
        looks = []
        own = read_options(typed_options(options["kdenopts"]), DENSITY_OPTIONS, workspace, looks)
        add("Kernel density", estimate(moments, grid, own), looks)
    return layers


HISTOGRAM_PLOT = plot_type(
    "HISTogram",
    histogram_bars,
    varlist=Varlist(1, 1, True, time_series=True),
    weights=("fweight",),
    options=BAR_OPTIONS,
)
