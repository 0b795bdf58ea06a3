"""coefplot: the coefficients of one or several models, with their intervals.

Written from the documented behaviour of Ben Jann's command of that name.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.tables.arguments import WORDS, pairs
from stcmd.commands.tables.cells import number_text
from stcmd.commands.tables.coefficients import (
    Coefficients,
    all_columns,
    coefficients_of,
    level_label,
    matching,
    some_estimates,
    variable_title,
)
from stcmd.commands.tables.esttab_rows import renamed
from stcmd.data.factors import ANCILLARY, Column
from stcmd.errors import StataError
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, show
from stcmd.graphing.intervals import Series, series_layers
from stcmd.graphing.options.rules import rule_for
from stcmd.graphing.options.styles import LAYER
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import (
    TypedOption,
    parse_arguments,
    parse_options,
    split_pieces,
)
from stcmd.language.parsing.options import (
    FORMAT,
    NUMLIST,
    TEXT,
    choice,
    not_allowed,
    raw,
    read_options,
    real,
)
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Axis, Graph, Legend, Panel, Ticks, plain_text

_BARE_EQUALS = re.compile(r'=(?=(?:[^"]*"[^"]*")*[^"]*$)')
_ASSIGNMENTS = Argument("name = text ...", lambda text, w: pairs(_BARE_EQUALS.sub(" ", text)))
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
    Option("CIREcast", "the same as ciopts(recast())", raw("plottype")),
    Option("CITop", "draw the intervals over the markers"),
    Option("REName", "other names for coefficients, as old = new", _ASSIGNMENTS),
    Option("noKEY", "leave the model out of the legend"),
    Option("MLabels", "write each estimate beside its marker"),
    Option("FORMat", "the format of those numbers", FORMAT).also("MLABFormat"),
]
_OF_ONE_PLOT = re.compile(r"p\d+")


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
        Option("COEFLabels", 'texts for coefficients, as name = "text"', _ASSIGNMENTS),
        Option("HEADings", "a heading before each of these coefficients", _ASSIGNMENTS, []),
        Option("PLOTLabels", "the models' names in the legend", WORDS, []),
        Option("sort", "order the coefficients by the first model's estimates"),
        Option("GRID", "lines along the names", choice("none", "within")),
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
    if options["sort"]:
        columns.sort(key=lambda c: shown[0][c.identity].b if c.identity in shown[0] else np.inf)
    first = matching(columns, options["order"] or [])
    columns = [*first, *(column for column in columns if column not in first)]
    positions: dict[object, int] = {}
    names: list[str] = []
    for column in columns:
        names += [text for name, text in options["headings"] if matching([column], [name], True)]
        names.append(_label(workspace, call, column))
        positions[column.identity] = len(names)
    layers, keys = [], []
    for pen, (model, own) in enumerate(zip(models, shown, strict=True), 1):
        spread = 0 if options["nooffsets"] else (pen - (len(models) + 1) / 2) / (len(models) + 2)
        shift = (
            spread
            if model.options["offset"] is None
            else model.options["offset"] * (1 if vertical else -1)
        )
        at = np.array([positions[key] for key in own]) + shift
        series = _series(workspace, model, list(own), at)
        label = "".join(options["plotlabels"][pen - 1 : pen]) or series.label
        kinds = "scatter", model.options["cirecast"] or "rspike"
        intervals, points = series_layers(
            workspace, replace(series, label=label), pen, kinds, not vertical
        )
        if model.options["mlabels"]:
            format = model.options["format"] or "%9.0g"
            points = replace(points, texts=tuple(number_text(b, format) for b in series.values))
        is_under = points.kind == "bar" or model.options["citop"]
        layers += [points, *intervals] if is_under else [*intervals, points]
        keys += [] if model.options["nokey"] else [(layers.index(points) + 1, None)]
    texts = tuple((float(place), text) for place, text in enumerate(names, 1))
    grid = options["grid"] and options["grid"] != "none"
    ticks = Ticks(tuple(dict(texts)), texts=texts, marked=not options["headings"], grid=grid)
    axis = Axis(plain_text(""), ticks, reverse=not vertical, include=(0.5, len(names) + 0.5))
    x, y = (axis, Axis(plain_text(""))) if vertical else (Axis(plain_text("")), axis)
    legend = Legend(len(models) > 1 and bool(keys), order=tuple(keys))
    show(workspace, Graph((Panel(tuple(layers)),), x=x, y=y, legend=legend), others, call[ADDPLOT])


def _models(workspace: Workspace, call: Call) -> tuple[list[_Model], list[TypedOption]]:
    """The models, each with its own options over the common ones; and the graph's options."""
    look = [typed for typed in call.other_options if rule_for(typed, LAYER)]
    numbered = [typed for typed in call.other_options if _OF_ONE_PLOT.fullmatch(typed.name)]
    models: list[_Model] = []
    for piece in split_pieces(call.arguments.body or "."):
        if piece.text == "||":
            raise StataError(199, "coefplot with || is not supported by stcmd", "use graph combine")
        typed = parse_arguments(piece.text if piece.inside is None else piece.inside)
        for name, estimates in some_estimates(workspace, typed.body):
            more = [t.argument or "" for t in numbered if t.name == f"p{len(models) + 1}"]
            own_look = list[TypedOption]()
            chosen = [*typed.options, *parse_options(" ".join(more))]
            own = read_options(chosen, _OF_A_MODEL, workspace, own_look)
            for unknown in (option for option in own_look if not rule_for(option, LAYER)):
                raise not_allowed(unknown, _OF_A_MODEL)
            options = {k: call.options[k] if v is None or v is False else v for k, v in own.items()}
            models.append(_Model(name, estimates, options, look + own_look))
    return models, [typed for typed in call.other_options if typed not in look + numbered]


def _shown_columns(model: _Model, level: float = 95) -> Coefficients:
    options = model.options
    everything = coefficients_of(model.estimates, level, options["eform"])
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
    own = {k: c for k, c in own.items() if c.column in kept and c.column not in dropped}
    return renamed(own, dict(options["rename"] or ()))


def _series(workspace: Workspace, model: _Model, keys: list[object], x: Array) -> Series:
    options, scale = model.options, model.options["rescale"] or 1
    levels = sorted(options["levels"] or [workspace.settings.level], reverse=True)
    if not all(10 <= level < 100 for level in levels):
        raise StataError(198, "option levels() incorrectly specified", "it takes 10 to 99.99")
    intervals = []
    for level in levels:
        found = _shown_columns(model, level)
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
