"""coefplot: the coefficients of one or several models, with their intervals.

Written from the documented behaviour of Ben Jann's command of that name.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.tables.arguments import PAIRS, WORDS
from stcmd.commands.tables.coefficients import (
    Coefficients,
    all_columns,
    coefficients_of,
    level_label,
    matching,
    some_estimates,
    variable_title,
)
from stcmd.data.factors import ANCILLARY, Column
from stcmd.errors import StataError
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, show
from stcmd.graphing.intervals import Series, series_layers
from stcmd.graphing.options.rules import rule_for
from stcmd.graphing.options.styles import LAYER
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import TypedOption, parse_arguments, split_pieces
from stcmd.language.parsing.options import NUMLIST, TEXT, not_allowed, raw, read_options, real
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Axis, Graph, Legend, Panel, Ticks, plain_text

# These may stand with one model, in its parentheses, or at the end for all.
_OF_A_MODEL: Sequence[Option] = [
    Option("Keep", "show only these coefficients; wildcards work", WORDS),
    Option("Drop", "leave these out", WORDS),
    Option("eform", "show exp(b)"),
    Option("Levels", "the confidence levels; the default is `set level`", NUMLIST),
    Option("noci", "draw no intervals"),
    Option("BASElevels", "show base levels"),
    Option("OMITted", "show omitted coefficients"),
    Option("RESCale", "multiply the estimates by this", real()),
    Option("LABel", "the model's name in the legend", TEXT),
    Option("OFFset", "shift its markers along the axis of names", real()),
    Option("CIOPts", "the look of the intervals, such as recast(rcap)", raw("options")),
]


@dataclass(frozen=True)
class _Model:
    name: str
    estimates: Estimates
    options: dict[str, Any]
    look: list[TypedOption]


@command(
    "coefplot",
    "Plot coefficients with their confidence intervals",
    usage="[names] [(name, options) ...]",
    options=[
        *_OF_A_MODEL,
        Option("VERTical", "put the names on the x axis"),
        Option("HORizontal", "put the names on the y axis; the default"),
        Option("ORDer", "put these coefficients first", WORDS),
        Option("COEFLabels", 'texts for coefficients, as name = "text"', PAIRS),
        Option("noLABels", "show names, not variable and value labels"),
        Option("NOOFFsets", "draw all models on the same line"),
        ADDPLOT,
    ],
    other_options=True,
    notes="The names are those of stored estimates; the default is the last model. Of a model with "
    f"several equations the first is shown. Marker options apply. {TWOWAY_OPTIONS_NOTE}",
    examples=[
        "sysuse auto\nregress price mpg trunk\nestimates store short\n"
        "regress price mpg trunk turn\ncoefplot short (., label(Longer)), drop(_cons) xline(0)"
    ],
)
def coefplot(workspace: Workspace, call: Call) -> None:
    options, vertical = call.options, call.options["vertical"]
    if vertical and options["horizontal"]:
        raise StataError(198, "options vertical and horizontal may not be combined")
    models, others = _models(workspace, call)
    shown = [_shown_columns(model) for model in models]
    columns = all_columns(shown)
    if not columns:
        raise StataError(111, "no coefficients found", "keep() and drop() leave none")
    first = matching(columns, options["order"] or [])
    columns = [*first, *(column for column in columns if column not in first)]
    positions: dict[object, int] = {
        column.identity: place for place, column in enumerate(columns, 1)
    }
    layers, keys = [], []
    for pen, (model, own) in enumerate(zip(models, shown, strict=True), 1):
        spread = 0 if options["nooffsets"] else (pen - (len(models) + 1) / 2) / (len(models) + 2)
        shift = (
            spread
            if model.options["offset"] is None
            else model.options["offset"] * (1 if vertical else -1)
        )
        series = _series(
            workspace, model, list(own), np.array([positions[key] for key in own]) + shift
        )
        intervals, points = series_layers(
            workspace, series, pen, ("scatter", "rspike"), not vertical
        )
        layers += [points, *intervals] if points.kind == "bar" else [*intervals, points]
        keys.append((layers.index(points) + 1, None))
    texts = tuple((float(i), _label(workspace, call, c)) for i, c in enumerate(columns, 1))
    ticks = Ticks(tuple(place for place, _ in texts), texts=texts)
    names = Axis(plain_text(""), ticks, reverse=not vertical, include=(0.5, len(columns) + 0.5))
    x, y = (names, Axis(plain_text(""))) if vertical else (Axis(plain_text("")), names)
    legend = Legend(len(models) > 1, order=tuple(keys))
    show(workspace, Graph((Panel(tuple(layers)),), x=x, y=y, legend=legend), others, call[ADDPLOT])


def _models(workspace: Workspace, call: Call) -> tuple[list[_Model], list[TypedOption]]:
    """The models, each with its own options over the common ones; and the graph's options."""
    look = [typed for typed in call.other_options if rule_for(typed, LAYER)]
    models = []
    for piece in split_pieces(call.arguments.body or "."):
        if piece.text == "||":
            raise StataError(199, "coefplot with || is not supported by stcmd", "use graph combine")
        typed, own_look = (
            parse_arguments(piece.text if piece.inside is None else piece.inside),
            list[TypedOption](),
        )
        own = read_options(typed.options, _OF_A_MODEL, workspace, own_look)
        for unknown in (option for option in own_look if not rule_for(option, LAYER)):
            raise not_allowed(unknown, _OF_A_MODEL)
        options = {
            key: call.options[key] if v is None or v is False else v for key, v in own.items()
        }
        for name, estimates in some_estimates(workspace, typed.body):
            models.append(_Model(name, estimates, options, look + own_look))
    return models, [typed for typed in call.other_options if typed not in look]


def _shown_columns(model: _Model) -> Coefficients:
    options, everything = model.options, coefficients_of(model.estimates, 95, False)
    estimated = (each.equation for each in everything.values() if not each.column.status)
    equation = next((name for name in estimated if name != ANCILLARY), "")
    statuses = ["", *["base"] * options["baselevels"], *["omitted", "empty"] * options["omitted"]]
    own = {
        k: c
        for k, c in everything.items()
        if c.equation == equation and c.column.status in statuses
    }
    columns = [each.column for each in own.values()]
    kept = matching(columns, options["keep"], relax=True) if options["keep"] else columns
    dropped = matching(columns, options["drop"] or [], relax=True)
    return {k: c for k, c in own.items() if c.column in kept and c.column not in dropped}


def _series(workspace: Workspace, model: _Model, keys: list[object], x: Array) -> Series:
    options, scale = model.options, model.options["rescale"] or 1
    levels = sorted(options["levels"] or [workspace.settings.level], reverse=True)
    if not all(10 <= level < 100 for level in levels):
        raise StataError(198, "option levels() incorrectly specified", "it takes 10 to 99.99")
    intervals = []
    for level in levels:
        found = coefficients_of(model.estimates, level, options["eform"])
        table = scale * np.array([[found[k].b, found[k].ci_l, found[k].ci_u] for k in keys])
        values, low, high = table.reshape(-1, 3).T
        intervals.append((low, high))
    label = options["label"] or model.name.replace(".", "Active")
    return Series(
        label, x, values, [] if options["noci"] else intervals, model.look, options["ciopts"]
    )


def _label(workspace: Workspace, call: Call, column: Column) -> str:
    data, given = workspace.data, dict(call.options["coeflabels"] or ())
    if column.name in given or call.options["nolabels"] or not column.parts:
        return given.get(column.name, column.name)
    texts = (
        level_label(part, data)
        or variable_title(part.name, data) + ("" if part.level is None else f"={part.level}")
        for part in column.parts
    )
    return " # ".join(texts)
