"""tabstat."""

from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value
from stcmd.data.grouping import level_codes
from stcmd.data.matrix import Matrix
from stcmd.data.variable import Variable, abbreviate
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.parsing.options import FORMAT, VARNAME, choice, integer
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result
from stcmd.summaries.columns import axis_of, in_own_format
from stcmd.summaries.statistics import LEVELS, SPELLINGS, STATISTICS, members_of, statistics_of

_OWN_FORMAT = "own"


@dataclass(frozen=True)
class _Layout:
    """Each block is a group: its label, and a grid of texts with these rows and columns."""

    corner: str
    rows: list[str]
    columns: list[str]
    blocks: list[tuple[str, list[list[str]]]]
    row_width: int


@command(
    "tabstat",
    "A table of chosen statistics, by group",
    usage="varlist",
    varlist=Varlist(1, numeric=True),
    qualifiers="if in",
    weights=["aweight", "fweight"],
    by=By.EACH_GROUP,
    options=[
        Option("by", "a row or block for each value of this variable", VARNAME),
        Option("Statistics", "the statistics; the default is the mean", STATISTICS),
        Option("stats", "the same", STATISTICS),
        Option("Columns", "what goes across", choice("Variables", "Statistics", "stats")),
        Option("Format", "a format; alone, each variable's own", FORMAT, "%9.0g", _OWN_FORMAT),
        Option("CASEwise", "use only rows where no variable is missing"),
        Option("Missing", "treat missing values of by() as groups"),
        Option("noTotal", "leave out the total over groups"),
        Option("noSEParator", "no rules between groups"),
        Option("Longstub", "name the statistic or variable in every row"),
        Option("LAbelwidth", "the most room for group labels", integer(8, 32), 16),
        Option("VArwidth", "the room for variable names", integer(8, 32), 12),
        Option("save", "store the statistics in r()"),
    ],
    notes="The statistics are " + ", ".join(SPELLINGS).lower() + "; q is the three quartiles.",
    stores={
        "r(StatTotal)": "with save, the statistics for all groups together",
        "r(Stat#)": "with save, those of each group",
        "r(name#)": "with save, each group's label",
    },
    examples=["sysuse auto\ntabstat price mpg, by(foreign) statistics(n mean sd median)"],
)
def tabstat(workspace: Workspace, call: Call) -> None:
    data, out, options = workspace.data, workspace.out, call.options
    names = options["statistics"] or options["stats"] or ["Mean"]
    if options["statistics"] and options["stats"]:
        raise StataError(198, "options statistics() and stats() may not be combined")
    variables = [data[name] for name in call.varlist]
    factor = data[options["by"]] if options["by"] else None
    needed = call.varlist * options["casewise"]
    sample = call.sample(needed + ([factor.name] if factor and not options["missing"] else []))
    if not sample.count:
        raise no_observations()

    groups: list[tuple[str, Array | slice]] = []
    stub = 0
    if factor:
        levels, codes = level_codes(factor, sample.rows)
        axis = axis_of(data, factor, levels)
        members = members_of(codes)
        groups += zip(axis.labels, members, strict=True)
        wanted = max(axis.longest, 0 if factor.is_string or factor.value_label else 8)
        stub = min(max(wanted, len(factor.name), 6), options["labelwidth"])
    count = len(groups)
    if not (factor and options["nototal"]):
        groups.append(("Total", slice(None)))
    columns = [variable.doubles(sample.rows) for variable in variables]
    tables = [
        np.array([statistics_of(names, column, rows, sample) for column in columns]).T
        for _, rows in groups
    ]

    layout = _layout(call, variables, names, [label for label, _ in groups], tables)
    out.line()
    if factor and not options["longstub"]:
        kind = "Summary statistics" if layout.corner == "Stats" else "Summary for variables"
        joiner, listed = (", ", names) if layout.corner == "Stats" else (" ", call.varlist)
        out.line(f"{kind}: {joiner.join(listed)}")
        out.line(f"Group variable: {factor.name}" + f" ({factor.label})" * bool(factor.label))
        out.line()
    out.table(_table(layout, call, stub, count))

    stored: dict[str, Stored] = {}
    for i, ((label, _), table) in enumerate(zip(groups, tables, strict=True)):
        matrix = Matrix.of(table, names, call.varlist)
        stored |= (
            {f"name{i + 1}": label, f"Stat{i + 1}": matrix} if i < count else {"StatTotal": matrix}
        )
    workspace.r = Results(stored if options["save"] else {})


def _layout(
    call: Call, variables: list[Variable], names: list[str], labels: list[str], tables: list[Array]
) -> _Layout:
    style, width = call.options["format"], call.options["varwidth"]

    def text(value: float, name: str, variable: Variable) -> str:
        if style == _OWN_FORMAT:
            return in_own_format(value, variable, "%9.0g", name in LEVELS)
        return format_value(value, style).strip()

    grids = [
        [
            [text(value, name, variable) for value, variable in zip(row, variables, strict=True)]
            for name, row in zip(names, table, strict=True)
        ]
        for table in tables
    ]
    across = call.options["columns"] or ("variables" if len(variables) > 1 else "statistics")
    layout = _Layout("Stats", names, call.varlist, list(zip(labels, grids, strict=True)), 8)
    if across == "variables":
        return layout
    turned = [
        (label, [list(row) for row in zip(*grid, strict=True)]) for label, grid in layout.blocks
    ]
    rows = [abbreviate(name, width) for name in call.varlist]
    return replace(
        layout, corner="Variable", rows=rows, columns=names, blocks=turned, row_width=width
    )


def _table(layout: _Layout, call: Call, stub: int, groups: int) -> Table:
    def left(label: str, row: str) -> str:
        if not stub:
            return row.rjust(layout.row_width) + " "
        if call.options["longstub"]:
            return f"{label[:stub]:{stub}} {row:>{layout.row_width}} "
        return label[:stub].rjust(stub) + " "

    corner = left(abbreviate(call.options["by"], stub) if stub else "", layout.corner)
    texts = (text for _, grid in layout.blocks for row in grid for text in row)
    width = max(9, *map(len, texts)) + 1
    step = max((call.workspace.out.linesize - len(corner) - 1) // width, 1)
    ruled = len(layout.rows) > 1 and not call.options["noseparator"]
    table = Table()
    for start in range(0, len(layout.columns), step):
        panel = slice(start, start + step)
        heading = "".join(abbreviate(name, 8).rjust(width) for name in layout.columns[panel])
        if start:
            table.add()
        table.add(corner, BAR, heading)
        for i, (label, grid) in enumerate(layout.blocks):
            if ruled or i in (0, groups):
                table.rule(len(corner), len(heading))
            for j, (name, row) in enumerate(zip(layout.rows, grid, strict=True)):
                cells = result("".join(text.rjust(width) for text in row[panel]))
                table.add(left("" if j else label, name), BAR, cells)
        table.rule(len(corner) + 1 + len(heading))
    return table
