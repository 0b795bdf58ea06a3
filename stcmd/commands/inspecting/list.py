"""list."""

from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.formats import format_value, parse_format
from stcmd.data.grouping import level_codes
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable, abbreviate
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.parsing.options import VARLIST, VARNAME, integer, raw
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.listing import ListColumn, ListStyle, as_boxes, as_table, table_width

_EVERY_VARIABLE = ["_all"]
_TOTALS = {"mean": "Mean", "sum": "Sum", "n": "N"}
_OPTIONS = [
    Option(
        "Compress", "narrower columns; nocompress gives each its format's width", negatable=True
    ),
    Option("ABbreviate", "abbreviate names to # characters; the default is 8", integer(1)),
    Option("STRing", "cut strings off after # characters", integer(1)),
    Option("NOObs", "leave out the observation numbers"),
    Option("Table", "use one table, however wide"),
    Option("Display", "use one box for each observation"),
    Option("Header", "repeat the header every # rows", integer(0), default=0, bare=20),
    Option("NOHeader", "leave out the header"),
    Option("clean", "use one table without lines"),
    Option("DIVider", "draw lines between columns"),
    Option("SEParator", "draw a line every # rows; the default is 5", integer(0)),
    Option("sepby", "draw a line where these variables change", VARLIST),
    Option("sepbyexp", "draw a line where this expression changes", raw("exp")),
    Option("NOLabel", "show numbers, not their value labels"),
    Option("mean", "add a row of means", VARLIST, bare=_EVERY_VARIABLE),
    Option("sum", "add a row of sums", VARLIST, bare=_EVERY_VARIABLE),
    Option("N", "add a row of counts of nonmissing values", VARLIST, bare=_EVERY_VARIABLE),
    Option("LABVar", "put the words Mean, Sum and N into this variable's column", VARNAME),
    Option("NOTRim", "keep the blanks around strings"),
    Option("ABSolute", "under by, number observations as in the whole data"),
    Option("NODOTZ", "show .z as a blank"),
    Option("SUBVARname", "head a column with its characteristic varname, if it has one"),
    Option("LINEsize", "the width to fit into", integer(40, 255)),
    Option("fast", "the same as nocompress"),
]


@command(
    "List",
    "Show the values of variables",
    varlist=Varlist(all_by_default=True, time_series=True),
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=_OPTIONS,
    examples=[
        "sysuse auto\nlist make price mpg in 1/5\nlist make foreign in 50/55, sepby(foreign)"
    ],
)
def list_(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    if options["display"] and (options["table"] or options["clean"]):
        raise StataError(198, "options table and display may not be combined")
    rows = np.flatnonzero(call.selected())
    if not len(rows) or not call.varlist or workspace.out.quiet:
        return
    totals = [name for name in _TOTALS if options[name]]
    columns = [_column(data, data[name], rows, totals, options) for name in call.varlist]
    stubs = _stubs(call, rows, totals)
    linesize = options["linesize"] or workspace.out.linesize
    fits = table_width(columns, stubs[0]) <= linesize or len(columns) == 1
    workspace.out.line()
    if options["display"] or not (fits or options["table"] or options["clean"]):
        workspace.out.table(as_boxes(columns, stubs, linesize))
    else:
        header = not options["noheader"]
        style = ListStyle(options["clean"], options["divider"], header, options["header"])
        workspace.out.table(as_table(columns, stubs, {*_breaks(call, rows), len(rows)}, style))


@command(
    "CList",
    "The same as list, clean",
    varlist=Varlist(all_by_default=True),
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=_OPTIONS,
    examples=["sysuse auto\nclist make mpg in 1/3"],
)
def clist(workspace: Workspace, call: Call) -> None:
    call.options["clean"] = not call.options["display"]
    list_(workspace, call)


def _stubs(call: Call, rows: Array, totals: list[str]) -> list[str]:
    """What stands left of each row: its number, or the name of a total."""
    options = call.options
    first = (call.by.rows.start or 0) if call.by and not options["absolute"] else 0
    numbers = ["" if options["noobs"] else f"{row - first + 1}." for row in rows.tolist()]
    stubs = numbers + ["" if options["labvar"] else _TOTALS[name] for name in totals]
    width = max(*map(len, stubs), 4 if any(stubs) else 1)
    return [stub.rjust(width) for stub in stubs]


def _breaks(call: Call, rows: Array) -> list[int]:
    options = call.options
    keys = [call.workspace.data[name].values[rows] for name in options["sepby"] or []]
    if options["sepbyexp"]:
        keys.append(evaluate_column(options["sepbyexp"], call.scope(rows)))
    every = options["separator"] if options["separator"] is not None else 0 if keys else 5
    changes = [row + 1 for key in keys for row in np.flatnonzero(key[1:] != key[:-1]).tolist()]
    return changes + (list(range(every, len(rows), every)) if every else [])


def _column(
    data: Dataset, variable: Variable, rows: Array, totals: list[str], options: dict[str, Any]
) -> ListColumn:
    levels, codes = level_codes(variable, rows)
    texts = [_cell(data, variable, value, options) for value in levels.tolist()]
    total_texts = [_total(variable, rows, name, options) for name in totals]
    operator, _, name = variable.name.rpartition(".")
    spec = parse_format(variable.format)
    if options["subvarname"]:
        name = data.characteristics.get(name, {}).get("varname", name)
    room = max(options["abbreviate"] or (5 if options["compress"] else 8), 3)
    width = max(*map(len, texts + total_texts), min(len(name), room), len(operator))
    if options["fast"] or options["compress"] is False:
        width = max(width, spec.width)
    cells = [texts[code] for code in codes.tolist()] + total_texts
    return ListColumn(abbreviate(name, width), cells, width, spec.align == "-", operator)


def _cell(data: Dataset, variable: Variable, value: float | str, options: dict[str, Any]) -> str:
    text = data.shown_value(variable, value, labels=not options["nolabel"])
    if not variable.is_string:
        return "" if options["nodotz"] and text == ".z" else text
    text = " ".join((text if options["notrim"] else text.strip(" ")).splitlines())
    longest = options["string"] or len(text)
    return text[:longest] + ".." if len(text) > longest else text


def _total(variable: Variable, rows: Array, total: str, options: dict[str, Any]) -> str:
    if variable.name == options["labvar"]:
        return _TOTALS[total]
    if options[total] is not _EVERY_VARIABLE and variable.name not in options[total]:
        return ""
    present = rows[~variable.is_missing()[rows]]
    if total == "n":
        return str(len(present))
    if variable.is_string:
        return ""
    value = variable.doubles(present).sum()
    if total == "mean":
        value = value / len(present) if len(present) else MISSING
    return format_value(value, variable.format).strip()
