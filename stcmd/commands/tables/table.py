"""table: frequencies and summaries, crossed by any number of variables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from stcmd.commands.tables import old_table
from stcmd.commands.tables.arguments import with_suboptions
from stcmd.commands.tables.collect import EXPORT, Collection, Collections, export
from stcmd.commands.tables.nesting import Path, Step, column_headings, nested_rows
from stcmd.commands.tables.table_cells import TOTAL, Crossing, Request, Value
from stcmd.commands.tables.table_statistics import NFORMAT, SFORMAT, kind_named, statistic_cell
from stcmd.data.dataset import Dataset
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, By, Option
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.parsing.options import TEXT, VARLIST, choice, raw
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace
from stcmd.output.tables.fixed import fixed_columns
from stcmd.output.tables.model import Cell, PaperTable, TextLayout

_KEYWORDS = ("result", "var")


def _requests(text: str, workspace: Workspace) -> list[Request]:
    main, chosen = with_suboptions(text, [Option("across", "", VARLIST, [])], workspace)
    word, _, names = main.partition(" ")
    kind = kind_named(word)
    if chosen["across"] and kind.name not in ("percent", "proportion"):
        raise ValueError("across() goes with percent and proportion")
    if bool(names) != bool(kind.summary or kind.of_levels):
        raise ValueError(f"{kind.name} takes {'no ' * bool(names)}variables")
    if not names:
        return [Request(kind, across=chosen["across"])]
    names = " ".join(name.removeprefix("i." * kind.of_levels) for name in names.split())
    return [Request(kind, name) for name in parse_varlist(names, workspace.data)]


STATISTIC = Option(
    "STATistic",
    "what the cells hold, as in mean price or percent, across(foreign)",
    Argument("name [varlist]", _requests),
    repeatable=True,
)
TOTALS = Option("TOTals", "only these margins, as in a#b a; _cons is the grand total", raw("list"))
NO_TOTALS = Option("noTOTals", "no margins")
MISSING_LEVELS = Option(
    "Missing", "treat missing values as levels; with contents(), show empty cells as ."
)
ZEROS = Option("ZEROcounts", "show 0 in cells without observations")
STYLE = Option(
    "style",
    "table-1 and table-tab2 leave out the statistics' names; all but table align labels right",
    choice("table", "table-1", "table-tab2", "table-right"),
)
TITLE = Option("title", "the table's title", TEXT, "")
NOTES = Option("NOTEs", "a note under the table", TEXT, repeatable=True)
_CURRENT: list[Option] = [
    STATISTIC,
    TOTALS,
    NO_TOTALS,
    ZEROS,
    NFORMAT,
    SFORMAT,
    STYLE,
    TITLE,
    NOTES,
    EXPORT,
]


@command(
    "table",
    "A table of frequencies or summaries, crossed by several variables",
    usage="(rows) [(columns) [(tables)]]",
    qualifiers="if in",
    weights=["fweight", "aweight", "pweight", "iweight"],
    by=By.EACH_GROUP,
    options=[*_CURRENT, MISSING_LEVELS, *old_table.OPTIONS],
    notes="One variable needs no parentheses. Among the variables, result and var say where the "
    "statistics and their variables go. contents(), by(), row, column, scolumn and format() belong "
    "to the syntax before Stata 17, and give its layout. collect export writes the table.",
    examples=[
        "sysuse auto\ntable rep78 foreign, statistic(mean price) nformat(%9.0fc)\n"
        "table foreign, contents(freq mean mpg sd mpg) row"
    ],
)
def table(workspace: Workspace, call: Call) -> None:
    old, new = ([o.name for o in group if call[o]] for group in (old_table.OPTIONS, _CURRENT))
    if old and new:
        hint = "they belong to the syntax before Stata 17, and to that since"
        raise StataError(198, f"options {old[0]} and {new[0]} may not be combined", hint)
    if old:
        whole = old_table.old_table(call, call[MISSING_LEVELS])
        shown = [whole]
    else:
        whole, shown = _current_tables(call)
    for one in shown:
        workspace.out.line()
        workspace.out.table(fixed_columns(one))
    collection = Collection("Table", finished=whole)
    if call[EXPORT]:
        export(workspace, collection, *call.options["export"])
    workspace.state(Collections).current = collection


def _current_tables(call: Call) -> tuple[PaperTable, list[PaperTable]]:
    """All in one table for a file, and one for each level of the third dimension."""
    data = call.workspace.data
    rows, columns, tables = _dimensions(call.arguments.body, data)
    factors = [name for name in rows + columns + tables if name not in _KEYWORDS]
    requests = [one for some in call[STATISTIC] for one in some] or [Request(kind_named("freq"))]
    for name in {name for request in requests for name in request.across} - set(factors):
        raise StataError(198, f"{name} in across() is not a dimension of the table", culprit=name)
    sample = call.sample([] if call[MISSING_LEVELS] else factors)
    if not sample.count:
        raise no_observations()
    crossing = Crossing(data, factors, sample)
    margins = _margins(call, factors)
    values = [v for request in requests for kept in margins for v in crossing.values(request, kept)]
    is_one_way = bool(rows) and not columns
    unplaced = [word for word in _KEYWORDS if word not in rows + columns + tables]
    (columns if is_one_way else rows).extend(unplaced)
    kinds = list(dict.fromkeys(request.kind.name for request in requests))
    variables = list(dict.fromkeys(request.variable for request in requests))
    needs_name = len(kinds) > 1 or "result" not in unplaced or not rows[: -len(unplaced) or None]
    needs_name |= is_one_way and len(variables) == 1
    is_hidden = call[STYLE] in ("table-1", "table-tab2") and "result" in rows
    shows_variables = len(set(variables) - {""}) > 1 or "var" not in unplaced
    paths = _Paths(crossing, kinds, variables, needs_name and not is_hidden, shows_variables)
    whole = _table(call, values, paths, tables + rows, columns)
    parts: dict[Path, list[Value]] = {}
    for value in values if tables else []:
        parts.setdefault(paths.of(value, tables), []).append(value)
    shown = []
    for path in sorted(parts):
        texts = [step.text for step in path]
        title = ", ".join(" = ".join(texts[i : i + 2]) for i in range(0, len(texts), 2))
        part = _table(call, parts[path], paths, rows, columns)
        shown.append(replace(part, title=": ".join(filter(None, [part.title, title]))))
    return whole, shown or [whole]


def _dimensions(text: str, data: Dataset) -> list[list[str]]:
    groups = [
        [
            name
            for word in (piece.text if piece.inside is None else piece.inside).split()
            for name in (
                [word] if word in _KEYWORDS else parse_varlist(word.removeprefix("i."), data)
            )
        ]
        for piece in split_pieces(text)
    ]
    names = [name for group in groups for name in group]
    if len(groups) > 3:
        raise StataError(103, "too many variables specified", "group them: (a b) (c) (d)")
    if len(set(names)) < len(names):
        raise StataError(198, "a variable may stand in only one place of the table")
    return groups + [[] for _ in range(3 - len(groups))]


def _margins(call: Call, factors: list[str]) -> set[frozenset[str]]:
    """For the cells and each margin, the factors that are not totalled."""
    typed, cells = call[TOTALS], {frozenset(factors)}
    if typed and call[NO_TOTALS]:
        raise StataError(198, "options totals() and nototals may not be combined")
    if call[NO_TOTALS]:
        return cells
    if not typed:
        return cells | {frozenset(c) for n in range(len(factors)) for c in combinations(factors, n)}
    for term in typed.split():
        names = (
            [] if term == "_cons" else parse_varlist(term.replace("#", " "), call.workspace.data)
        )
        if not set(names) <= set(factors):
            raise StataError(198, f"{term} in totals() is not a margin of the table", culprit=term)
        cells.add(frozenset(names))
    return cells


@dataclass(frozen=True)
class _Paths:
    """The headings under which a value stands."""

    crossing: Crossing
    kinds: list[str]
    variables: list[str]
    shows_kinds: bool
    shows_variables: bool

    def of(self, value: Value, dimensions: Sequence[str]) -> Path:
        return tuple(step for name in dimensions for step in self._steps(value, name))

    def _steps(self, value: Value, dimension: str) -> list[Step]:
        data, kind, name = self.crossing.data, value.request.kind, value.request.variable
        if dimension == "result":
            across = " ".join(value.request.across)  # two shares may differ in nothing else
            place = self.kinds.index(kind.name)
            return [Step(place, kind.label, not self.shows_kinds), Step(0, across, True)]
        if dimension == "var":
            is_shown = bool(name) and (self.shows_variables or value.category is not None)
            steps = [Step(self.variables.index(name), name and data[name].title, not is_shown)]
            if value.category is not None:
                steps.append(Step(value.category, data.shown_value(data[name], value.category)))
            return steps
        place = self.crossing.factors.index(dimension)
        level = value.levels[place]
        label = "Total" if level == TOTAL else self.crossing.labels[place][level]
        return [Step(0, data[dimension].title), Step(level, label)]


def _table(
    call: Call, values: list[Value], paths: _Paths, down: list[str], across: list[str]
) -> PaperTable:
    def cell(value: Value) -> Cell:
        return statistic_cell(value.number, value.request.kind, call[NFORMAT], call[SFORMAT])

    found = {(paths.of(value, down), paths.of(value, across)): value for value in values}
    rows = {row: value for (row, _), value in found.items()}
    columns = {column: value for (_, column), value in found.items()}

    def at(row: Path, column: Path) -> Cell:
        if (row, column) in found:
            return cell(found[row, column])
        like = rows[row] if "result" in down else columns[column]
        is_zero = call[ZEROS] and like.request.kind.name in ("frequency", "count", "fvfrequency")
        return cell(replace(like, number=0)) if is_zero else Cell()

    order = sorted(columns)
    lines = [(row, [at(row, column) for column in order]) for row in sorted(rows)]
    return PaperTable(
        column_headings(order),
        nested_rows(lines, spaced=call[STYLE] in ("table-1", "table-tab2")),
        title=call[TITLE],
        notes=[Cell(note) for note in call[NOTES]],
        text_layout=TextLayout(gap=3, bar=True, labels_right=call[STYLE] not in (None, "table")),
    )
