"""twoway, scatter and line."""

from functools import partial

from stcmd.graphing.compose import deliver, with_options, with_plots
from stcmd.graphing.options.overall import DESTINATION, OVERALL
from stcmd.graphing.options.rules import check_options, documented
from stcmd.graphing.options.styles import LAYER, MARKER_LABELS
from stcmd.graphing.plots.data import SORT
from stcmd.graphing.plots.fitted import BAND_OPTIONS, STDF
from stcmd.graphing.plots.pairs import HEAD_OPTIONS
from stcmd.graphing.plots.plot import BY, RANGE
from stcmd.graphing.plots.plot_list import parse_plots, typed_plots
from stcmd.language.binding import Call, check_syntax
from stcmd.language.command import command
from stcmd.language.declaration import Form
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph

_RULES = [*LAYER, *OVERALL, *DESTINATION, *HEAD_OPTIONS]
_NOTES = """\
Each plot has its own if, in, weight and options. Plots stand in parentheses or between ||.

scatter, line, connected, area, bar, spike, dropline, dot: yvars xvar
rarea, rcap, rbar, rspike, rline, rconnected, rscatter, rcapsym: y1 y2 xvar
lfit, qfit, fpfit, lfitci, qfitci, fpfitci: yvar xvar
mband, mspline: yvar xvar, with bands()
lpoly, lpolyci: yvar xvar, with the smoothing options of lpoly
lowess: yvar xvar, with the smoothing options of lowess
histogram, kdensity: varname, with the options of those commands that shape the estimate
tsline: yvars; tsrline: y1 y2
pcspike, pcarrow, pcbarrow: y1 x1 y2 x2; pci, pcarrowi: the same as numbers
function: y = f(x), with dropline()
scatteri: y x ["text"] ...

A purely cosmetic option that stcmd lacks is named on standard error, and the graph is drawn \
without it."""
_SEE_TWOWAY = "More plots may follow after ||. The options are those of `help twoway`."


def _check(rest: str, first: str = "") -> None:
    for kind, arguments in typed_plots(first + rest):
        declared = [*kind.syntax.options, *MARKER_LABELS]
        check_options(check_syntax(kind.syntax, arguments).options, declared, _RULES)


def _draw(workspace: Workspace, text: str) -> None:
    workspace.r = Results({**workspace.r.values, "warnings": ""})  # each plot adds its own
    graph, options = with_plots(workspace, Graph.of([]), parse_plots(workspace, text))
    deliver(workspace, *with_options(workspace, graph, options))


@command(
    "TWoway",
    "Draw plots of y against x over one pair of axes",
    usage="(plot) [(plot) ...] [if] [in]",
    form=Form.RAW,
    check=_check,
    options=[
        *documented(OVERALL, DESTINATION),
        BY,
        *documented(LAYER),
        *MARKER_LABELS,
        SORT,
        RANGE,
        *BAND_OPTIONS,
        STDF,
    ],
    notes=_NOTES,
    examples=[
        "sysuse auto\ntwoway (lfitci mpg weight) (scatter mpg weight), by(foreign)",
        "sysuse motorcycle\ntwoway scatter accel time, mcolor(%40) || lpoly accel time, degree(1)",
        'twoway function y = normalden(x), range(-4 4) xline(-1.96 1.96) ytitle("Density")',
    ],
)
@command(
    "GRaph TWoway",
    "The same as twoway",
    usage="(plot) [(plot) ...] [if] [in]",
    form=Form.RAW,
    check=_check,
    examples=["sysuse auto\ngraph twoway (scatter mpg weight) (qfit mpg weight)"],
)
def twoway(workspace: Workspace, call: Call) -> None:
    _draw(workspace, call.rest)


@command(
    "SCatter",
    "Draw a scatterplot",
    usage="yvars xvar [if] [in] [weight] [, options]",
    form=Form.RAW,
    check=partial(_check, first="scatter "),
    notes=f"Weights set the areas of the markers. {_SEE_TWOWAY}",
    examples=["sysuse auto\nscatter mpg weight if foreign, mlabel(make) || lfit mpg weight"],
)
def scatter(workspace: Workspace, call: Call) -> None:
    _draw(workspace, "scatter " + call.rest)


@command(
    "line",
    "Draw a line plot",
    usage="yvars xvar [if] [in] [, options]",
    form=Form.RAW,
    check=partial(_check, first="line "),
    notes=f"Points are joined in the order of the data unless you add `sort`. {_SEE_TWOWAY}",
    examples=["sysuse motorcycle\nline accel time, sort lpattern(dash)"],
)
def line(workspace: Workspace, call: Call) -> None:
    _draw(workspace, "line " + call.rest)


@command(
    "tsline",
    "Draw variables against the time of tsset",
    usage="yvars [if] [in] [, options]",
    form=Form.RAW,
    check=partial(_check, first="tsline "),
    notes=f"tlabel(), tline() and their kin take dates such as 2001q1 or 01jan2001. {_SEE_TWOWAY}",
    examples=["sysuse auto\ngenerate t = _n\ntsset t, monthly\ntsline mpg, tline(1962m1)"],
)
@command(
    "tsrline",
    "Draw two variables against time as a range",
    usage="y1 y2 [if] [in] [, options]",
    form=Form.RAW,
    check=partial(_check, first="tsrline "),
    examples=["sysuse auto\ngenerate t = _n\ntsset t\ntsrline mpg turn"],
)
def tsline(workspace: Workspace, call: Call) -> None:
    _draw(workspace, f"{call.command.name} {call.rest}")
