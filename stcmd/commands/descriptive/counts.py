"""Printing one- and two-way tables of counts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.descriptive.association import association
from stcmd.engines.descriptive import contingency
from stcmd.language.declaration import Option
from stcmd.output.layouts.frequencies import (
    Axis,
    add_headings,
    key_box,
    one_way_table,
    two_way_table,
)
from stcmd.output.text import BAR, Table, result
from stcmd.output.transcript import Transcript
from stcmd.summaries.columns import shown

CELL_OPTIONS = (
    Option("Row", "each cell's percentage of its row"),
    Option("COlumn", "each cell's percentage of its column"),
    Option("CEll", "each cell's percentage of the table"),
    Option("EXPected", "the frequencies expected under independence"),
    Option("CChi2", "each cell's part of Pearson's chi-squared"),
    Option("CLRchi2", "each cell's part of the likelihood-ratio chi-squared"),
    Option("Key", "show or leave out the key to the cells", negatable=True),
    Option("Wrap", "do not cut a wide table into panels"),
)
_LONGEST_BAR = 53


def print_one_way(out: Transcript, axis: Axis, counts: Array, plot: bool) -> None:
    frequencies = shown(np.append(counts, counts.sum()), "%11.0gc")
    stub = axis.stub(11, 39)
    out.line()
    if plot:
        out.table(_plot(axis, stub, counts, frequencies))
        return
    percents = 100 * counts / counts.sum()
    cumulative = 100 * counts.cumsum() / counts.sum()
    shares = [f"{p:12.2f}{c:12.2f}" for p, c in zip(percents, cumulative, strict=True)]
    shares.append(f"{100:12.2f}")
    rows = [f"{count:>11}{share}" for count, share in zip(frequencies, shares, strict=True)]
    out.table(one_way_table(axis, stub, ["      Freq.     Percent        Cum."], rows))


def _plot(axis: Axis, stub: int, counts: Array, frequencies: list[str]) -> Table:
    lengths = np.round(counts * min(1, _LONGEST_BAR / counts.max())).astype(int)
    table = Table()
    add_headings(table, axis.title, stub, ["      Freq."])
    table.rule(stub + 1, 12, _LONGEST_BAR)
    for label, count, length in zip(axis.labels, frequencies, lengths, strict=False):
        stars = result("*" * length)
        table.add(label[:stub].rjust(stub) + " ", BAR, result(f"{count:>11} "), BAR, stars)
    table.rule(stub + 1, 12, _LONGEST_BAR)
    table.add("Total".rjust(stub) + " ", BAR, result(frequencies[-1].rjust(11)))
    return table


def print_two_way(
    out: Transcript, axes: list[Axis], counts: Array, options: Mapping[str, Any]
) -> dict[str, float]:
    """Print the table and its tests, and return the tests' results."""
    tests, stored = association(counts, options)
    layers = {} if out.quiet else _layers(counts, options)
    if layers and (options["key"] or (len(layers) > 1 and options["key"] is None)):
        out.line()
        out.table(key_box(list(layers)))
    if layers:
        linesize = None if options["wrap"] else out.linesize
        out.line()
        out.table(two_way_table(axes[0], axes[1], list(layers.values()), linesize))
    if tests.lines:
        out.line()
        out.table(tests)
    return stored


def _layers(counts: Array, options: Mapping[str, Any]) -> dict[str, list[list[str]]]:
    """The lines of each cell, by their names in the key."""
    full = _with_totals(counts)
    layers = {}
    if options["freq"] is not False:
        layers["frequency"] = [shown(row, "%10.0gc") for row in full]
    for option, name, terms in (
        ("expected", "expected frequency", contingency.expected_counts),
        ("cchi2", "chi2 contribution", contingency.pearson_terms),
        ("clrchi2", "LR chi2 contribution", contingency.likelihood_ratio_terms),
    ):
        if options[option]:
            layers[name] = [shown(row, "%9.1fc") for row in _with_totals(terms(counts))]
    for option, whole in (("row", full[:, -1:]), ("column", full[-1]), ("cell", full[-1, -1])):
        if options[option]:
            layers[f"{option} percentage"] = [shown(row, "%9.2f") for row in 100 * full / whole]
    return layers


def _with_totals(cells: Array) -> Array:
    wide = np.column_stack([cells, cells.sum(axis=1)])
    return np.vstack([wide, wide.sum(axis=0)])
