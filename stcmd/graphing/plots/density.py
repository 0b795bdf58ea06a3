"""The plot type kdensity."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.smoothing.density import default_bandwidth, kernel_density
from stcmd.engines.smoothing.kernels import KERNELS
from stcmd.graphing.plots.plot import MOST_POINTS, RANGE, Built, Plot, plot_type
from stcmd.graphing.plots.smooth import KERNEL
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import integer, raw, real
from stcmd.output.graphs.model import Layer, Quantity

DENSITY_WEIGHTS = ("fweight", "aweight")
DENSITY_OPTIONS = [
    Option("Kernel", "the kernel", KERNEL, default="epanechnikov"),
    Option("BWidth", "the bandwidth; the default is Silverman's rule", real(0, exclusive=True)),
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
    return options["bwidth"] or (default_bandwidth(moments) if moments.count > 1 else 0)


def estimate(moments: Moments, grid: Array, options: Mapping[str, Any]) -> Array:
    """The density by DENSITY_OPTIONS; NaN if the sample is too small or constant to give one."""
    bandwidth = density_bandwidth(moments, options)
    if not (bandwidth and moments.count):
        return np.full(len(grid), np.nan)
    return kernel_density(moments, grid, bandwidth, KERNELS[options["kernel"]])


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
    varlist=Varlist(1, 1, numeric=True),
    weights=DENSITY_WEIGHTS,
    options=[
        *DENSITY_OPTIONS,
        RANGE,
        Option("n", "", integer(2, MOST_POINTS), default=300),
        Option("area", "", real(0), default=1),
        Option("boundary", ""),
    ],
)
