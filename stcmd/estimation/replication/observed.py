"""A command's results on the data as they are, and the sample that resampling draws from."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.errors import StataError, no_observations
from stcmd.estimation.fitted import Reweightable
from stcmd.estimation.replication.loop import Job, with_rows
from stcmd.estimation.replication.statistics import Statistic, value_of
from stcmd.language.binding import Call, bind
from stcmd.language.declaration import Form
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.options import find_option
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace


@dataclass(frozen=True)
class Observed:
    job: Job  # for the replications, which need no `if` or `in`
    statistics: list[Statistic]
    values: Array
    estimates: Estimates  # empty unless the command posted any
    used: Array  # a mask on the data as they were
    sample: Dataset  # those rows
    quick: Callable[[Array], Array | None] | None  # the statistics from a count for each row

    @property
    def are_coefficients(self) -> bool:
        places = [each.place for each in self.statistics if each.is_coefficient]
        everything = list(range(len(self.estimates.columns)))
        return len(places) == len(self.statistics) and places == everything

    def replicate(
        self, rows: Array, adapt: Callable[[Dataset], None] | None = None
    ) -> Array | None:
        """The statistics on these rows of the sample, which `adapt` may change first."""
        if self.quick:
            return self.quick(np.bincount(rows, minlength=self.sample.nobs))
        data = with_rows(self.sample, rows)
        if adapt:
            adapt(data)
        return self.job.replicate(data, self.statistics, self.estimates)


def observe(
    job: Job, typed: str, stem: str, weights: Collection[str], needed: Collection[str], drop: bool
) -> Observed:
    """`weights` are the kinds that the command may have. Rows that lack a `needed` value go."""
    workspace, data, before = job.workspace, job.workspace.data, job.workspace.e
    inner = _bound(workspace, job.command)
    if inner and inner.arguments.weight and inner.sample().weight_kind not in weights:
        raise StataError(101, "weights not allowed", "resampled rows would not honour them")
    used = inner.selected() if inner and drop else np.ones(data.nobs, dtype=bool)
    for name in needed:
        used &= ~data[name].is_missing()
    if inner and drop:
        job = replace(job, command=retyped(inner, qualifiers=False))
    # Rows outside `if` can still serve as lags, so such a command first sees all the data.
    whole = not needed or not any(data[name].is_missing().any() for name in needed)
    first = replace(job, command=inner.line) if inner and whole else job
    statistics = first.first_run(
        data if whole else with_rows(data, np.flatnonzero(used)), typed, stem
    )
    estimates = workspace.e if workspace.e is not before else Estimates()
    values = np.array([value_of(workspace, statistic) for statistic in statistics])
    for statistic, value in zip(statistics, values, strict=True):
        if np.isnan(value):
            raise StataError(322, f"'{statistic.expression}' evaluated to missing in full sample")
    marked = workspace.data.marked(estimates.sample)
    if drop and marked.any() and len(marked) == (data.nobs if whole else used.sum()):
        used[np.arange(data.nobs) if whole else np.flatnonzero(used)] &= marked
    if not used.any():
        raise no_observations()
    workspace.data = data
    sample = with_rows(data, np.flatnonzero(used))
    found = Observed(job, statistics, values, estimates, used, sample, None)
    model, plain = estimates.detail, inner and not (job.noisily or job.reject)
    if plain and drop and found.are_coefficients and isinstance(model, Reweightable):
        return replace(found, quick=model.reweighted(estimates, sample))
    return found


def retyped(call: Call, qualifiers: bool = True, without: Collection[str] = ()) -> str:
    """The command's text, perhaps without `if` and `in` or some options."""
    arguments, words = call.arguments, [call.command.name, call.arguments.body]
    if qualifiers:
        clauses = {"if": arguments.condition, "in": arguments.range}
        words += [f"{word} {text}" for word, text in clauses.items() if text]
    if arguments.weight:
        words.append("[{}={}]".format(*arguments.weight))
    if arguments.using:
        words.append(f"using {arguments.using}")
    options = [
        str(typed)
        for typed in arguments.options
        if not (found := find_option(typed, call.command.options)) or found[0].name not in without
    ]
    return " ".join(words) + (", " + " ".join(options)) * bool(options)


def _bound(workspace: Workspace, text: str) -> Call | None:
    """The call, if the command's syntax is known; a user's program reads its own."""
    command, rest = Interpreter.of(workspace).find(text)
    if command.form is not Form.STANDARD:
        return None
    with workspace.out.volume(quiet=True, captured=True):
        return bind(command, text, rest, workspace, None)
