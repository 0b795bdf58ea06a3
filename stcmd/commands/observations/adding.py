"""tsfill, tsappend and insobs: adding observations."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import Partition, sort_by
from stcmd.data.missing import MISSING
from stcmd.data.time_series import Timing, lagged_rows
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.parsing.options import choice, integer, raw, real
from stcmd.language.results import Results
from stcmd.language.sample import in_range
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

_SERIES = "set obs 3\ngenerate t = 2 * _n\ntsset t\n"


class _Periods:
    """Each panel's first and last time, in the rows that have both a panel and a time."""

    def __init__(self, data: Dataset) -> None:
        lagged_rows(data, 1)  # refuses data that are not tsset, or whose times repeat
        timing = Timing.of(data)
        self.data, self.delta = data, timing.delta
        self.keys = [name for name in (timing.panel, timing.time) if name]
        usable = np.flatnonzero(np.all([~data[key].is_missing() for key in self.keys], axis=0))
        groups = Partition.of([data[key] for key in self.keys[:-1]], data.nobs, usable)
        self.codes, self.times = groups.codes, data[timing.time].doubles(usable)
        self.panels = data[self.keys[0]].doubles(usable[groups.examples])
        self.first, self.last = np.full(groups.count, MISSING), np.full(groups.count, -MISSING)
        np.minimum.at(self.first, self.codes, self.times)
        np.maximum.at(self.last, self.codes, self.times)

    def fill(self, first: Array, last: Array) -> None:
        """Give each panel a row for every period from its `first` to its `last`."""
        data, old = self.data, self.data.nobs
        steps = (self.times - first[self.codes]) / self.delta
        if (steps != np.round(steps)).any():
            raise StataError(451, "time values are not a whole number of periods apart")
        sizes = np.floor((last - first) / self.delta) + 1
        data.require_room(int(sizes.sum()), 32)
        sizes = sizes.astype(np.intp)
        starts, absent = np.cumsum(sizes) - sizes, np.ones(sizes.sum(), dtype=bool)
        absent[starts[self.codes] + steps.astype(np.intp)] = False
        codes = np.repeat(np.arange(len(sizes)), sizes)[absent]
        times = first[codes] + (np.flatnonzero(absent) - starts[codes]) * self.delta
        if len(times):
            data.extend(old + len(times))
            for key, added in zip(self.keys[::-1], (times, self.panels[codes]), strict=False):
                values = np.r_[data[key].doubles()[:old], added]
                variable = data[key].with_numbers(values)
                if not np.array_equal(variable.doubles(), values):  # too large for a float
                    variable = variable.recast("double").with_numbers(values)
                data.put(variable)
        sort_by(data, self.keys)


@command(
    "tsfill",
    "Add observations for the gaps in the time variable",
    options=[Option("Full", "give every panel every period")],
    examples=[_SERIES + "tsfill\nlist"],
)
def tsfill(workspace: Workspace, call: Call) -> None:
    periods = _Periods(workspace.data)
    first, last = periods.first, periods.last
    if call.options["full"] and len(first):
        first, last = np.full_like(first, first.min()), np.full_like(last, last.max())
    periods.fill(first, last)


@command(
    "tsappend",
    "Add periods at the end of a series or of each panel, and fill the gaps",
    options=[
        Option("add", "the number of periods", integer(1)),
        Option("last", "the last date; needs tsfmt()", raw("date")),
        Option("tsfmt", "how to read it", choice("tc", "td", "tw", "tm", "tq", "th")),
        Option("panel", "extend only this panel", real()),
    ],
    stores={"r(add)": "the number of observations added at the ends"},
    examples=[_SERIES + "tsappend, add(2)\nlist"],
)
def tsappend(workspace: Workspace, call: Call) -> None:
    options, periods = call.options, _Periods(workspace.data)
    if bool(options["add"]) == bool(options["last"]) or bool(options["last"]) != bool(
        options["tsfmt"]
    ):
        raise StataError(198, "specify either add(), or last() and tsfmt()")
    if options["add"]:
        last = periods.last + options["add"] * periods.delta
    else:
        date = evaluate_number(workspace, f"{options['tsfmt']}({options['last']})")
        last = np.maximum(periods.last, date)
    if (panel := options["panel"]) is not None:
        if len(periods.keys) < 2 or panel not in periods.panels:
            raise StataError(198, f"panel {panel:g} not found")
        last = np.where(periods.panels == panel, last, periods.last)
    periods.fill(periods.first, last)
    workspace.r = Results({"add": float(((last - periods.last) // periods.delta).sum())})


@command(
    "insobs",
    "Insert observations of missing values",
    usage="#",
    options=[
        Option("Before", "insert before this observation", raw("#")),
        Option("After", "insert after this one; the default is the last", raw("#")),
    ],
    examples=["sysuse auto\ninsobs 2, before(1)\nlist make in 1/3"],
)
def insobs(workspace: Workspace, call: Call) -> None:
    data, typed = workspace.data, call.arguments.body
    before, after, old = call.options["before"], call.options["after"], data.nobs
    if not typed.isdecimal() or (before and after):
        raise StataError(198, "invalid syntax", "give a number, and perhaps before() or after()")
    place = in_range(before or after, old).stop - bool(before) if before or after else old
    data.extend(old + int(typed))
    data.take(np.r_[:place, old : data.nobs, place:old])
    workspace.out.line(f"({counted(int(typed), 'observation')} added)")
