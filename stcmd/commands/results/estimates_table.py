"""estimates table: several models side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.results.estimates import with_criteria
from stcmd.data.factors import Column, Part
from stcmd.data.formats import format_value, general, parse_format
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING_BY_NAME
from stcmd.data.variable import abbreviate
from stcmd.errors import StataError
from stcmd.estimation.coefficients import no_estimates, table_statistics
from stcmd.estimation.display_options import (
    STUB_OPTIONS,
    level_labels,
    numeric_format,
    stub_style,
    with_defaults,
)
from stcmd.estimation.store import ACTIVE, find_estimates
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import NUMLIST, TEXT, choice, integer, raw
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import Stub, fitted, term_key, term_name
from stcmd.output.text import BAR, Table, result

_FORMAT = numeric_format(40)
_ROWS = ("b", "se", "t", "p")  # in the order of r(table)
_USUAL_STARS = [0.05, 0.01, 0.001]
_ABSENT = MISSING_BY_NAME[".z"]


@dataclass
class _Row:
    """One coefficient, with its status and statistics in each model that has it."""

    equation: str
    column: Column
    entries: dict[int, tuple[str, Array]]


@dataclass(frozen=True)
class _Cells:
    formats: dict[str, str]  # of the statistics shown, `b` first
    stars: Sequence[float]
    width: int  # of a number

    @property
    def span(self) -> int:
        return self.width + (3 if self.stars else 0)

    def cell(self, text: str, stars: str = "") -> str:
        return " " + (text.strip().rjust(self.width) + stars).ljust(self.span) + "  "

    def of(self, entry: tuple[str, Array] | None, statistic: str) -> str:
        if entry is None or entry[0]:
            return self.cell(f"({entry[0]})" if entry and statistic == "b" else "")
        values = entry[1]
        stars = "*" * sum(values[3] < limit for limit in self.stars) if statistic == "b" else ""
        return self.cell(
            format_value(values[_ROWS.index(statistic)], self.formats[statistic]), stars
        )


@command(
    "ESTimates Table",
    "Show stored estimates side by side",
    usage="[names]",
    options=[
        Option("b", "the format of coefficients", _FORMAT, default="%10.0g", bare="%10.0g"),
        Option("se", "show standard errors", _FORMAT, bare=True),
        Option("t", "show t or z", _FORMAT, bare="%7.2f"),
        Option("p", "show p-values", _FORMAT, bare="%7.4f"),
        Option("STAR", "mark significance at three levels", NUMLIST, bare=_USUAL_STARS),
        Option("STats", "scalars of e() to show below, or aic, bic", raw("names"), default=""),
        Option("STFmt", "their format", _FORMAT),
        Option("Keep", "show only these coefficients, in this order", raw("coefficients")),
        Option("Drop", "leave these out", raw("coefficients"), default=""),
        Option("EQuations", "match coefficients whatever their equations are called", choice("1")),
        Option("eform", "show exp(b)"),
        Option("VARLabel", "show variable labels in place of names"),
        Option("Label", "the same as varlabel"),
        Option("VARwidth", "the width of the names", integer(5, 80)),
        Option("MODELwidth", "the width of each model's column", integer(5, 80), default=0),
        Option("TItle", "a title above the table", TEXT),
        Option("STYle", "a line after the names; always so", choice("ONEline")),
        *(option for option in STUB_OPTIONS if option.name != "lstretch"),
    ],
    notes="For a table to export, see etable and esttab.",
    stores={
        "r(names)": "the models",
        "r(coef)": "each model's coefficients and their variances",
        "r(stats)": "the statistics",
    },
    examples=[
        "sysuse auto\nregress mpg weight\nestimates store small\nregress mpg weight i.foreign\n"
        "estimates store large\nestimates table small large, b(%9.3f) se stats(N r2)"
    ],
)
def estimates_table(workspace: Workspace, call: Call) -> None:
    options, out = call.options, workspace.out
    found = find_estimates(workspace, call.arguments.body)
    if not found:
        raise no_estimates()
    models = [e for _, e in found]
    names = [e.macros.get("_estimates_name", "Active") if n == ACTIVE else n for n, e in found]
    cells = _cells(call)
    rows = _chosen(workspace, call, _rows(call, models))
    scalars = [with_criteria(e) for e in models]
    stats = {name: [own.get(name, _ABSENT) for own in scalars] for name in options["stats"].split()}
    table = _layout(call, names, rows, stats, cells)
    out.line()
    if options["title"]:
        out.line(options["title"])
        out.line()
    out.table(table)
    workspace.r = _results(names, rows, stats)


def _cells(call: Call) -> _Cells:
    options = call.options
    formats = {name: options[name] for name in _ROWS if options[name]}
    if formats.get("se") is True:
        formats["se"] = formats["b"]
    stars = options["star"] or []
    if stars and len(formats) > 1:
        raise StataError(198, "option star not allowed", "it excludes se, t and p; esttab has both")
    if stars and (len(stars) != 3 or not all(0 < limit < 1 for limit in stars)):
        raise StataError(198, "option star() incorrectly specified", "give three levels below 1")
    widths = [parse_format(text).width for text in [*formats.values(), options["stfmt"] or "%7.0g"]]
    return _Cells(formats, sorted(stars, reverse=True), max(*widths, options["modelwidth"]))


def _rows(call: Call, models: Sequence[Estimates]) -> list[_Row]:
    """All models' coefficients, by equation and term in order of appearance, the constant last."""
    rows: dict[object, _Row] = {}
    for number, e in enumerate(models):
        if "b" not in e.matrices:
            raise no_estimates()
        statistics = _statistics(e, call.options["eform"])
        for place, full_name in enumerate(e.matrices["b"].columns):
            equation, _, name = full_name.rpartition(":")
            equation = "" if call.options["equations"] else equation
            column = e.columns[place] if e.columns else Column((Part(name),))
            row = rows.setdefault((equation, column.identity), _Row(equation, column, {}))
            row.entries[number] = column.status, statistics[:, place]
            if row.column.status == "base" or not column.status:
                row.column = replace(row.column, status=column.status)
    equations = list(dict.fromkeys(row.equation for row in rows.values()))
    terms = list(dict.fromkeys(term_key(row.column) for row in rows.values()))

    def order(row: _Row) -> tuple[object, ...]:
        levels = [part.level or 0 for part in row.column.parts]
        term = terms.index(term_key(row.column))
        return equations.index(row.equation), not row.column.parts, term, levels

    return sorted(rows.values(), key=order)


def _statistics(e: Estimates, exponentiate: bool) -> Array:
    if "V" in e.matrices:
        return table_statistics(e, 95, exponentiate)
    b = e.matrices["b"].values[0]
    return np.vstack([np.exp(b) if exponentiate else b, np.full((3, len(b)), np.nan)])


def _chosen(workspace: Workspace, call: Call, rows: list[_Row]) -> list[_Row]:
    def matching(typed: str) -> list[int]:
        equation, colon, pattern = typed.rpartition(":")
        variable = workspace.data.find(pattern) if pattern.isidentifier() else None
        patterns = {pattern or "*", pattern.replace("i.", ""), variable.name if variable else ""}
        places = [
            i
            for i, row in enumerate(rows)
            if (not colon or equation == (row.equation or "_"))
            and any(
                fnmatchcase(name, each)
                for name in (row.column.name, row.column.marked_name, term_name(row.column))
                for each in patterns
            )
        ]
        if not places:
            raise StataError(198, f"coefficient {typed} does not occur in any of the models")
        return places

    keep, drop = call.options["keep"], call.options["drop"]
    kept = [i for word in keep.split() for i in matching(word)] if keep else range(len(rows))
    dropped = {i for word in drop.split() for i in matching(word)}
    return [rows[i] for i in dict.fromkeys(kept) if i not in dropped]


def _layout(
    call: Call, names: list[str], rows: list[_Row], stats: dict[str, list[float]], cells: _Cells
) -> Table:
    options, data = call.options, call.workspace.data
    labelled = options["varlabel"] or options["label"]
    left, body = options["varwidth"] or (24 if labelled else 12), (cells.span + 3) * len(names)
    table = Table()
    table.rule(left + 2 + body)
    titles = (abbreviate(name, cells.span) for name in names)
    centred = ((" " * ((cells.span - len(title)) // 2 + 1) + title) for title in titles)
    table.add(fitted("Variable", left), BAR, "".join(t.ljust(cells.span + 3) for t in centred))
    equations = list(dict.fromkeys(row.equation for row in rows))
    for equation in equations:
        table.rule(left + 1, body)
        if len(equations) > 1:
            table.add(result(abbreviate(equation or "_", left).ljust(left + 1)), BAR)
        own = [row for row in rows if row.equation == equation]
        stub = Stub(
            [row.column for row in own], level_labels(data), stub_style(with_defaults(call))
        )
        for text, place in stub.rows(left):
            if place is None:
                table.add(text, BAR)
                continue
            row = own[place]
            if labelled and not row.column.parts:
                text = fitted("Constant", left)
            elif labelled and row.column.name in data:
                text = fitted(data[row.column.name].title, left)
            for statistic in cells.formats:
                line = "".join(cells.of(row.entries.get(i), statistic) for i in range(len(names)))
                table.add(text if statistic == "b" else " " * (left + 1), BAR, result(line))
    if stats:
        table.rule(left + 1, body)
        if len(equations) > 1:
            table.add(result("Statistics".ljust(left + 1)), BAR)
    for name, values in stats.items():
        shown = "%16.0g" if name == "N" else options["stfmt"] or cells.formats["b"]
        texts = ("" if value == _ABSENT else format_value(value, shown) for value in values)
        table.add(fitted(name, left), BAR, result("".join(map(cells.cell, texts))))
    table.rule(left + 2 + body)
    if legend := _legend(cells):
        table.add(f"Legend: {legend}".rjust(left + 2 + body))
    return table


def _legend(cells: _Cells) -> str:
    if not cells.stars:
        return "/".join(cells.formats) if len(cells.formats) > 1 else ""
    text = str if cells.stars == _USUAL_STARS else general
    return "; ".join(f"{'*' * i} p<{text(limit)}" for i, limit in enumerate(cells.stars, 1))


def _results(names: list[str], rows: list[_Row], stats: dict[str, list[float]]) -> Results:
    stored: dict[str, str | Matrix] = {"names": " ".join(names)}
    values = np.full((len(rows), len(names), 2), _ABSENT)
    for i, row in enumerate(rows):
        for model, (status, statistics) in row.entries.items():
            values[i, model] = statistics[0], 0 if status else statistics[1] ** 2
    if rows:
        labels = [f"{row.equation}:{row.column.name}".lstrip(":") for row in rows]
        columns = [f"{name}:{part}" for name in names for part in ("b", "var")]
        stored["coef"] = Matrix.of(values.reshape(len(rows), -1), labels, columns)
    if stats:
        stored["stats"] = Matrix.of(list(stats.values()), list(stats), names)
    return Results(stored)
