"""Tables of means by group, which `oneway` and `tabulate, summarize()` print."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.formats import format_value, general, parse_format
from stcmd.data.variable import Variable
from stcmd.engines.descriptive.group_moments import GroupSummary, summarise_groups
from stcmd.language.declaration import Option
from stcmd.language.sample import Sample
from stcmd.output.layouts.frequencies import Axis, centred, one_way_table, two_way_table
from stcmd.output.text import Table
from stcmd.summaries.columns import axis_of, has_frequencies, in_own_format

STATISTIC_OPTIONS = (
    Option("MEans", "show or leave out the means", negatable=True),
    Option("STandard", "show or leave out the standard deviations", negatable=True),
    Option("Freq", "show or leave out the frequencies", negatable=True),
    Option("Obs", "show or leave out the numbers of observations", negatable=True),
)
_HEADINGS = {"means": "Mean", "standard": "Std. dev.", "freq": "Freq.", "obs": "Obs"}
_TITLES = {
    "means": "Means",
    "standard": "Standard Deviations",
    "freq": "Frequencies",
    "obs": "Number of Observations",
}
_COLUMN = 12


def chosen_statistics(options: Mapping[str, Any], sample: Sample) -> list[str]:
    """Those asked for by name; or else the usual ones, less those turned off."""
    usual = [name for name in _HEADINGS if name != "obs" or sample.weight_kind]
    named = [name for name in _HEADINGS if options[name]]
    return named or [name for name in usual if options[name] is None]


def summarise(y: Array, codes: Array, sample: Sample) -> GroupSummary:
    return summarise_groups(y, codes, sample.weights, has_frequencies(sample))


def statistic_text(
    value: float, response: Variable, width: int, is_level: bool, commas: bool
) -> str:
    """A general format gives way to one that fills the column; any other is kept."""
    spec = parse_format(response.format)
    if spec.kind == "g":
        return format_value(value, f"%{width}.0g{'c' * (spec.commas and commas)}").strip()
    return in_own_format(value, response, f"%{width}.0g", is_level)


def factor_axis(data: Dataset, factor: Variable, levels: Array, labelled: bool) -> Axis:
    """Value labels are cut to 9 characters; strings and numbers widen the stub."""
    axis = axis_of(data, factor, levels, labelled)
    labels = [
        label[:9] if labelled and data.label_of(factor, level) is not None else label
        for label, level in zip(axis.labels, levels.tolist(), strict=True)
    ]
    return replace(axis, labels=labels, longest=max(map(len, labels)))


def one_way_means(
    response: Variable, axis: Axis, groups: GroupSummary, statistics: list[str]
) -> Table:
    total = groups.total()
    columns = [
        _texts(name, groups, response, ",") + _texts(name, total, response, ",")
        for name in statistics
    ]
    rows = [
        "".join(f" {cell:>{_COLUMN - 1}}" for cell in row) for row in zip(*columns, strict=True)
    ]
    headings = centred(f"Summary of {response.title}", _COLUMN * len(statistics))
    headings.append("".join(_HEADINGS[name].rjust(_COLUMN) for name in statistics))
    return one_way_table(axis, axis.stub(11, 39), headings, rows)


def two_way_means(
    response: Variable,
    axes: list[Axis],
    codes: list[Array],
    sample: Sample,
    statistics: list[str],
    linesize: int | None,
) -> Table:
    y = response.doubles(sample.rows)
    height, width = (len(axis.labels) for axis in axes)
    layers = [
        np.full((height + 1, width + 1), "0" if name in ("freq", "obs") else ".", dtype=object)
        for name in statistics
    ]
    # The cells and the three kinds of total; the last row and column hold the totals.
    for row in (codes[0], np.full(len(y), height)):
        for column in (codes[1], np.full(len(y), width)):
            cells, places = np.unique(row * (width + 1) + column, return_inverse=True)
            groups = summarise(y, places, sample)
            for name, layer in zip(statistics, layers, strict=True):
                layer.flat[cells] = _texts(name, groups, response, "")
    *others, last = (_TITLES[name] for name in statistics)
    title = f"{', '.join(others)}{' and ' * bool(others)}{last} of {response.title}"
    table = Table()
    table.add(" " * ((75 - len(title)) // 2) + title)
    table.add()
    table.lines += two_way_table(axes[0], axes[1], [x.tolist() for x in layers], linesize).lines
    return table


def _texts(statistic: str, groups: GroupSummary, response: Variable, comma: str) -> list[str]:
    if statistic in ("means", "standard"):
        values = groups.means if statistic == "means" else groups.deviations
        return [
            statistic_text(value, response, 10, statistic == "means", commas=True)
            for value in values
        ]
    counted = statistic == "obs" or groups.weights is groups.counts
    style = f"{comma * counted}.0f"
    sizes = groups.counts if counted else groups.weights
    return [format(n, style) if n.is_integer() and n < 1e10 else general(n, 10) for n in sizes]
