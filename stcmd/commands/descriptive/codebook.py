"""codebook."""

import math

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.descriptive.codebook_checks import missing_relations, problems_table
from stcmd.data.dataset import Dataset
from stcmd.data.formats import format_value, general, parse_format
from stcmd.data.grouping import level_codes
from stcmd.data.missing import MISSING
from stcmd.data.notes import notes_of
from stcmd.data.variable import Rows, Variable
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.descriptive.percentiles import sorted_percentiles
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import integer, one_of
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.frequencies import wrapped
from stcmd.output.text import Span, Table, result
from stcmd.wording import counted

_PERCENTS = (10, 25, 50, 75, 90)
_CALENDARS = {
    "td": ("daily", "days"),
    "tw": ("weekly", "weeks"),
    "tm": ("monthly", "months"),
    "tq": ("quarterly", "quarters"),
    "th": ("halfyearly", "half-years"),
    "ty": ("yearly", "years"),
}


class _Column:
    """A variable's distinct values in ascending order, and how often each occurs."""

    def __init__(self, variable: Variable, rows: Rows) -> None:
        self.variable = variable
        self.levels, codes = level_codes(variable, rows)
        self.counts = np.bincount(codes)
        self.present = self.levels != "" if variable.is_string else self.levels < MISSING
        self.values = self.levels[self.present]

    @property
    def moments(self) -> Moments:
        if self.variable.is_string:
            return Moments(np.empty(0))
        return Moments(self.values, self.counts[self.present].astype(np.float64), True)

    def share(self, chosen: Array) -> str:
        return f"{self.counts[chosen].sum():,}/{self.counts.sum():,}"

    def examples(self) -> list:
        """The values a fifth, two, three and four fifths of the way through the sorted rows."""
        running = self.counts.cumsum()
        return self.levels[np.searchsorted(running, running[-1] * np.arange(1, 5) // 5)].tolist()


@command(
    "codebook",
    "Describe each variable's values",
    usage="[varlist]",
    varlist=Varlist(all_by_default=True),
    qualifiers="if in",
    options=[
        Option("Tabulate", "list the values if there are at most this many", integer(0), 9),
        Option("Compact", "one line for each variable"),
        Option("Problems", "only report constants, gaps in labels, stray blanks and the like"),
        Option("Mv", "show which variables are missing together"),
        Option("Notes", "show the notes of each variable"),
        Option("Header", "start with the data's label and size"),
        Option("All", "the same as header notes"),
    ],
    examples=["sysuse auto\ncodebook price foreign make", "sysuse auto\ncodebook, compact"],
)
def codebook(workspace: Workspace, call: Call) -> None:
    data, out, rows = workspace.data, workspace.out, call.sample().rows
    columns = (_Column(data[name], rows) for name in call.varlist)
    call.options["notes"] |= call.options["all"]
    if call.options["header"] or call.options["all"]:
        out.line()
        about = {"Label": data.label or "[none]", "Number of variables": f"{len(data.names):,}"}
        for title, text in (about | {"Number of observations": f"{data.nobs:,}"}).items():
            out.line(f"{title:>22}: ", result(text))
    if call.options["problems"]:
        out.table(problems_table(data, call.varlist, rows))
        if not (call.options["mv"] or call.options["notes"]):
            return
    if call.options["compact"]:
        one_of(call.options, "compact", "mv", "notes")
        out.table(_compact([_compact_row(column) for column in columns], out.linesize))
        return
    for column in columns:
        variable, table = column.variable, Table()
        table.add()
        table.rule(out.linesize)
        room = out.linesize - len(variable.name)
        for i, line in enumerate(wrapped(variable.label or "(unlabeled)", max(room - 2, 10))):
            table.add(result(" " * len(variable.name) if i else variable.name), line.rjust(room))
        table.rule(out.linesize)
        table.add()
        listed = len(column.values) <= call.options["tabulate"]
        if variable.is_string:
            _describe_string(table, column, listed)
        else:
            _describe_number(table, data, column, listed)
        if call.options["mv"] and (relations := missing_relations(data, variable.name, rows)):
            _listing(table, "Missing values", relations)
        if call.options["notes"] and (notes := notes_of(data, variable.name)):
            _listing(table, "Notes", [f"{number}. {text}" for number, text in notes.items()])
        out.table(table)


def _field(table: Table, name: str, text: str, second_name: str = "", second: str = "") -> None:
    parts: list[str | Span] = [f"{name:>22}{': ' if name else '  '}", result(text)]
    if second_name:
        end = 36 if second_name in ('Missing ""', "Missing .*") else 35
        parts += [f" {second_name}".rjust(end - len(text)) + ": ", result(second)]
    table.add(*parts)


def _listing(table: Table, name: str, lines: list[str]) -> None:
    table.add()
    for i, line in enumerate(lines):
        _field(table, "" if i else name, line)


def _describe_string(table: Table, column: _Column, listed: bool) -> None:
    storage, texts = column.variable.storage, column.levels.tolist()
    longest = f"str{max((len(text.encode()) for text in texts), default=0)}"
    aside = (
        "" if storage in ("strL", longest) or longest == "str0" else f", but longest is {longest}"
    )
    _field(table, "Type", f"String ({storage}){aside}")
    table.add()
    missing = column.share(~column.present)
    _field(table, "Unique values", f"{len(column.values):,}", 'Missing ""', missing)
    if listed:
        rows = [f'{n:5,}  "{text}"' for n, text in zip(column.counts, texts, strict=True)]
        _listing(table, "Tabulation", ["Freq.  Value", *rows])
    else:
        _listing(table, "Examples", [f'"{text}"' for text in column.examples()])
    blanks = {
        "leading": any(text.startswith(" ") for text in texts),
        "embedded": any(" " in text.strip(" ") for text in texts),
        "trailing": any(text.endswith(" ") for text in texts),
    }
    if kinds := [kind for kind, found in blanks.items() if found]:
        named = "leading, embedded, and trailing" if len(kinds) == 3 else " and ".join(kinds)
        _listing(table, "Warning", [f"Variable has {named} blanks."])


def _describe_number(table: Table, data: Dataset, column: _Column, listed: bool) -> None:
    variable, moments = column.variable, column.moments
    calendar = _CALENDARS.get(parse_format(variable.format).kind)
    kind = f"Numeric {calendar[0]} date" if calendar else "Numeric"
    _field(table, "Type", f"{kind} ({variable.storage})")
    labels = data.value_labels.get(variable.value_label, {})
    if variable.value_label:
        bare = sum(value not in labels for value in column.values.tolist())
        aside = (
            f", but {counted(bare, 'nonmissing value')} {'is' if bare == 1 else 'are'} not labeled"
        )
        aside = aside * bool(bare) if labels else ", but label does not exist"
        _field(table, "Label", variable.value_label + aside)
    table.add()
    unit = _unit(column.values, variable.storage)

    def number(value: float) -> str:
        return general(round(value / unit) * unit if unit > 0 and value < MISSING else value, 10)

    ends = moments.smallest, moments.largest
    _field(table, "Range", f"[{','.join(map(number, ends))}]", "Units", general(unit, 10))
    if calendar:
        dates = ",".join(format_value(end, variable.format).strip() for end in ends)
        _field(table, "Or equivalently", f"[{dates}]", "Units", calendar[1])
    plain, extended = column.levels == MISSING, column.levels > MISSING
    _field(table, "Unique values", f"{len(column.values):,}", "Missing .", column.share(plain))
    if extended.any():
        codes = str(np.count_nonzero(~column.present))
        _field(table, "Unique mv codes", codes, "Missing .*", column.share(extended))

    pairs = zip(column.counts.tolist(), column.levels.tolist(), strict=True)
    if listed and labels:
        rows = [f"{n:5,}{number(value):>10}  {labels.get(value, '')}" for n, value in pairs]
        _listing(table, "Tabulation", ["Freq.   Numeric  Label", *rows])
    elif listed:
        rows = [f"{n:5,}  {number(value)}" for n, value in pairs]
        _listing(table, "Tabulation", ["Freq.  Value", *rows])
    elif labels:
        _listing(
            table, "Examples", [f"{number(v):5} {labels.get(v, '')}" for v in column.examples()]
        )
    else:
        table.add()
        _field(table, "Mean", general(moments.mean, 8).rjust(7))
        _field(table, "Std. dev.", general(moments.deviation, 8).rjust(7))
        cuts = sorted_percentiles(moments.values, _PERCENTS, moments.weights)
        lines = [[f"{percent}%" for percent in _PERCENTS], [general(cut, 8) for cut in cuts]]
        texts = [first.rjust(7) + "".join(t.rjust(10) for t in rest) for first, *rest in lines]
        _listing(table, "Percentiles", texts)


def _unit(values: Array, storage: str) -> float:
    """The largest power of ten of which all values are multiples, to float precision."""
    if not values.any():
        return 1 if len(values) else math.nan
    top = math.floor(math.log10(np.abs(values).max()))
    kind = np.float32 if storage == "float" else np.float64
    for exponent in range(top, max(top - 17, -300), -1):
        # Most powers fail on the first few values.
        if all(
            np.allclose(
                (np.round(some / 10.0**exponent) * 10.0**exponent).astype(kind), some, 1e-15, 0
            )
            for some in (values[:100], values)
        ):
            return 10.0**exponent
    return math.nan


def _compact_row(column: _Column) -> list[str]:
    moments = column.moments
    sizes = [str(column.counts[column.present].sum()), str(len(column.values))]
    numbers = map(general, (moments.mean, moments.smallest, moments.largest))
    return [column.variable.name, *sizes, *numbers, column.variable.label]


def _compact(rows: list[list[str]], linesize: int) -> Table:
    rows = [["Variable", "Obs", "Unique", "Mean", "Min", "Max", "Label"], *rows]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    table = Table()
    table.add()
    for i, (name, *cells, label) in enumerate(rows):
        sized = zip(cells, widths[1:], (2, 1, 2, 2, 2), strict=False)
        line = name.ljust(widths[0]) + "".join(cell.rjust(w + gap) for cell, w, gap in sized) + "  "
        room = max(linesize - len(line), 8)
        table.add(line, label if len(label) <= room else label[: room - 3] + "...")
        if i in (0, len(rows) - 1):
            table.rule(linesize)
    return table
