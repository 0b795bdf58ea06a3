"""corrgram, ac, pac and wntestq."""

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.commands.time_series.series import EXAMPLE, ONE_SERIES, read_series
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.variable import Variable
from stcmd.engines.descriptive.autocorrelation import (
    autocorrelations,
    partial_autocorrelations,
    portmanteau,
)
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.graphing.compose import ADDPLOT, show
from stcmd.graphing.options.styles import take_style
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import LEVEL, NEWVAR, integer
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import BAND_PEN, Graph, Layer, Style
from stcmd.output.layouts.named_rows import cells
from stcmd.output.text import Table, result

_LAGS = Option(
    "LAgs", "how many; the default is half the observations less 2, up to 40", integer(1)
).also("Lags")


def _read(call: Call) -> tuple[Array, int, int]:
    """The series, its number of values, and the number of lags."""
    series = read_series(call)
    count = int(np.count_nonzero(~np.isnan(series)))
    lags = call[_LAGS] or min(count // 2 - 2, 40)
    if not 0 < lags < count:
        raise StataError(498, "lags() too large; must be less than the number of observations")
    return series, count, lags


def _bar(correlation: float) -> str:
    length = min(int(8 * abs(np.nan_to_num(correlation))), 8)
    return (
        ("-" * length * int(correlation < 0)).rjust(8)
        + "|"
        + ("-" * length * int(correlation > 0)).ljust(8)
    )


@command(
    "corrgram",
    "List the autocorrelations of a series",
    ONE_SERIES,
    options=[_LAGS, Option("noPLot", "leave out the bars")],
    stores={"r(AC), r(PAC), r(Q)": "the columns; also as r(ac#), r(pac#) and r(q#)"},
    examples=[EXAMPLE + "corrgram accel, lags(5)"],
)
def corrgram(workspace: Workspace, call: Call) -> None:
    series, count, lags = _read(call)
    total, partial = autocorrelations(series, lags), partial_autocorrelations(series, lags)
    q, table, plotted = portmanteau(total, count), Table(), not call.options["noplot"]
    table.add()
    if plotted:
        table.add(" " * 41, " -1       0       1" * 2)
    table.add(
        " LAG       AC       PAC      Q     Prob>Q",
        "  [Autocorrelation]  [Partial autocor]" * plotted,
    )
    table.rule(79 if plotted else 41)
    for lag, (ac, pac, statistic) in enumerate(zip(total, partial, q, strict=True), 1):
        numbers = cells((ac, pac), "%7.4f", 9) + cells([statistic], "%7.0g", 9)
        numbers += cells([upper_tail(statistic, lag, None)], "%6.4f", 8)
        table.add(f"{lag:<6}", result(numbers + f"  {_bar(ac)}  {_bar(pac)}" * plotted))
    workspace.out.table(table)
    stored: dict[str, Stored] = {"lags": lags}
    for name, values in (("ac", total), ("pac", partial), ("q", q)):
        stored |= {f"{name}{lag}": value for lag, value in enumerate(values, 1)}
        stored[name.upper()] = Matrix.of(values)
    workspace.r = Results(stored)


_PLOT: Syntax = {
    **ONE_SERIES,
    "options": [
        _LAGS,
        Option("GENerate", "store them, from the first observation on", NEWVAR),
        Option("noGRaph", "draw nothing"),
        LEVEL,
        ADDPLOT,
    ],
    "other_options": True,
}


@command(
    "ac", "Plot autocorrelations, with Bartlett's band", _PLOT, examples=[EXAMPLE + "ac accel"]
)
@command("pac", "Plot partial autocorrelations", _PLOT, examples=[EXAMPLE + "pac accel, lags(9)"])
def plot(workspace: Workspace, call: Call) -> None:
    (series, count, lags), name = _read(call), call.varlist[0]
    if call.command.name == "ac":
        values, title = autocorrelations(series, lags), f"Autocorrelations of {name}"
        variances = (1 + 2 * np.append(0, np.cumsum(values**2)[:-1])) / count
        note = f"Bartlett's formula for MA(q) {general(call.level)}% confidence bands"
    else:
        values, title = (
            partial_autocorrelations(series, lags),
            f"Partial autocorrelations of {name}",
        )
        variances = np.full(lags, 1 / count)
        note = f"{general(call.level)}% confidence bands [se = 1/sqrt(n)]"
    if new := call.options["generate"]:
        padded = np.pad(values, (0, workspace.data.nobs - lags), constant_values=np.nan)
        workspace.data.add(Variable.of(new, padded, "double", title))
    if not call.options["nograph"]:
        x, reach = np.arange(1.0, lags + 1), special.ndtri(0.5 + call.level / 200) * variances**0.5
        band = Layer("rarea", x, -reach, "", reach, Style(pen=BAND_PEN))
        spikes, others = take_style(workspace, Layer("dropline", x, values), call.other_options)
        graph = Graph.of([band, spikes], note=note, x_title="Lag", y_title=title, legend=False)
        show(workspace, graph, others, call[ADDPLOT])


@command(
    "wntestq",
    "Portmanteau test that a series is white noise",
    ONE_SERIES,
    options=[_LAGS],
    stores={"r(stat), r(df), r(p)": "the test"},
    examples=[EXAMPLE + "wntestq accel"],
)
def wntestq(workspace: Workspace, call: Call) -> None:
    series, count, lags = _read(call)
    q = float(portmanteau(autocorrelations(series, lags), count)[-1])
    p, out = upper_tail(q, lags, None), workspace.out
    for line in ("", "Portmanteau test for white noise", "-" * 39):
        out.line(line)
    out.line(" Portmanteau (Q) statistic = ", result(f"{q:10.4f}"))
    out.line(f" Prob > chi2({lags})".ljust(27) + "= ", result(f"{p:10.4f}"))
    workspace.r = Results({"p": p, "df": lags, "stat": q})
