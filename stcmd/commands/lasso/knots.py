"""lassoknots and lassoselect."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stcmd.commands.lasso.single import PredictingLasso, SingleLasso
from stcmd.commands.lasso.summary import footer
from stcmd.data.formats import format_value, general
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.engines.lasso.model import LassoFit, Step
from stcmd.errors import StataError
from stcmd.estimation.lassos.records import (
    WHICH_LASSO,
    FittedLasso,
    lasso_record,
    lassos_of,
    pick_lasso,
)
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.parsing.options import choice
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_ITEMS = choice(
    "NONZero",
    "VARiables",
    "cvmd",
    "cvmpe",
    "cvdevratio",
    "osr2",
    "bic",
    "devratio",
    "r2",
    "l1",
    "l2",
)
_CHANGES = ("", "Variables (A)dded, (R)emoved,", "or left (U)nchanged")
_Measure = tuple[tuple[str, str, str], Callable[[Step], float], str]


def _items(text: str, workspace: Workspace) -> list[str]:
    items = [_ITEMS.read(word, workspace) for word in text.split()]
    if not 1 <= len(items) <= 3:
        raise ValueError("it takes one to three items")
    return items


def _measure(item: str, lasso: FittedLasso) -> _Measure:
    """The heading, the value at a step, and the format."""
    fit, linear = lasso.fit, lasso.family == "linear"
    share = "R-squared" if linear else "dev. ratio"
    item = {"cvmd": "cvmpe", "cvdevratio": "osr2", "devratio": "r2"}.get(item, item)
    if item in ("cvmpe", "osr2") and not fit.settings.cross_validates:
        raise StataError(198, f"display({item}) needs a cross-validated lasso")
    error = ("CV mean", "pred.", "error") if linear else ("", "CV mean", "deviance")
    measures: dict[str, _Measure] = {
        "nonzero": (("No. of", "nonzero", "coef."), lambda step: len(step.columns), "%10.0f"),
        "cvmpe": (error, lambda step: step.cv, "%9.0g"),
        "osr2": (("Out-of-", "sample", share), lambda step: fit.scale.explained(step.cv), "%9.4f"),
        "r2": (("", "In-sample", share), lambda step: fit.scale.explained(step.deviance), "%9.4f"),
        "bic": (("", "", "BIC"), lambda step: step.bic, "%9.0g"),
        "l1": (("", "", "L1-norm"), lambda step: lasso.norms(step)[0], "%9.0g"),
        "l2": (("", "L2-norm", "squared"), lambda step: lasso.norms(step)[1], "%9.0g"),
    }
    return measures[item]


@command(
    "lassoknots",
    "Show the lambdas at which variables enter or leave",
    options=[
        Option("DIsplay", "up to three of " + _ITEMS.placeholder, Argument("items", _items)),
        Option("ALLlambdas", "show every lambda"),
        Option("steps", "show all steps of an adaptive lasso, not only the last"),
        *WHICH_LASSO,
    ],
    stores={"r(table)": "the numbers in the table"},
    examples=["sysuse synthetic\nlasso linear outcome x1-x50, selection(bic) nolog\nlassoknots"],
)
def lassoknots(workspace: Workspace, call: Call) -> None:
    lasso = pick_lasso(workspace.e, call.options)
    fit = lasso.fit
    usual = (
        "cvmpe"
        if fit.settings.cross_validates
        else "bic"
        if fit.settings.selection == "bic"
        else "r2"
    )
    items = call.options["display"] or ["nonzero", usual, "variables"]
    measures: list[_Measure] = [(("", "", "lambda"), lambda step: step.strength, "%9.0g")]
    measures += [_measure(item, lasso) for item in items if item != "variables"]
    widths = [9, *(11 if i != 1 else 10 for i in range(len(measures) - 1))]
    body = sum(widths) + 1
    room = max(workspace.out.linesize - body - 9, 31) if "variables" in items else 0
    elastic = bool(fit.settings.alphas)
    left = 12 if elastic else 6
    room = room and max(room + 6 - left, 31)
    parts = (left + 1, body, room) if room else (left + 1, body)
    table, numbers = Table(), []

    def add(stub: str, cells: list[str], change: str, style: Callable = str) -> None:
        shown = "".join(map(str.rjust, cells, widths)).ljust(body)
        table.add(f"{stub:>{left}} ", BAR, style(shown), *((BAR, change) if room else ()))

    table.rule(sum(parts) + len(parts) - 1)
    for line, stub in enumerate(("", "", "alpha     " * elastic + "ID")):
        add(stub, [heading[line] for heading, _, _ in measures], _CHANGES[line].center(room))
    places = range(len(fit.steps)) if call.options["steps"] or elastic else fit.last_stage
    ends = {fit.stage_of(place)[-1] for place in places} if elastic else {places[-1]}
    for place in places:
        if place == places[0] or place - 1 in ends:
            table.rule(*parts)
            if elastic:
                add(f"{fit.alpha(place):<{left}.3f}", [], "")
        step, changes = fit.steps[place], _changes(lasso, place, room)
        if changes or call.options["alllambdas"] or place in (fit.chosen, *ends):
            numbers.append([place + 1, *(value(step) for _, value, _ in measures)])
            cells = [format_value(value(step), format).strip() for _, value, format in measures]
            first, *more = changes or [" U"]
            add("* " * (place == fit.chosen) + str(place + 1), cells, first, result)
            for change in more if room else []:
                add("", [], change)
    table.rule(sum(parts) + len(parts) - 1)
    workspace.out.line()
    workspace.out.table(table)
    workspace.out.line(footer(fit))
    names = ["ID", "lambda", *(item for item in items if item != "variables")]
    workspace.r = Results({"table": Matrix.of(numbers, columns=names)})


def _changes(lasso: FittedLasso, place: int, room: int) -> list[str]:
    steps = lasso.fit.steps
    follows = place and steps[place - 1].stage == steps[place].stage
    before, now = steps[place - 1].columns if follows else np.arange(0), steps[place].columns
    lines = []
    for mark, columns in (("A", np.setdiff1d(now, before)), ("R", np.setdiff1d(before, now))):
        text = "  ".join(lasso.names(columns))
        lines += textwrap.wrap(
            text,
            max(room, 31),
            initial_indent=f" {mark} ",
            subsequent_indent="   ",
            break_long_words=False,
        )
    return lines


@command(
    "lassoselect",
    "Choose another lambda for a lasso",
    usage="id = # | [alpha = #] lambda = #",
    assignment=True,
    options=WHICH_LASSO,
    notes="After lasso inference, type the command with the option reestimate to use the choice.",
    examples=[
        "sysuse synthetic\nporegress outcome d1, controls(x1-x50) selection(bic)\n"
        "lassoselect id = 10, for(d1)\nporegress, reestimate"
    ],
)
def lassoselect(workspace: Workspace, call: Call) -> None:
    e = workspace.e
    lasso, key, text = (
        pick_lasso(e, call.options),
        call.arguments.main.lower(),
        call.arguments.assigned or "",
    )
    fit, places = lasso.fit, lasso.fit.last_stage
    if key == "alpha" and (both := re.fullmatch(r"(.+?)\s+lambda\s*=(.+)", text)):
        places = _places_of_alpha(fit, evaluate_number(workspace, both[1]))
        key, text = "lambda", both[2]
    elif key == "lambda" and len(fit.settings.alphas) > 1:
        raise StataError(198, "alpha required", "give alpha = # lambda = #, or id = #")
    value = evaluate_number(workspace, text)
    if fit.rounds:
        raise StataError(
            198, "lassoselect is not allowed after selection(plugin)", "it has one lambda"
        )
    if key == "lambda" and 0 <= value < MISSING:
        place = min(places, key=lambda i: abs(fit.steps[i].strength - value))
    elif key == "id" and value in range(1, len(fit.steps) + 1):
        place = int(value) - 1
    else:
        raise StataError(198, "invalid syntax", f"give lambda = #, or id = 1 to {len(fit.steps)}")
    changed = replace(lasso, fit=replace(fit, chosen=place, criterion="user"), refit=None)
    if isinstance(e.detail, SingleLasso):
        workspace.e = e.detail.estimates(changed, e.sample)
    elif isinstance(e.detail, PredictingLasso):
        raise StataError(322, "lassoselect needs the data of the fit", "fit the lasso again")
    else:
        lassos = tuple(changed if each is lasso else each for each in lassos_of(e))
        workspace.e = replace(e, detail=replace(lasso_record(e), lassos=lassos))
    strength = general(fit.steps[place].strength)
    alpha = ("  alpha = ", result(general(fit.alpha(place)))) if fit.settings.alphas else ()
    workspace.out.line(
        "ID = ", result(str(place + 1)), *alpha, "  lambda = ", result(strength), " selected"
    )


def _places_of_alpha(fit: LassoFit, alpha: float) -> range:
    for place in range(len(fit.steps)) if fit.settings.alphas else ():
        if abs(fit.alpha(place) - alpha) < 1e-6:
            return fit.stage_of(place)
    raise StataError(198, f"alpha = {alpha:g} was not fitted")
