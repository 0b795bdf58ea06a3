"""histogram."""

from stcmd.data.formats import general
from stcmd.errors import no_observations
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, show_plots
from stcmd.graphing.options.overall import DESTINATION, OVERALL
from stcmd.graphing.options.rules import option_check
from stcmd.graphing.options.styles import LAYER
from stcmd.graphing.plots.density import NORMAL_OPTIONS
from stcmd.graphing.plots.histogram import BAR_OPTIONS, histogram_bars, histogram_bins
from stcmd.graphing.plots.plot import BY, Plot
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import raw
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph


@command(
    "HISTogram",
    "Draw a histogram",
    varlist=Varlist(1, 1, numeric=True, time_series=True),
    qualifiers="if in",
    weights=("fweight",),
    options=[
        *BAR_OPTIONS,
        Option("ADDLabels", "write each bar's height above it"),
        Option("ADDLABOPts", "the look of those labels", raw("options")),
        *NORMAL_OPTIONS,
        Option("KDENsity", "add a kernel density estimate"),
        Option("KDENOPts", "its kernel(), bwidth() and look", raw("options")),
        ADDPLOT,
        BY,
    ],
    other_options=True,
    check=option_check("HISTogram", LAYER, OVERALL, DESTINATION),
    notes=f"A bin holds its left edge, and the last one its right edge too. {TWOWAY_OPTIONS_NOTE}",
    examples=[
        "sysuse auto\nhistogram mpg, frequency normal",
        "sysuse auto\nhistogram rep78, discrete percent by(foreign)",
    ],
)
def histogram(workspace: Workspace, call: Call) -> None:
    bins = histogram_bins(Plot(call))
    if bins is None:
        raise no_observations()
    if call.options["by"] is None:
        start = bins.left + bins.width / 2 * call.options["discrete"]
        count = "" if call.options["discrete"] else f"bin={bins.count}, "
        workspace.out.line(f"({count}start={general(start, 10)}, width={general(bins.width, 10)})")
    show_plots(
        call, histogram_bars, Graph.of([], legend=None if call.options["addplot"] else False)
    )
