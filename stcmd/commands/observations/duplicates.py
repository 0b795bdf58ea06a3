"""duplicates."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import Partition, stable_order
from stcmd.data.missing import MISSING
from stcmd.data.storage import smallest_type
from stcmd.data.variable import ALL_ROWS, Variable
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import keep_rows
from stcmd.language.declaration import Option, Syntax, Varlist
from stcmd.language.parsing.options import NEWVAR
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_SYNTAX: Syntax = {"varlist": Varlist(all_by_default=True), "qualifiers": "if in"}
_LISTING: Syntax = {**_SYNTAX, "other_options": True, "notes": "It takes list's options."}
_NONE = "(0 observations are duplicates)"


def _find(workspace: Workspace, call: Call) -> tuple[Array, Partition]:
    """Print the heading; the selected rows, and their groups of equal values."""
    data, rows = workspace.data, np.flatnonzero(call.selected())
    if not len(rows) or not call.varlist:
        raise no_observations()
    names = " ".join(call.varlist) if call.arguments.main else "all variables"
    workspace.out.line()
    workspace.out.line("Duplicates in terms of ", result(names))
    chosen = ALL_ROWS if len(rows) == data.nobs else rows
    return rows, Partition.of([data[name] for name in call.varlist], data.nobs, chosen)


@command(
    "duplicates Report",
    "Count the observations that occur once, twice, and so on",
    stores={"r(N)": "the number of observations", "r(unique_value)": "how many are distinct"},
    examples=["sysuse auto\nduplicates report mpg foreign"],
    shared=_SYNTAX,
)
def duplicates_report(workspace: Workspace, call: Call) -> None:
    rows, groups = _find(workspace, call)
    table = Table()
    table.add()
    table.rule(38)
    table.add("   Copies ", BAR, " Observations       Surplus")
    table.rule(10, 27)
    for copies, count in zip(*np.unique(groups.sizes, return_counts=True), strict=True):
        table.add(f"{copies:>9} ", BAR, result(f"{copies * count:>13}{(copies - 1) * count:>14}"))
    table.rule(38)
    workspace.out.table(table)
    workspace.r = Results({"unique_value": groups.count, "N": len(rows)})


@command(
    "duplicates List",
    "List the observations that occur more than once",
    examples=["sysuse auto\nduplicates list mpg weight"],
    shared=_LISTING,
)
@command(
    "duplicates Examples",
    "List one example of each repeated observation",
    examples=["sysuse auto\nduplicates examples mpg weight"],
    shared=_LISTING,
)
def duplicates_list(workspace: Workspace, call: Call) -> None:
    rows, groups = _find(workspace, call)
    repeated, examples = groups.sizes > 1, call.command.name.endswith("examples")
    if not repeated.any():
        workspace.out.line()
        workspace.out.line(_NONE)
        return
    places = groups.examples if examples else stable_order(groups.codes)
    places = places[repeated[groups.codes[places]]]
    codes = groups.codes[places]
    leading = {"Group": np.cumsum(repeated)[codes]} if repeated.sum() > 1 else {}
    leading |= {"#": groups.sizes[codes]} if examples else {}
    leading["e.g. Obs" if examples else "Obs"] = rows[places] + 1
    _list(workspace, call, leading, rows[places])


def _list(workspace: Workspace, call: Call, leading: dict[str, Array], rows: Array) -> None:
    data = workspace.data
    names = {title: f"__duplicates{i}" for i, title in enumerate(leading)}
    first = [Variable.of(names[title], values, "long") for title, values in leading.items()]
    shown = Dataset([*first, *(variable.taken(rows) for variable in data)])
    shown.value_labels = data.value_labels
    shown.characteristics = {name: {"varname": title} for title, name in names.items()}
    varlist = " ".join([*names.values(), *call.varlist])
    options = " ".join(map(str, call.other_options))
    workspace.data = shown
    workspace.interpreter.execute(f"list {varlist}, noobs subvarname {options}")
    workspace.data = data


@command(
    "duplicates Tag",
    "Create a variable with the number of other copies of each observation",
    options=[Option("Generate", "the new variable", NEWVAR, required=True)],
    examples=["sysuse auto\nduplicates tag mpg foreign, generate(copies)"],
    shared=_SYNTAX,
)
def duplicates_tag(workspace: Workspace, call: Call) -> None:
    rows, groups = _find(workspace, call)
    tags = np.full(workspace.data.nobs, MISSING)
    tags[rows] = groups.sizes[groups.codes] - 1
    variable = Variable.of(call.options["generate"], tags, smallest_type(tags))
    workspace.data.add(replace(variable, format="%12.0g"))


@command(
    "duplicates drop",
    "Drop all but the first of each repeated observation",
    options=[Option("force", "needed with a varlist, since the other variables may differ")],
    stores={"r(N_drop)": "the number of observations dropped"},
    examples=["sysuse auto\nduplicates drop mpg foreign, force"],
    shared=_SYNTAX,
)
def duplicates_drop(workspace: Workspace, call: Call) -> None:
    if set(call.varlist) != set(workspace.data.names) and not call.options["force"]:
        raise StataError(198, "force option required with duplicates drop varlist")
    rows, groups = _find(workspace, call)
    kept = np.ones(workspace.data.nobs, dtype=bool)
    kept[rows] = False
    kept[rows[groups.examples]] = True
    workspace.out.line()
    if kept.all():
        workspace.out.line(_NONE)
    else:
        keep_rows(workspace, kept)
    workspace.r = Results({"N_drop": len(rows) - groups.count})
