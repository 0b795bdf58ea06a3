"""cvplot, bicplot and coefpath."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.errors import StataError
from stcmd.estimation.lassos.records import WHICH_LASSO, FittedLasso, pick_lasso
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, show
from stcmd.graphing.options.styles import styled
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import choice, raw
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Guide, Layer, Style

_UNITS = {
    "rlnlambda": "λ",
    "lnlambda": "λ",
    "l1norm": "L1-norm of standardized coefficient vector",
    "l1normraw": "L1-norm of unstandardized coefficient vector",
}


def _syntax(units: str, example: str, *more: Option) -> Syntax:
    options = [
        Option("XUNITs", "what the x axis measures", choice(*_UNITS), default=units),
        Option("LINEOPts", "the look of the lines", raw("options")),
        *more,
        *WHICH_LASSO,
        ADDPLOT,
    ]
    examples = [f"sysuse synthetic\nlasso linear outcome x1-x20, nolog {example}"]
    return {
        "options": options,
        "other_options": True,
        "notes": TWOWAY_OPTIONS_NOTE,
        "examples": examples,
    }


_NO_SELECTED = Option("noLSLINE", "draw no line at a lambda that was selected otherwise")


@command(
    "cvplot",
    "Plot the cross-validation function",
    shared=_syntax(
        "rlnlambda",
        "rseed(1)\ncvplot, seline",
        Option("noCVLine", "draw no line at the minimum"),
        Option("SELine", "draw a line at the lambda of the one-standard-error rule"),
        _NO_SELECTED,
    ),
)
@command(
    "bicplot",
    "Plot the Bayesian information criterion",
    shared=_syntax(
        "rlnlambda",
        "selection(bic)\nbicplot",
        Option("noBICLine", "draw no line at the minimum"),
        _NO_SELECTED,
    ),
)
def criterion_plot(workspace: Workspace, call: Call) -> None:
    lasso, options = pick_lasso(workspace.e, call.options), call.options
    fit, measure = lasso.fit, call.command.name.removesuffix("plot")
    if not (fit.settings.cross_validates if measure == "cv" else fit.settings.selection == "bic"):
        raise StataError(198, f"{measure}plot needs a lasso with selection({measure})")
    name = "Cross-validation function" if measure == "cv" else "BIC"
    values = np.array([getattr(step, measure) for step in fit.steps])
    marks = (
        {} if options[f"no{measure}line"] else {fit.lowest(measure): f"{measure.upper()} minimum"}
    )
    if options.get("seline"):
        marks.setdefault(fit.within_one_deviation(), "one-standard-error rule")
    if fit.chosen not in (None, fit.lowest(measure)) and not options["nolsline"]:
        marks.setdefault(fit.chosen or 0, "selected")
    title = "Cross-validation plot" if measure == "cv" else "BIC plot"
    _draw(workspace, call, lasso, {name: values}, marks, title, name)


@command(
    "coefpath",
    "Plot the coefficients along the grid of lambdas",
    shared=_syntax(
        "l1norm", "rseed(1)\ncoefpath", Option("RAWcoefs", "use unstandardised coefficients")
    ),
)
def coefpath(workspace: Workspace, call: Call) -> None:
    lasso = pick_lasso(workspace.e, call.options)
    fit, paths = lasso.fit, dict[str, Array]()
    if fit.rounds:
        raise StataError(
            198, "coefpath is not allowed after selection(plugin)", "it has one lambda"
        )
    for place in fit.last_stage:
        step = fit.steps[place]
        values = fit.scale.predictor(step).slopes if call.options["rawcoefs"] else step.coefficients
        for name, value in zip(lasso.names(step.columns), values, strict=True):
            paths.setdefault(name, np.zeros(len(fit.steps)))[place] = value
    y_title = (
        "Unstandardized coefficients" if call.options["rawcoefs"] else "Standardized coefficients"
    )
    _draw(workspace, call, lasso, paths, {}, "Coefficient paths", y_title)


def _draw(
    workspace: Workspace,
    call: Call,
    lasso: FittedLasso,
    curves: dict[str, Array],
    marks: dict[int, str],
    title: str,
    y_title: str,
) -> None:
    """`curves` have a value for every step, and `marks` name the steps that get a line."""
    steps, units, shown = lasso.fit.steps, call.options["xunits"], lasso.fit.last_stage
    if lasso.fit.settings.alphas:
        marks = {place: meaning for place, meaning in marks.items() if place in shown}
    if units == "l1norm":
        x = np.array([np.abs(step.coefficients).sum() for step in steps])
    else:
        x = np.array([lasso.norms(s)[0] if units == "l1normraw" else s.strength for s in steps])
    layers = (Layer("line", x[shown], y[shown], name) for name, y in curves.items())
    note = "\n".join(
        f"λ = {general(steps[place].strength)}: {meaning}, {len(steps[place].columns)} coefficients"
        for place, meaning in marks.items()
    )
    if lasso.fit.settings.alphas:
        note = f"α = {general(lasso.fit.alpha(shown[0]))}\n{note}".strip()
    lines = [styled(workspace, layer, call.options["lineopts"]) for layer in layers]
    graph = Graph.of(lines, title, note, _UNITS[units], y_title, legend=False)
    guides = tuple(Guide(x[place], Style(line_pattern="-")) for place in marks)
    axis = replace(graph.x, log="lambda" in units, reverse=units == "rlnlambda", guides=guides)
    show(workspace, replace(graph, x=axis), call.other_options, call.options["addplot"])
