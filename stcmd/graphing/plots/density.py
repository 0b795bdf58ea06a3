"""The plot type kdensity."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.smoothing.density import default_bandwidth, kernel_density
from stcmd.engines.smoothing.kernels import KERNELS
from stcmd.errors import StataError
from stcmd.graphing.plots.plot import MOST_POINTS, RANGE, Built, Plot, plot_type
from stcmd.graphing.plots.smooth import KERNEL, KERNEL_NAMES
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import integer, one_of, raw, real
from stcmd.output.graphs.model import Layer, Quantity

DENSITY_WEIGHTS = ("fweight", "aweight")
_KERNEL_FLAGS = [
    Option(spelling, f"the older form of kernel({spelling.lower()})") for spelling in KERNEL_NAMES
]
DENSITY_OPTIONS: list[Option] = [
    Option("Kernel", "the kernel", KERNEL, default="epanechnikov"),
    Option("BWidth", "the bandwidth; the default is Silverman's rule", real(0, exclusive=True)),
    Option("Width", "the older name of bwidth()", real(0, exclusive=True)),
    *_KERNEL_FLAGS,
]
NORMAL_OPTIONS = [
    Option("NORmal", "add the normal density with the same mean and standard deviation"),
    Option("NORMOPts", "the look of that curve", raw("options")),
]


def plotted_moments(plot: Plot) -> Moments:
    sample = plot.sample(plot.call.varlist)
    values = plot.column(plot.call.varlist[0], sample.rows)
    return Moments(values, sample.weights, sample.weight_kind == "fweight")


def density_bandwidth(moments: Moments, options: Mapping[str, Any]) -> float:
    if given := one_of(options, "bwidth", "width"):
        return options[given]
    return default_bandwidth(moments) if moments.count > 1 else 0


def kernel_name(options: Mapping[str, Any]) -> str:
    bare = one_of(options, *(flag.name for flag in _KERNEL_FLAGS))
    if bare and options["kernel"] not in (bare, "epanechnikov"):
        raise StataError(198, f"options kernel() and {bare} may not be combined")
    return bare or options["kernel"]


def estimate(moments: Moments, grid: Array, options: Mapping[str, Any]) -> Array:
    """The density by DENSITY_OPTIONS; NaN if the sample is too small or constant to give one."""
    bandwidth = density_bandwidth(moments, options)
    if not (bandwidth and moments.count):
        return np.full(len(grid), np.nan)
    return kernel_density(moments, grid, bandwidth, KERNELS[kernel_name(options)])


def curve(plot: Plot, grid: Array, density: Array, label: str) -> Layer:
    x_is = replace(plot.quantity(plot.call.varlist[0]), value_labels=())
    return Layer("line", grid, density, label, x_is=x_is, y_is=Quantity("Density"))


def _density_plot(plot: Plot) -> Built:
    moments, options = plotted_moments(plot), plot.call.options
    beyond = density_bandwidth(moments, options) * options["boundary"]
    grid = plot.grid(moments.smallest - beyond, moments.largest + beyond)
    density = options["area"] * estimate(moments, grid, options)
    return plot.styled(curve(plot, grid, density, f"kdensity {plot.call.varlist[0]}"))


DENSITY_PLOT = plot_type(
    "kdensity",
    _density_plot,
    varlist=Varlist(1, 1, numeric=True, time_series=True),
    weights=DENSITY_WEIGHTS,
    options=[
        *DENSITY_OPTIONS,
        RANGE,
        Option("n", "", integer(2, MOST_POINTS), default=300),
        Option("area", "", real(0), default=1),
        Option("boundary", ""),
    ],
)
