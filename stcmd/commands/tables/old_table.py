"""table as it was before Stata 17, with contents()."""

from dataclasses import replace
from itertools import combinations

from stcmd.commands.tables.cells import value_cell
from stcmd.commands.tables.nesting import Path, Step, column_headings
from stcmd.commands.tables.table_cells import TOTAL, Crossing, Request, Value
from stcmd.commands.tables.table_statistics import kind_named
from stcmd.data.missing import number_or_missing
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call, check_variable_count
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.options import FORMAT, VARLIST, VARNAME, integer
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace
from stcmd.output.tables.model import Cell, PaperTable, Row, TextLayout
from stcmd.summaries.columns import in_own_format
from stcmd.summaries.statistics import LEVELS


def _contents(text: str, workspace: Workspace) -> list[Request]:
    requests, words = [], iter(text.split())
    for word in words:
        kind = kind_named({"m": "mean", "f": "freq"}.get(word, word))
        if not kind.summary and kind.name != "frequency":
            raise ValueError(f"{word} goes in statistic()")
        name = next(words, "") if kind.summary else ""
        if kind.summary and not name:
            raise ValueError(f"a variable must follow {word}")
        requests.append(Request(kind, name and VARNAME.read(name, workspace)))
    return requests


CONTENTS = Option(
    "Contents",
    "older syntax: what the cells hold, as in freq mean price",
    Argument("list", _contents),
)
BY = Option("by", "older syntax: blocks of rows", VARLIST)
ROW = Option("row", "older syntax: add a row of totals")
COLUMN = Option("COLumn", "older syntax: add a column of totals")
SUPERCOLUMN = Option("SColumn", "older syntax: add totals over the third variable")
NUMBERS = Option("Format", "older syntax: the format of the cells", FORMAT)
CELL_WIDTH = Option("CELLWidth", "older syntax: the least width of a cell", integer(1, 80), 0)
STUB_WIDTH = Option("STUBWidth", "older syntax: the least width of the labels", integer(1, 80), 0)
GAP = Option("CSEPwidth", "older syntax: the room between columns", integer(0, 80))
CASEWISE = Option("cw", "older syntax: use only rows where no variable of contents() is missing")
CENTRED = Option("CENter", "older syntax: centre the cells")
CONCISE = Option("CONcise", "older syntax: leave out empty rows; always so")
OPTIONS: list[Option] = [CONTENTS, BY, ROW, COLUMN, SUPERCOLUMN, NUMBERS, CELL_WIDTH, STUB_WIDTH]
OPTIONS += [GAP, CASEWISE, CENTRED, CONCISE]


def old_table(call: Call, marks_empty: bool) -> PaperTable:
    data, blocks = call.workspace.data, call[BY] or []
    names = parse_varlist(call.arguments.body, data) if call.arguments.body else []
    check_variable_count(len(names), 1, 3)
    requests = call[CONTENTS] or [Request(kind_named("freq"))]
    factors = [*blocks, names[0], *reversed(names[1:])]
    sample = call.sample(factors + [r.variable for r in requests if r.variable and call[CASEWISE]])
    if not sample.count:
        raise no_observations()
    if sample.weight_kind == "aweight" and not all(request.variable for request in requests):
        raise StataError(135, "freq not allowed with aweights", "n varname counts observations")
    crossing, split = Crossing(data, factors, sample), len(blocks) + 1
    totalled = [
        n for n, option in zip(names, (ROW, COLUMN, SUPERCOLUMN), strict=False) if call[option]
    ]
    margins = [
        frozenset(factors) - set(some)
        for count in range(len(totalled) + 1)
        for some in combinations(totalled, count)
    ]

    def steps(value: Value) -> Path:
        return tuple(
            Step(level, "Total" if level == TOTAL else labels[level])
            for level, labels in zip(value.levels, crossing.labels, strict=True)
        )

    # With one variable the statistics go across; with more they stack in each cell.
    cells: dict[tuple[Path, int, Path], Cell] = {}
    for place, request in enumerate(requests):
        for value in (value for kept in margins for value in crossing.values(request, kept)):
            path, own = steps(value), (Step(place, _heading(request)),)
            line, column = (place, path[split:]) if names[1:] else (0, own)
            cells[path[:split], line, column] = _cell(value, call)
    columns = sorted({column for _, _, column in cells})
    width = call[CELL_WIDTH] or (4 if names[1:] else 10)
    for column in columns if call[CENTRED] else []:
        within = {key: cell for key, cell in cells.items() if key[2] == column}
        room = max(width, len(column[-1].text), *(len(cell.text) for cell in within.values()))
        cells |= {key: replace(cell, text=cell.text.center(room)) for key, cell in within.items()}
    empty, depth = Cell("." * marks_empty), len(requests) if names[1:] else 1
    body: list[Row] = []
    last: Path = ()
    for row in sorted({row for row, _, _ in cells}):
        gap = bool(body) and (depth > 1 or row[-1].place == TOTAL)
        if row[:-1] != last[:-1]:
            body.append(
                Row(Cell(", ".join(s.text for s in row[:-1])), indented=1, gap_above=bool(body))
            )
            gap = False
        for line in range(depth):
            found = [cells.get((row, line, column), empty) for column in columns]
            body.append(Row(Cell("" if line else row[-1].text), found, gap_above=gap and not line))
        last = row
    over = " and ".join(data[name].title for name in factors[split:])
    header = column_headings([(Step(0, over, not over), *column) for column in columns])
    header[-1] = replace(
        header[-1], label=Cell(" and ".join(data[n].title for n in factors[:split]))
    )
    layout = TextLayout(
        call[STUB_WIDTH] or 9, width, gap=call[GAP] or 2, bar=True, labels_right=True
    )
    return PaperTable(header, body, text_layout=layout)


def _heading(request: Request) -> str:
    name = request.kind.name
    short = {"count": "N", "total": "sum", "median": "med", "semean": "sem"}.get(name, name)
    return f"{short}({request.variable})" if request.variable else "Freq."


def _cell(value: Value, call: Call) -> Cell:
    number, kind = number_or_missing(value.number), value.request.kind
    if call[NUMBERS] or kind.name in ("frequency", "count"):
        return value_cell(number, call[NUMBERS] or "%12.0gc")
    variable = call.workspace.data[value.request.variable]
    cell = value_cell(number, "%9.0g")
    if kind.summary not in LEVELS:
        return cell
    return replace(cell, text=in_own_format(number, variable, "%9.0g"))
