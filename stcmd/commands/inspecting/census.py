"""The community's mdesc, distinct and unique, from their documented behaviour."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.data.grouping import Partition
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable, abbreviate
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.parsing.options import NEWVAR, VARLIST, integer, one_of, real
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_ABBREVIATE = Option("ABbreviate", "abbreviate names to # characters", integer(5, 32), 12)


def _combinations(call: Call, names: list[str], rows: Array) -> Partition:
    data = call.workspace.data
    return Partition.of([data[name] for name in names], data.nobs, rows)


def _show(call: Call, title: str, headings: list[str], rows: dict[str, list[str]]) -> None:
    table, width = Table(), call[_ABBREVIATE]
    table.add()
    table.add(title.rjust(width + 2) + " ", BAR, "".join(text.rjust(16) for text in headings))
    table.rule(width + 3, 16 * len(headings))
    for name, cells in rows.items():
        stub = abbreviate(name, width).rjust(width + 2) + " "
        table.add(stub, BAR, result("".join(cell.rjust(16) for cell in cells)))
    call.workspace.out.table(table)


@command(
    "mdesc",
    "Show the number and share of missing values",
    varlist=Varlist(all_by_default=True),
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[
        _ABBREVIATE,
        Option("any", "count the observations in which any variable is missing"),
        Option("all", "count those in which all are"),
        Option("NOne", "count those in which none is"),
    ],
    stores={
        "r(miss_vars)": "the variables that have missing values",
        "r(notmiss_vars)": "the others",
        "r(miss)": "the count of the last row; r(total) and r(percent) go with it",
    },
    examples=["sysuse auto\nmdesc"],
)
def mdesc(workspace: Workspace, call: Call) -> None:
    rows = np.flatnonzero(call.selected())
    masks = {name: workspace.data[name].is_missing(rows) for name in call.varlist}
    lists = {
        "miss_vars": " ".join(name for name in masks if masks[name].any()),
        "notmiss_vars": " ".join(name for name in masks if not masks[name].any()),
    }
    if joint := one_of(call.options, "any", "all", "none"):
        counts = np.sum(list(masks.values()), axis=0)
        masks = {
            joint: {"any": counts > 0, "all": counts == len(masks), "none": counts == 0}[joint]
        }
    cells, count, percent = {}, 0, MISSING
    for name, mask in masks.items():
        count = int(np.count_nonzero(mask))
        percent = 100 * count / len(rows) if len(rows) else MISSING
        cells[name] = [f"{count:,}", f"{len(rows):,}", f"{percent:.2f}" if len(rows) else "."]
    _show(call, "Variable", ["Missing", "Total", "Percent Missing"], cells)
    workspace.r = Results({"miss": count, "total": len(rows), "percent": percent, **lists})


@command(
    "distinct",
    "Count the distinct values of each variable",
    varlist=Varlist(all_by_default=True),
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[
        Option("MISSing", "count missing values too"),
        Option("Abbrev", "abbreviate names to # characters", integer(5, 32)),
        _ABBREVIATE,
        Option("Joint", "count the combinations of the variables"),
        Option("MINimum", "show only variables with at least # values", real(), 0),
        Option("MAXimum", "show only those with at most # values", real(), MISSING),
    ],
    stores={"r(N)": "the observations of the last variable", "r(ndistinct)": "its values"},
    examples=["sysuse auto\ndistinct mpg rep78"],
)
def distinct(workspace: Workspace, call: Call) -> None:
    options, cells = call.options, {}
    options["abbreviate"] = options["abbrev"] or options["abbreviate"]
    for names in [call.varlist] if options["joint"] else [[name] for name in call.varlist]:
        rows = np.flatnonzero(call.sample([] if options["missing"] else names).mask)
        count = _combinations(call, names, rows).count
        if options["minimum"] <= count <= options["maximum"]:
            cells["(jointly)" if options["joint"] else names[0]] = [str(len(rows)), str(count)]
        workspace.r = Results({"ndistinct": count, "N": len(rows)})
    _show(call, "", ["total", "distinct"], cells)


@command(
    "unique",
    "Count the distinct combinations of variables",
    varlist=Varlist(1),
    qualifiers="if in",
    options=[
        Option("by", "also count within these groups, into a variable", VARLIST),
        Option("GENerate", "that variable; the default is _Unique", NEWVAR),
    ],
    notes="Observations with a missing value are left out. A group's count stands in its first "
    "observation.",
    stores={"r(unique)": "the number of combinations, as is r(sum)", "r(N)": "the observations"},
    examples=["sysuse auto\nunique rep78 foreign"],
)
def unique(workspace: Workspace, call: Call) -> None:
    rows, by = np.flatnonzero(call.sample(call.varlist).mask), call.options["by"]
    count, out = _combinations(call, call.varlist, rows).count, workspace.out
    out.line(
        f"Number of unique values of {' '.join(call.varlist)} is  ", result(general(count, 12))
    )
    out.line("Number of records is  ", result(str(len(rows))))
    if by or call.options["generate"]:
        groups, values = _combinations(call, by or [], rows), np.full(workspace.data.nobs, np.nan)
        firsts = _combinations(call, [*(by or []), *call.varlist], rows).examples
        values[rows[groups.examples]] = np.bincount(groups.codes[firsts])
        name = call.options["generate"] or "_Unique"
        workspace.data.add(Variable.of(name, values, "long"))
        workspace.interpreter.execute(f"list {' '.join(by or [])} {name} if {name} < ., noobs")
    workspace.r = Results({"unique": count, "sum": count, "N": len(rows)})
