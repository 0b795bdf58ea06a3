"""rdplot."""

from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.commands.discontinuities.package import (
    COMMON,
    NEEDS_EXTRA,
    SYNTAX,
    Design,
    by_side,
    sides,
)
from stcmd.commands.discontinuities.tables import side_row, sides_table
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.graphing.compose import show
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import choice, raw, real
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import BAND_PEN, Graph, Guide, Layer, Style

_SELECTORS = [kind + way for kind in ("es", "qs") for way in ("", "pr", "mv", "mvpr")]
_BIN_COLUMNS = ["N", "min_bin", "max_bin", "mean_bin", "mean_x", "mean_y", "se_y", "ci_l", "ci_r"]


@command(
    "rdplot",
    "Draw means in bins, and a polynomial on each side of a cutoff",
    SYNTAX,
    options=[
        *COMMON,
        Option("nbins", "the numbers of bins", sides(whole=True)),
        Option("binselect", "how they are chosen; the default is esmv", choice(*_SELECTORS)),
        Option("scale", "multiply the chosen numbers by this", sides()),
        Option("support", "the range that the bins cover", sides("")),
        Option("h", "fit the polynomials within this distance", sides()),
        Option("covs_eval", "where the covariates are held", choice("mean", "0"), "mean"),
        Option("ci", "add each bin's confidence interval, at this level", real(10, 99.99)),
        Option("shade", "draw those as a band"),
        Option("hide", "draw nothing"),
        Option("genvars", "save each observation's bin and fit as rdplot_*"),
        Option("graph_options", "options of twoway", raw("options"), ""),
    ],
    notes=f"{NEEDS_EXTRA} The default polynomial is a quartic over all the data, so its gap at the "
    "cutoff is no estimate of the effect; rdrobust gives that.",
    stores={
        "e(N_l), e(N_r), e(c)": "observations on each side, and the cutoff",
        "e(J_star_l), e(J_star_r)": "the numbers of bins",
        "e(coef_l), e(coef_r)": "the polynomials, in powers of the distance from the cutoff",
    },
    examples=["sysuse auto\nrdplot mpg weight, c(3000) p(1)"],
)
def rdplot(workspace: Workspace, call: Call) -> None:
    options = call.options
    if options["shade"] and not options["ci"]:
        raise StataError(198, "option shade requires option ci()")
    design = Design.of(call)
    held = "mean" if options["covs_eval"] == "mean" else 0
    found = design.run("rdplot", hide=True, ci=options["ci"] or 95, covs_eval=held)
    rows = {"Number of obs": (found.N, 0), "Eff. Number of obs": (found.N_h, 0)}
    rows |= {"Order of fit (p)": ([found.p] * 2, 0), "BW poly. fit (h)": (found.h, 3)}
    table = sides_table(f"RD Plot with {found.binselect}.", found, rows, {"Kernel": found.kernel})
    table.add("Outcome: {}. Running variable: {}.".format(*call.varlist))
    table.rule(42)
    for label, pair, decimals in (
        ("Bins selected", found.J, 0),
        ("Average bin length", found.bin_avg, 3),
        ("Median bin length", found.bin_med, 3),
        ("IMSE-optimal bins", found.J_IMSE, 0),
        ("Mimicking Var.", found.J_MV, 0),
        ("Implied scale", found.rscale, 3),
    ):
        table.add(*side_row(label, pair, decimals))
    table.rule(42)
    workspace.out.table(table)
    stored: dict[str, Stored] = {
        **by_side("J_star", found.J),
        "binselect": options["binselect"] or "esmv",
    }
    for name, column in zip(("coef_l", "coef_r"), np.asarray(found.coef, float).T, strict=True):
        stored[name] = Matrix.of(column[:, None])
    bins = {name: found.vars_bins[f"rdplot_{name}"].to_numpy(float) for name in _BIN_COLUMNS}
    if options["genvars"]:
        _generate(design, found, bins)
    if not options["hide"]:
        _draw(call, found, bins)
    design.post(found, stored)


def _generate(design: Design, found: Any, bins: dict[str, Any]) -> None:
    """The bins ascend and say how many rows they hold, which places each row."""
    data, x = design.call.workspace.data, design.arguments["x"]
    if bins["N"].sum() != len(x):
        raise StataError(498, "option genvars needs bins that cover all the observations")
    places = np.repeat(np.arange(len(bins["N"])), bins["N"].astype(int))[np.argsort(np.argsort(x))]
    right, on_left = x >= found.c, np.count_nonzero(bins["mean_x"] < found.c)
    columns = {"id": places - on_left + right, **{name: own[places] for name, own in bins.items()}}
    fits = np.polynomial.polynomial.polyval(x - found.c, np.asarray(found.coef, float))
    if not design.call.options["covs"]:
        inside = np.abs(x - found.c) <= np.where(right, found.h[1], found.h[0])
        columns["hat_y"] = np.where(inside, np.where(right, fits[1], fits[0]), np.nan)
    for name, values in columns.items():
        data.check_new_name(f"rdplot_{name}")
        column = np.full(data.nobs, np.nan)
        column[design.sample.rows] = values
        data.add(Variable.of(f"rdplot_{name}", column, "double"))


def _draw(call: Call, found: Any, bins: dict[str, Any]) -> None:
    workspace, options, centres = call.workspace, call.options, bins["mean_bin"]
    layers = []
    if options["ci"]:
        low, label = bins["ci_l"], f"{general(options['ci'])}% CI"
        kind: Any = "rarea" if options["shade"] else "rcap"
        layers.append(
            Layer(
                kind,
                centres,
                low,
                label,
                bins["ci_r"],
                Style(pen=BAND_PEN if options["shade"] else 1),
            )
        )
    means = Layer(
        "scatter", centres, bins["mean_y"], "Sample average within bin", style=Style(pen=1)
    )
    layers.append(means)
    xs, ys = (np.split(found.vars_poly[f"rdplot_{name}"].to_numpy(float), 2) for name in "xy")
    for x, y, keyed in zip(xs, ys, (True, False), strict=True):
        layers.append(
            Layer(
                "line", x, y, f"Polynomial fit of order {found.p}", style=Style(pen=2), keyed=keyed
            )
        )
    y_title, x_title = (workspace.data[name].title for name in call.varlist)
    graph = Graph.of(layers, "Regression function fit", "", x_title, y_title, True)
    graph = replace(graph, x=replace(graph.x, guides=(Guide(found.c),)))
    show(workspace, graph, options["graph_options"])
