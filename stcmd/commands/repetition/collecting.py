"""simulate and statsby, which replace the data by the results of many runs."""

from itertools import chain

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import Partition, stable_order
from stcmd.errors import StataError, no_observations
from stcmd.estimation.replication.loop import (
    LOOP_OPTIONS,
    SAVING,
    SEED,
    Job,
    note_failures,
    results_dataset,
    show_legend,
    with_rows,
)
from stcmd.estimation.replication.statistics import Statistic, value_of
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.files.sources import CLEAR, protect_unsaved_data
from stcmd.language.files.targets import save_dataset
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import integer, raw, read_options
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace

_USAGE = "[statistics] [, options]: command"
_REPS = Option("Reps", "the number of runs", integer(1, 10**8), required=True)
_BY = Option("by", "the groups; missing counts as a value if asked", raw("varlist[, missing]"))
_TOTAL = Option("Total", "add a row for all observations together")


def _values(workspace: Workspace, statistics: list[Statistic]) -> Array:
    return np.array([value_of(workspace, statistic) for statistic in statistics])


@command(
    "simulate",
    "Run a command many times, and make a data set of its results",
    usage=_USAGE,
    form=Form.PREFIX,
    options=[_REPS, SEED, SAVING, *LOOP_OPTIONS],
    notes="Statistics are given as for bootstrap; the default is _b, or else all stored scalars. "
    "The results replace the data in memory.",
    examples=[
        "program draw, rclass\n    clear\n    set obs 30\n    generate u = runiform()\n"
        "    summarize u\n    return scalar mean = r(mean)\nend\n"
        "simulate mean=r(mean), reps(20) seed(1): draw"
    ],
)
def simulate(workspace: Workspace, call: Call) -> None:
    job, target = Job.of(workspace, call.arguments.command, call.options), call[SAVING]
    statistics = job.first_run(None, call.arguments.body, "_sim_", scalars_by_default=True)
    first = _values(workspace, statistics)
    if not call.options["nolegend"]:
        show_legend(workspace.out, job.command, statistics)
    others = (
        job.attempt(None, lambda: _values(workspace, statistics)) for _ in range(1, call[_REPS])
    )
    table = job.loop("Simulations", call[_REPS], chain([first], others), len(statistics))
    note_failures(workspace.out, int(np.isnan(table).all(axis=1).sum()), "their rows are missing")
    workspace.data = results = results_dataset(statistics, table, bool(target and target.double))
    results.label, results.changed = f"simulate: {job.command.split()[0]}", not target
    if target:
        save_dataset(workspace, results, target)


@command(
    "statsby",
    "Run a command for each group, and make a data set of its results",
    usage=_USAGE,
    form=Form.PREFIX,
    options=[_BY, CLEAR, SAVING, _TOTAL, *LOOP_OPTIONS],
    notes="Statistics are given as for bootstrap; the default is _b, or else all stored scalars. "
    "Without saving(), the results replace the data in memory.",
    examples=["sysuse auto\nstatsby _b _se, by(foreign) clear: regress mpg weight\nlist"],
)
def statsby(workspace: Workspace, call: Call) -> None:
    data, before, target = workspace.data, workspace.e, call[SAVING]
    if not target:
        protect_unsaved_data(workspace, call)
    elif call[CLEAR]:
        raise StataError(198, "options clear and saving() may not be combined")
    job = Job.of(workspace, call.arguments.command, call.options)
    keys, groups = _groups(workspace, call)
    statistics = job.first_run(data, call.arguments.body, "_stat_", scalars_by_default=True)
    overall = _values(workspace, statistics)
    if not call.options["nolegend"]:
        show_legend(workspace.out, job.command, statistics)
    results = (
        job.attempt(with_rows(data, rows), lambda: _values(workspace, statistics))
        for rows in groups
    )
    table = job.loop("Statsby groups", len(groups), results, len(statistics))
    note_failures(workspace.out, int(np.isnan(table).all(axis=1).sum()), "their rows are missing")
    first_rows = np.array([rows[0] for rows in groups])
    if call[_TOTAL] and keys:
        table, first_rows = np.vstack([table, overall]), np.append(first_rows, -1)
    collected = Dataset((data[key].taken_or_missing(first_rows) for key in keys), len(first_rows))
    for variable in results_dataset(statistics, table, bool(target and target.double)):
        collected.add(variable)
    collected.label, collected.value_labels = (
        f"statsby: {job.command.split()[0]}",
        data.value_labels,
    )
    collected.sorted_by = () if call[_TOTAL] else tuple(keys)
    workspace.data, workspace.e = data if target else collected, before
    if target:
        save_dataset(workspace, collected, target)


def _groups(workspace: Workspace, call: Call) -> tuple[list[str], list[Array]]:
    data, typed = workspace.data, parse_arguments(call[_BY] or "")
    keys = parse_varlist(typed.body, data) if typed.body else []
    with_missing = read_options(typed.options, [Option("MISSing", "")], workspace)["missing"]
    usable = np.ones(data.nobs, dtype=bool)
    for key in () if with_missing else keys:
        usable &= ~data[key].is_missing()
    if not len(rows := np.flatnonzero(usable)):
        raise no_observations()
    groups = Partition.of([data[key] for key in keys], data.nobs, rows)
    return keys, np.split(rows[stable_order(groups.codes)], np.cumsum(groups.sizes)[:-1])
