"""The option over(): the categories along the axis of a box plot."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import level_codes
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError
from stcmd.graphing.options.rules import apply, lacks, typed_options
from stcmd.graphing.options.words import is_quoted, split_at_comma, text_lines, words
from stcmd.graphing.plots.plot import Plot
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import VARNAME, integer, raw, read_options
from stcmd.language.workspace import Workspace

_SUBOPTIONS = [
    Option("RElabel", "", raw('# "text" ...')),
    Option("LABel", "", raw("options")),
    Option("sort", "", integer(1)),
    Option("DEScending", ""),
    Option("REVerse", ""),
    Option("Total", ""),
]


@dataclass(frozen=True)
class Over:
    name: str
    relabel: dict[int, str]
    label_options: str | None
    sort: int | None  # by the median of this y variable, counted from 1
    reverse: bool
    total: bool


@dataclass(frozen=True)
class Category:
    text: str
    mask: Array


def _read_over(text: str, workspace: Workspace) -> Over:
    name, suboptions = split_at_comma(text)
    others: list[TypedOption] = []
    options = read_options(typed_options(suboptions), _SUBOPTIONS, workspace, others)
    apply(workspace, None, others, lacks("gap AXis"))
    typed = words(options["relabel"] or "")
    if len(typed) % 2 or not all(map(is_quoted, typed[1::2])):
        raise ValueError('relabel() takes pairs of # "text"')
    relabel = {
        integer(1).read(number, workspace): "\n".join(text_lines(quoted))
        for number, quoted in zip(typed[::2], typed[1::2], strict=True)
    }
    reverse = options["descending"] != options["reverse"]
    name = VARNAME.read(name, workspace)
    return Over(name, relabel, options["label"], options["sort"], reverse, options["total"])


OVER = Option(
    "over",
    "a box for each group, at most twice; takes sort(#), descending, total, relabel(), label()",
    Argument("varname[, options]", _read_over),
    repeatable=True,
)
_MOST_CATEGORIES = 500


def categories(data: Dataset, over: Over, used: Array, labels: bool) -> list[Category]:
    """The categories among the `used` rows, in the order of their values."""
    variable = data[over.name]
    levels, codes = level_codes(variable)
    present = np.flatnonzero(np.bincount(codes[used]))
    if len(present) > _MOST_CATEGORIES:
        raise StataError(134, "too many values", f"{over.name} has {len(present):,} categories")
    texts = (data.shown_value(variable, levels[code], labels).strip() for code in present)
    return [
        Category(over.relabel.get(number, text), used & (codes == code))
        for number, (code, text) in enumerate(zip(present, texts, strict=True), 1)
    ]


def arranged(call: Call, over: Over, found: list[Category], within: Array) -> list[Category]:
    """The categories narrowed to the rows `within`, in the order in which they are drawn."""
    found = [Category(category.text, category.mask & within) for category in found]
    if over.sort:
        if over.sort > len(call.varlist):
            raise StataError(198, "option sort() incorrectly specified", "it counts y variables")
        name = call.varlist[over.sort - 1]

        def median(category: Category) -> float:
            sample = Plot(call, group=category.mask).sample([name])
            values = call.workspace.data[name].doubles(sample.rows)
            return percentiles(values, [50], sample.weights)[0] if sample.count else np.inf

        found.sort(key=median)
    return found[:: -1 if over.reverse else 1] + [Category("Total", within)] * over.total
