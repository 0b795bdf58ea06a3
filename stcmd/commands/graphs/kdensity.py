"""kdensity, and the plot type of that name."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.variable import ALL_ROWS, Variable
from stcmd.engines.smoothing.density import normal_density
from stcmd.errors import StataError, no_observations
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, show
from stcmd.graphing.options.overall import DESTINATION, OVERALL
from stcmd.graphing.options.rules import option_check
from stcmd.graphing.options.styles import LAYER, styled
from stcmd.graphing.plots.density import (
    DENSITY_OPTIONS,
    DENSITY_WEIGHTS,
    NORMAL_OPTIONS,
    curve,
    density_bandwidth,
    estimate,
    kernel_name,
    plotted_moments,
)
from stcmd.graphing.plots.plot import Plot
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import NEWVARS, VARNAME, integer, not_allowed
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph


@command(
    "kdensity",
    "Estimate and draw a kernel density",
    varlist=Varlist(1, 1, numeric=True, time_series=True),
    qualifiers="if in",
    weights=DENSITY_WEIGHTS,
    options=[
        *DENSITY_OPTIONS,
        Option("Generate", "store the points and the density; with at(), the density", NEWVARS),
        Option("n", "the number of points; the default is 50, the most _N", integer(2)),
        Option("at", "estimate at the values of this variable", VARNAME),
        Option("noGRaph", "draw nothing"),
        *NORMAL_OPTIONS,
        ADDPLOT,
    ],
    other_options=True,
    check=option_check("kdensity", LAYER, OVERALL, DESTINATION),
    notes="The default bandwidth is 0.9 min(sd, IQR/1.349) / n^(1/5), and the points reach one "
    f"bandwidth beyond the data. {TWOWAY_OPTIONS_NOTE}",
    stores={
        "r(bwidth)": "the bandwidth",
        "r(n)": "the number of points",
        "r(scale)": "the distance between them",
        "r(kernel)": "the kernel's name",
    },
    examples=["sysuse auto\nkdensity mpg, normal"],
)
def kdensity(workspace: Workspace, call: Call) -> None:
    plot, options = Plot(call), call.options
    moments = plotted_moments(plot)
    if not moments.count:
        raise no_observations()
    bandwidth = density_bandwidth(moments, options)
    if not bandwidth:
        hint = f"{call.varlist[0]} does not vary, so there is no default bandwidth; give bwidth()"
        raise StataError(2001, "insufficient observations", hint)
    grid = _grid(plot, moments.smallest - bandwidth, moments.largest + bandwidth)
    density = estimate(moments, grid, options)
    if options["generate"]:
        _generate(workspace, call, grid, density)
    order = np.argsort(grid)[: np.count_nonzero(~np.isnan(grid))]
    grid, density = grid[order], density[order]
    step = np.ptp(grid) / (len(grid) - 1) if len(grid) > 1 else np.nan
    stored = {"scale": step, "n": len(grid), "bwidth": bandwidth, "kernel": kernel_name(options)}
    workspace.r = Results(stored)
    if options["nograph"]:
        if call.other_options:
            raise not_allowed(call.other_options[0], call.command.options)
        return
    layers, others = plot.styled(curve(plot, grid, density, "Kernel density estimate"))
    if options["normal"] or options["normopts"]:
        normal = curve(plot, grid, normal_density(moments, grid), "Normal density")
        layers.append(styled(workspace, normal, options["normopts"]))
    width = f"{bandwidth:.4f}" if 1e-3 <= bandwidth < 1e7 else f"{bandwidth:.4g}"
    note = f"kernel = {kernel_name(options)}, bandwidth = {width}"
    show(workspace, Graph.of(layers, "Kernel density estimate", note), others, options["addplot"])


def _grid(plot: Plot, low: float, high: float) -> Array:
    options, nobs = plot.call.options, plot.workspace.data.nobs
    if options["at"] and options["n"]:
        raise StataError(198, "may not specify both the at() and n() options")
    if options["at"]:
        return plot.column(options["at"], ALL_ROWS)
    if (options["n"] or 0) > nobs:
        plot.workspace.out.line(f"(n() set to {nobs})")
    return np.linspace(low, high, min(options["n"] or 50, nobs))


def _generate(workspace: Workspace, call: Call, grid: Array, density: Array) -> None:
    data, names = workspace.data, call.options["generate"]
    if len(names) not in ((1, 2) if call.options["at"] else (2,)):
        hint = "it takes two new names, or with at() one"
        raise StataError(198, "option generate() incorrectly specified", hint)
    title = data[call.varlist[0]].title
    columns = [(grid, title), (density, f"Density: {title}")][-len(names) :]
    for name, (values, label) in zip(names, columns, strict=True):
        padded = np.pad(values, (0, data.nobs - len(values)), constant_values=np.nan)
        data.add(Variable.of(name, padded, "double", label))
