"""The option over(): the categories along the axis of boxes, bars or dots."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import level_codes
from stcmd.errors import StataError
from stcmd.graphing.options.rules import apply, lacks, typed_options
from stcmd.graphing.options.words import split_at_comma, text_lines, words
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import VARNAME, choice, integer, raw, read_options, real
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Size

_STATISTICS: dict[str, Callable[[Array], float]] = {
    "mean": np.mean,
    "median": np.median,
    "sum": np.sum,
    "min": np.min,
    "max": np.max,
}
SortKey = int | str | tuple[str, str]  # a y counted from 1, a variable, or a statistic of one


def _sort_key(text: str, workspace: Workspace) -> SortKey:
    if text.startswith("("):
        statistic, _, name = text[1:].partition(")")
        return choice(*_STATISTICS).read(statistic, workspace), VARNAME.read(
            name.strip(), workspace
        )
    return (
        integer(1).read(text, workspace) if text[:1].isdecimal() else VARNAME.read(text, workspace)
    )


def _gap(text: str, workspace: Workspace) -> Size:
    return Size(real(0).read(text.removeprefix("*"), workspace), "*" if "*" in text else "%")


_SUBOPTIONS = [
    Option("RElabel", "", raw('# "text" ...')),
    Option("LABel", "", raw("options")),
    Option("sort", "", Argument("#|varname", _sort_key)),
    Option("DEScending", ""),
    Option("REVerse", ""),
    Option("Total", ""),
    Option("gap", "", Argument("#", _gap), Size()),
]


@dataclass(frozen=True)
class Over:
    name: str
    relabel: dict[int, str] = field(default_factory=dict)
    label_options: str | None = None
    sort: SortKey | None = None
    reverse: bool = False
    total: bool = False
    gap: Size = field(default_factory=Size)  # between its categories, in percent of a bar


@dataclass(frozen=True)
class Category:
    text: str
    mask: Array


def read_grouping(name: str, suboptions: str, workspace: Workspace) -> Over:
    others: list[TypedOption] = []
    options = read_options(typed_options(suboptions), _SUBOPTIONS, workspace, others)
    apply(workspace, None, others, lacks("AXis"))
    typed = words(options["relabel"] or "")
    if len(typed) % 2:
        raise ValueError('relabel() takes pairs of # "text"')
    relabel = {
        integer(1).read(number, workspace): "\n".join(text_lines(quoted))
        for number, quoted in zip(typed[::2], typed[1::2], strict=True)
    }
    reverse = options["descending"] != options["reverse"]
    return Over(
        name, relabel, options["label"], options["sort"], reverse, options["total"], options["gap"]
    )


def _read_over(text: str, workspace: Workspace) -> Over:
    name, suboptions = split_at_comma(text)
    return read_grouping(VARNAME.read(name, workspace), suboptions, workspace)


OVER = Option(
    "over",
    "one for each group, up to thrice; takes sort(), descending, total, relabel(), label(), gap()",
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


def arranged(
    data: Dataset,
    over: Over,
    found: list[Category],
    within: Array,
    height: Callable[[int, Array], float],
) -> list[Category]:
    """The categories narrowed to the rows `within`, in the order in which they are drawn."""
    found = [Category(category.text, category.mask & within) for category in found]

    def rank(category: Category) -> float:
        if isinstance(over.sort, tuple):
            variable = data[over.sort[1]]
            values = variable.doubles(np.flatnonzero(category.mask & ~variable.is_missing()))
            return float(_STATISTICS[over.sort[0]](values)) if len(values) else np.inf
        if isinstance(over.sort, str):
            codes = level_codes(data[over.sort])[1][category.mask]
            return float(codes.min()) if len(codes) else np.inf
        return float(np.nan_to_num(height((over.sort or 1) - 1, category.mask), nan=np.inf))

    found = sorted(found, key=rank) if over.sort else found
    return found[:: -1 if over.reverse else 1] + [Category("Total", within)] * over.total
