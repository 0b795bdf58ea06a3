"""misstable patterns."""

from collections import Counter

import numpy as np

from stcmd.data.missing import MISSING
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result


@command(
    "misstable PATterns",
    "Count the patterns of missing values",
    varlist=Varlist(all_by_default=True),
    qualifiers="if in",
    options=[
        Option("FREQuency", "show counts, not percentages"),
        Option("asis", "keep the variables in the order given"),
        Option("exok", "count .a to .z as not missing"),
    ],
    stores={
        "r(N_complete)": "the number of complete observations",
        "r(N_incomplete)": "the number of the others",
        "r(K)": "the number of patterns",
        "r(vars)": "the variables, in the order shown",
    },
    examples=["sysuse auto\nmisstable patterns"],
)
def patterns(workspace: Workspace, call: Call) -> None:
    rows, options, out = np.flatnonzero(call.selected()), call.options, workspace.out
    columns = {
        v.name: v.doubles(rows)
        for v in map(workspace.data.__getitem__, call.varlist)
        if not v.is_string
    }
    known = {n: x != MISSING if options["exok"] else x < MISSING for n, x in columns.items()}
    names = [name for name in known if not known[name].all()]
    if not options["asis"]:
        names.sort(key=lambda name: -known[name].sum())
    counts = Counter(zip(*(known[name].tolist() for name in names), strict=True))
    complete = counts[(True,) * len(names)] if names else len(rows)
    sizes = {"N_complete": complete, "N_incomplete": len(rows) - complete, "K": len(counts)}
    workspace.r = Results({**sizes, "vars": " ".join(names)})
    if not names:
        out.line("(no missing values)")
        return

    def cell(count: int) -> str:
        percent = f"{100 * count / len(rows):.0f}" if 100 * count >= len(rows) else "<1"
        return (f"{count:,}" if options["frequency"] else percent).rjust(11) + "   "

    table = Table()
    for text in ("", "   Missing-value patterns", "     (1 means complete)", ""):
        table.add(text)
    table.add(" " * 14, BAR, "   Pattern")
    title = "Frequency" if options["frequency"] else "Percent"
    table.add(f"{title:>13} ", BAR, "".join(f"{i + 1:>3}" for i in range(len(names))))
    table.rule(12, max(3 * len(names) + 1, 13), indent=2)
    for pattern in sorted(counts, key=lambda pattern: (not all(pattern), -counts[pattern])):
        table.add(result(cell(counts[pattern])), BAR, "".join(f"{bit:>3d}" for bit in pattern))
    table.rule(12, max(3 * len(names) + 1, 13), indent=2)
    table.add(result(cell(len(rows))), BAR)
    table.add()
    table.add("  Variables are  ", "  ".join(f"({i}) {name}" for i, name in enumerate(names, 1)))
    out.table(table)
