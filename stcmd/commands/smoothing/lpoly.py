"""lpoly."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.graphing.plots.smooth import ERROR_OPTIONS, SMOOTH_OPTIONS, Smooth, smooth_sample
from stcmd.language.advice import advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import LEVEL, NEWVAR, NEWVARS, VARNAME, find_option, raw
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace

_OPTIONS = [
    *SMOOTH_OPTIONS,
    Option(
        "at",
        "smooth at every nonmissing value of this variable, whatever if and in say",
        VARNAME,
    ),
    Option("GENerate", "save the grid and the smooth; with at(), one name will do", NEWVARS),
    Option("se", "save the standard errors; needs generate() or at()", NEWVAR),
    Option("ci", "draw a confidence band"),
    LEVEL,
    *ERROR_OPTIONS,
    Option("noGRaph", "draw nothing"),
    Option("noSCatter", "leave the data out of the graph"),
    Option("LINEOPts", "the look of the smooth", raw("line_options"), repeatable=True),
    Option("CIOPts", "the look of the band", raw("area_options"), repeatable=True),
    Option("addplot", "more twoway plots to draw on the graph", raw("plots")),
]


def _check_options(rest: str) -> None:
    for typed in parse_arguments(rest).options:
        if find_option(typed, _OPTIONS) is None:
            from stcmd.commands.smoothing.picture import check_graph_option

            check_graph_option(typed, _OPTIONS)


@command(
    "lpoly",
    "Kernel-weighted local polynomial smoothing",
    usage="yvar xvar",
    varlist=Varlist(2, 2, numeric=True),
    qualifiers="if in",
    weights=["fweight", "aweight"],
    options=_OPTIONS,
    check=_check_options,
    other_options=True,
    notes="""Marker and marker-label options change the scatter, and twoway's options, except by(),
the whole graph. Without se(), any of pwidth(), var(), vce(), level() and ciopts() implies ci.

The default bandwidth comes from one polynomial in the raw powers of x, fitted to all the data.
When x lies far from zero, as years and dates do, those powers are nearly collinear and Stata drops
some, so adding a constant to x changes the bandwidth. stcmd gives Stata's value, with a note if it
is more than a quarter from the one with all powers, which center gives. Neither is proportional to
the units of x; that of unitfree is. If x has too few distinct values for the rule, r(bwidth) is
missing and the smooth is 0; give bwidth().

The smooth is missing where the kernel covers fewer than two observations.""",
    stores={
        "r(degree)": "degree of the polynomial",
        "r(ngrid)": "number of points that have a smooth",
        "r(N)": "number of observations",
        "r(bwidth)": "bandwidth; missing if it is a variable",
        "r(pwidth)": "pilot bandwidth, with se() or ci",
        "r(kernel)": "name of the kernel",
        "r(warnings)": "off_center, if center would give quite another bandwidth",
    },
    examples=[
        "sysuse motorcycle\nlpoly accel time, degree(3) kernel(epan2) ci",
        "sysuse motorcycle\nlpoly accel time, degree(1) at(time) generate(fit) se(se) nograph",
    ],
)
def lpoly(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    _check_options(call.rest)
    _check_new_names(options)
    implied = any(
        options[name] not in (None, []) for name in ("pwidth", "var", "level", "ciopts", "vce")
    )
    band = options["ci"] or bool(options["ciopts"]) or (implied and not options["se"])
    yvar, xvar = call.varlist
    sample = call.sample(call.varlist)
    smooth = smooth_sample(workspace, yvar, xvar, sample, options, band or bool(options["se"]))
    _save(data, smooth, options, data[yvar])
    workspace.r = Results(
        {
            "degree": smooth.degree,
            "ngrid": int(np.count_nonzero(~np.isnan(smooth.values))),
            "N": sample.nobs,
            "bwidth": smooth.bandwidth,
            **({} if smooth.pilot is None else {"pwidth": smooth.pilot}),
            "kernel": smooth.kernel,
        }
    )
    advise(workspace, smooth.advice, "r")
    if not options["nograph"]:
        from stcmd.commands.smoothing.picture import draw_smooth

        draw_smooth(workspace, call, sample, smooth, band)
    elif call.other_options or any(map(options.get, ("lineopts", "ciopts", "addplot"))):
        workspace.out.hint("note: with nograph, the options of the graph have no effect")


def _check_new_names(options: Mapping[str, Any]) -> None:
    names = options["generate"]
    if names is not None and len(names) not in ((1, 2) if options["at"] else (2,)):
        hint = "it takes names for the grid and the smooth; with at(), the smooth's will do"
        raise StataError(198, "option generate() incorrectly specified", hint)
    if options["se"] and not (names or options["at"]):
        raise StataError(198, "option se() requires generate() or at()")


def _save(data: Dataset, smooth: Smooth, options: Mapping[str, Any], response: Variable) -> None:
    grid_name, smooth_name = ([None, None] + (options["generate"] or []))[-2:]
    for name, values, label in (
        (grid_name, smooth.grid, "lpoly smoothing grid"),
        (smooth_name, smooth.values, f"lpoly smooth: {response.title}"[:80]),
        (options["se"], smooth.errors, "lpoly SEs"),
    ):
        if name and values is not None:
            new = Variable.of(name, values, "double", label)
            column = np.pad(new.values, (0, data.nobs - len(values)), constant_values=MISSING)
            data.add(replace(new, values=column))
