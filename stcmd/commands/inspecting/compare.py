"""compare and cf."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general, macro_text
from stcmd.data.variable import Variable, abbreviate
from stcmd.errors import StataError, type_mismatch
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.files.sources import read_named_dta
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import frame, result
from stcmd.wording import counted


@command(
    "compare",
    "Count where two variables agree and differ",
    varlist=Varlist(2, 2),
    qualifiers="if in",
    by=By.EACH_GROUP,
    stores={"r(N)": "the number of observations"},
    examples=["sysuse auto\ncompare rep78 headroom"],
)
def compare(workspace: Workspace, call: Call) -> None:
    out, rows = workspace.out, np.flatnonzero(call.selected())
    first, second = (workspace.data[name] for name in call.varlist)
    if first.is_string != second.is_string:
        raise type_mismatch()
    a, b = abbreviate(first.name, 11), abbreviate(second.name, 11)
    lacks_a, lacks_b = first.is_missing(rows), second.is_missing(rows)
    x, y = (variable.read(rows[~lacks_a & ~lacks_b]) for variable in (first, second))

    def line(title: str, chosen: Array, differences: bool = False) -> None:
        if chosen.any() or title == "Total":
            gaps = x[chosen] - y[chosen] if differences and not first.is_string else None
            numbers = () if gaps is None else (gaps.min(), gaps.mean(), gaps.max())
            cells = "".join(
                general(n).rjust(w) for n, w in zip(numbers, (14, 13, 12), strict=False)
            )
            out.line(title.ljust(24), result(f"{np.count_nonzero(chosen):>9}{cells}"))

    out.line()
    if not first.is_string:
        out.line(" " * 40, frame("-" * 10), " Difference ", frame("-" * 10))
    out.line(
        "Count".rjust(33), "" if first.is_string else "       Minimum      Average     Maximum"
    )
    out.line(frame("-" * 72))
    relations = (
        {"=": x == y, "!=": x != y} if first.is_string else {"<": x < y, "=": x == y, ">": x > y}
    )
    for sign, chosen in relations.items():
        line(f"{a}{sign}{b}", chosen, sign != "=")
    out.line(" " * 23, frame("-" * 10))
    line("Jointly defined", np.ones(len(x), dtype=bool), True)
    line(f"{a} missing only", lacks_a & ~lacks_b)
    line(f"{b} missing only", lacks_b & ~lacks_a)
    line("Jointly missing", lacks_a & lacks_b)
    out.line(" " * 23, frame("-" * 10))
    line("Total", np.ones(len(rows), dtype=bool))
    workspace.r = Results({"N": len(rows)})


@command(
    "cf",
    "Compare variables with those of a file, and fail if they differ",
    varlist=Varlist(1),
    qualifiers="using",
    options=[
        Option("All", "also name the variables that match"),
        Option("Verbose", "show each difference"),
    ],
    atomic=False,
    stores={"r(Nsum)": "the number of differences"},
    examples=["sysuse auto\nsave cars\ncf _all using cars, all"],
)
def cf(workspace: Workspace, call: Call) -> None:
    if not call.arguments.using:
        raise StataError(100, "using required")
    data, out, using = workspace.data, workspace.out, read_named_dta(call.arguments.using)
    if data.nobs != using.nobs:
        raise StataError(9, f"master has {counted(data.nobs, 'observation')}, using {using.nobs:,}")
    total, comparable, by_name = 0, True, {variable.name: variable for variable in using}
    for ours in (data[name] for name in call.varlist):
        stub, theirs = f"{ours.name:>16}:  ", by_name.get(ours.name)
        if theirs is None or theirs.is_string != ours.is_string:
            comparable = False
            kinds = theirs and f"{ours.storage} in master but {theirs.storage} in using"
            out.line(stub, kinds or "does not exist in using")
            continue
        rows = np.flatnonzero(ours.read() != theirs.read()).tolist()
        total += len(rows)
        if rows or call.options["all"]:
            out.line(stub, f"{len(rows)} mismatch{'es' * (len(rows) > 1)}" if rows else "match")
        for row in rows if call.options["verbose"] else ():
            both = f"{_shown(ours, row)} in master; {_shown(theirs, row)} in using"
            out.line(" " * 19, f"obs {row + 1}. {both}")
    workspace.r = Results({"Nsum": total})
    if total or not comparable:
        raise StataError(9)


def _shown(variable: Variable, row: int) -> str:
    value = variable.read(slice(row, row + 1)).item()
    return value if variable.is_string else macro_text(value)
