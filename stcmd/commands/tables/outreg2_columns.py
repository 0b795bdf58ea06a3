"""The columns that one outreg2 adds: a model's equations, or summary statistics."""

import math
from typing import Any

from stcmd.commands.tables.arguments import StarLevels, star_levels
from stcmd.commands.tables.cells import Entry, value_cell
from stcmd.commands.tables.coefficients import (
    Coefficient,
    by_equation,
    coefficients_of,
    level_label,
    marginal_effects,
    matching,
    variable_title,
)
from stcmd.commands.tables.outreg2_sheet import Column, Key, Sheet
from stcmd.data import factors
from stcmd.data.dataset import Dataset
from stcmd.data.formats import general
from stcmd.data.missing import MISSING, number_or_missing
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.results import Estimates
from stcmd.output.tables.model import Cell
from stcmd.summaries.statistics import statistics_of

# The field of a coefficient, and the options that may give its decimals.
_SHOWN = {
    "coef": ("b", "bdec"),
    "se": ("se", "sdec bdec"),
    "tstat": ("t", "tdec"),
    "pval": ("p", "pdec"),
    "ci": ("ci", "bdec"),
    "ci_low": ("ci_l", "bdec"),
    "ci_high": ("ci_u", "bdec"),
    "beta": ("beta", "bdec"),
}
_SUMMARIES = {"N": "N", "mean": "Mean", "sd": "SD", "min": "Min", "max": "Max"}
_DETAILS = {"Var": "Variance", "skewness": "Skewness", "kurtosis": "Kurtosis", "sum": "Sum"}
_DETAILS |= {f"p{p}": f"p{p}" for p in (1, 5, 10, 25, 50, 75, 90, 95, 99)}


def add_model(sheet: Sheet, e: Estimates, call: Call) -> None:
    options, data = call.options, call.workspace.data
    if options["mfx"] or "dfdx" in e.matrices:
        if not (effects := marginal_effects(e)):
            raise StataError(321, "there are no marginal effects", "run mfx first")
        e = effects
    model = coefficients_of(e, call.level, options["eform"])
    if not model or e.macros.get("cmd") == "estpost":
        raise StataError(
            301, "last estimates not found", "outreg2 needs e(b); esttab shows estpost"
        )
    equations, shown, stars = by_equation(model), _shown(options), _stars(options)
    if "beta" in shown and "beta" not in e.matrices:
        raise StataError(321, "there are no standardised coefficients", "regress stores them")
    outcome = "" if options["nodepvar"] else e.macros.get("depvar", "")
    titles = [*options["cttop"], *(options["ctitle"] or [outcome])]
    stacked, first = options["onecol"] and len(equations) > 1, len(sheet.columns)
    groups = [[name] for name in shown] if options["sideway"] else [shown]
    for place, (equation, own) in enumerate(equations.items()):
        head = [*titles, equation] if len(equations) > 1 and not stacked else titles
        if not (stacked and place):
            sheet.columns += [Column(head + names * options["sideway"]) for names in groups]
        for term in _chosen([one.column for one in own.values()], options):
            name = term.name if term.parts else "Constant"
            label = _cased(_label(term, data), options) if options["label"] else name
            prefix = f"{equation}: " * stacked
            key = _key(sheet, prefix + name, prefix + label)
            for column, names in zip(sheet.columns[-len(groups) :], groups, strict=True):
                column.body[key] = [
                    _cell(own[term.identity], n, n == shown[0], stars, options) for n in names
                ]
    sheet.columns[first].footer = _footer(e, call)
    notes = [] if options["nonotes"] else _notes(e, shown, stars, call)
    sheet.notes = list(dict.fromkeys([*sheet.notes, *notes]))


def _cased(label: str, options: dict[str, Any]) -> str:
    change = {"proper": str.title, "upper": str.upper, "lower": str.lower}.get(options["label"])
    return change(label) if change else label


def _cell(
    one: Coefficient, name: str, is_first: bool, stars: StarLevels, options: dict[str, Any]
) -> Cell:
    if one.column.status:
        return Cell("-" * is_first)
    statistic, decimals = _SHOWN[name]
    format = _format(one.value(statistic) or one.b, options, decimals)
    brackets = options["bracket"] or []
    enclosed = name in options["paren"] if options["paren"] else not is_first
    template = "(%s)" if enclosed and not options["noparen"] else "%s"
    if name in brackets or ("all" in brackets and template != "%s"):
        template = "[%s]"
    return Entry(statistic, format, template, name in options["asterisk"], " - ").cell(one, stars)


def add_summaries(sheet: Sheet, call: Call) -> None:
    options, data, sample = call.options, call.workspace.data, call.sample()
    if not sample.count:
        raise no_observations()
    kept, dropped = (
        parse_varlist(" ".join(options[o]), data) if options[o] else [] for o in ("keep", "drop")
    )
    names = [n for n in kept or data.names if n not in dropped and not data[n].is_string]
    known = _SUMMARIES | (_DETAILS if options["sum"] == "detail" else {})
    for name in {*options["eqkeep"], *options["eqdrop"]} - set(known):
        raise StataError(111, f"statistic {name} not found", "there are " + ", ".join(known), name)
    columns = {
        name: Column([*options["cttop"], *(options["ctitle"] or []), name])
        for name in options["eqkeep"] or known
        if name not in options["eqdrop"]
    }
    for name in names:
        key = _key(sheet, name, _cased(data[name].title, options) if options["label"] else name)
        found = statistics_of(
            [known[s] for s in columns], data[name].doubles(sample.rows), slice(None), sample
        )
        for (statistic, column), value in zip(
            columns.items(), map(number_or_missing, found), strict=True
        ):
            format = "%20.0fc" if statistic == "N" else _format(value, options, "bdec")
            column.body[key] = [value_cell(value, format)]
    sheet.columns += columns.values()


def _key(sheet: Sheet, name: str, label: str) -> Key:
    """A table that was read from its file knows its rows only by their labels."""
    is_read = (label, 0) not in sheet.labels and any((label, 0) in c.body for c in sheet.columns)
    is_alone = not any((label, 1) in column.body for column in sheet.columns)
    key = (label if is_read and is_alone else name), 0
    sheet.labels[key] = label if label != name else sheet.labels.get(key, name)
    return key


def _shown(options: dict[str, Any]) -> list[str]:
    rivals = {"se": "se", "tstat": "tstat", "pvalue": "pval", "ci": "ci", "beta": "beta"}
    asked = [name for option, name in rivals.items() if options[option]]
    if len(asked) + bool(options["stats"]) > 1:
        raise StataError(198, "only one allowed of se, tstat, pvalue, ci, beta and stats()")
    for name in set(options["stats"] or []) - set(_SHOWN):
        raise StataError(198, f"stats({name}) is not supported by stcmd", culprit=name)
    return options["stats"] or ["coef", *(asked or ["se"] * (options["se"] is None))]


def _stars(options: dict[str, Any]) -> StarLevels:
    levels = options["alpha"] or ["0.01", "0.05", "0.1"]
    symbols = options["symbol"] or ["*" * count for count in range(len(levels), 0, -1)]
    if (options["2aster"] or options["10pct"]) and not (options["alpha"] or options["symbol"]):
        count = 2 + options["10pct"]
        levels, symbols = levels[:count], ["**", "*", "+"][:count]
    try:
        ordered = sorted(levels, key=float)
        return [] if options["noaster"] else star_levels(list(zip(ordered, symbols, strict=True)))
    except ValueError:
        raise StataError(198, "alpha() takes p-values, and symbol() a symbol for each") from None


def _format(value: float, options: dict[str, Any], names: str) -> str:
    """Unasked, three significant digits under 1 and four above."""
    for name in (*names.split(), "dec"):
        if options[name] is not None:
            return f"%30.{options[name]}{options['fmt']}"
    if not abs(value) < MISSING or (value == int(value) and abs(value) < 1e6):
        return "%20.0f" + "c" * options["fmt"].endswith("c")
    power = math.floor(math.log10(abs(value)))
    if not -4 <= power < 6:
        return "%20.2e" if power < 0 else "%20.3e"
    return f"%20.{max(options['auto'] - power - (power < 0), 0)}{options['fmt']}"


def _chosen(columns: list[factors.Column], options: dict[str, Any]) -> list[factors.Column]:
    kept, dropped, first = (
        matching(columns, options[o], relax=True) for o in ("keep", "drop", "sortvar")
    )
    return [
        column
        for column in dict.fromkeys(first + columns)
        if column.status != "base"
        and not (column.status and options["noomitted"])
        and column not in dropped
        and (column in kept or not options["keep"] if column.parts else not options["nocons"])
    ]


def _label(column: factors.Column, data: Dataset) -> str:
    def one(part: factors.Part) -> str:
        title, label = variable_title(part.name, data), level_label(part, data)
        return (
            title if part.level is None else f"{title} = {part.level}" + f", {label}" * bool(label)
        )

    return " # ".join(map(one, column.parts)) or "Constant"


def _footer(e: Estimates, call: Call) -> dict[Key, list[Cell]]:
    options, cells = call.options, {}
    fit = ("Adjusted R-squared", "r2_a") if options["adjr2"] else ("R-squared", "r2")
    decimals = next((options[o] for o in ("rdec", "dec") if options[o] is not None), 3)
    for label, name, places, is_left_out in (
        ("Observations", "N", 0, options["noobs"]),
        (*fit, decimals, options["nor2"]),
        (f"Number of {e.macros.get('ivar', 'groups')}", "N_g", 0, options["noni"]),
    ):
        if name in e.scalars and not is_left_out:
            cells[label] = value_cell(e.scalars[name], f"%20.{places}fc")
    for name in e.scalars if options["e"] == ["all"] else options["e"]:
        if name in e.scalars:
            cells[name] = value_cell(e.scalars[name], _format(e.scalars[name], options, "adec"))
    cells |= {label: Cell(text) for label, text in options["addtext"]}
    workspace = call.workspace
    current, workspace.e = workspace.e, e  # so that the expressions see this model's results
    try:
        for label, expression in options["addstat"]:
            value = evaluate_number(workspace, expression)
            cells[label] = value_cell(value, _format(value, options, "adec"))
    finally:
        workspace.e = current
    return {(label, 0): [cell] for label, cell in cells.items()}


def _notes(e: Estimates, shown: list[str], stars: StarLevels, call: Call) -> list[str]:
    words = {
        "se": "standard errors",
        "tstat": "t-statistics" if "df_r" in e.scalars else "z-statistics",
        "pval": "p-values",
        "ci": f"{general(call.level)}% confidence intervals",
    }
    what = "Robust " * (e.macros.get("vcetype") == "Robust") + ", ".join(
        words.get(n, n) for n in shown[1:]
    )
    where = "brackets" if "all" in (call.options["bracket"] or ()) else "parentheses"
    notes = [f"{what.replace('standard', 'Standard') if what[:1] == 's' else what} in {where}"]
    legend = ", ".join(f"{symbol} p<{p:g}" for p, symbol in reversed(stars))
    return notes * (len(shown) > 1 and not call.options["noparen"]) + [legend] * bool(legend)
