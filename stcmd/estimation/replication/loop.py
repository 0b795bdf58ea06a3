"""The one replication loop."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.variable import Variable
from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.errors import StataError
from stcmd.estimation.replication.statistics import Statistic, read_statistics, values_of
from stcmd.language.declaration import Option
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.files.targets import SAVED_FILE
from stcmd.language.frames import returning_to_frame
from stcmd.language.parsing.options import integer, raw
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import Span, result
from stcmd.output.transcript import Transcript
from stcmd.wording import counted

SEED = Option("seed", "start the random-number stream from this seed", integer())
SAVING = Option("SAving", "save each replication's results as a data set", SAVED_FILE)
REJECT = Option("reject", "count a replication as failed if this is true", raw("exp"))
LOOP_OPTIONS: Sequence[Option] = [
    Option("DOTS", "show a dot for each # replications; 0 for none", integer(0), 1, bare=1),
    Option("NODOTS", "show no dots"),
    Option("NOIsily", "show the output of each run"),
    Option("NOLegend", "leave out the list of what is collected"),
]
_OUT_OF_ORDER = (1, 909)  # Break and a lack of memory are no failures of one replication


@dataclass(frozen=True)
class Job:
    """A command to run many times."""

    workspace: Workspace
    command: str
    dots: int = 1
    noisily: bool = False
    reject: str | None = None

    @staticmethod
    def of(workspace: Workspace, command: str, options: Mapping[str, Any]) -> "Job":
        """`options` hold LOOP_OPTIONS, and perhaps SEED and REJECT. The seed is set here."""
        if not command:
            raise StataError(198, "invalid syntax", "a command must follow the colon")
        if options.get("seed") is not None:
            workspace.random = RandomStream(options["seed"])
        dots = 0 if options["nodots"] or options["noisily"] else options["dots"]
        return Job(workspace, command, dots, options["noisily"], options.get("reject"))

    def run(self, data: Dataset | None = None, hidden: bool = False) -> None:
        """On a copy of `data`. With `hidden`, errors and hints do not show either."""
        workspace, out = self.workspace, self.workspace.out
        if data is not None:
            workspace.data = data.copy()
        workspace.r = Results()
        silent = out.quiet or not self.noisily
        # The next replication, and the results, replace the data of the current frame.
        with out.volume(silent, out.captured or (hidden and silent)), returning_to_frame(workspace):
            workspace.interpreter.execute(self.command)

    def first_run(
        self, data: Dataset | None, typed: str, stem: str, scalars_by_default: bool = False
    ) -> list[Statistic]:
        """Run once to see what there is to collect. By default that is the coefficients."""
        workspace, before = self.workspace, self.workspace.e
        self.run(data)
        if not typed and workspace.e is not before and "b" in workspace.e.matrices:
            typed = "_b"
        elif not typed and scalars_by_default:
            kind, stored = ("r", workspace.r) if workspace.e is before else ("e", workspace.e)
            typed = " ".join(f"{name}={kind}({name})" for name in stored.scalars)
        if not typed:
            raise StataError(198, "expression list required", "say what to collect, as in r(mean)")
        return read_statistics(workspace, typed, stem)

    def attempt(self, data: Dataset | None, collect: Callable[[], Array]) -> Array | None:
        """None if the command fails or the result is rejected."""
        try:
            self.run(data, hidden=True)
            if self.reject and evaluate_number(self.workspace, self.reject):
                return None
        except StataError as error:
            if error.code in _OUT_OF_ORDER:
                raise
            return None
        return collect()

    def replicate(
        self, data: Dataset, statistics: list[Statistic], first: Estimates
    ) -> Array | None:
        return self.attempt(data, lambda: values_of(self.workspace, statistics, first))

    def loop(self, title: str, count: int, results: Iterable[Array | None], width: int) -> Array:
        """Take the results as they are made, into rows. A failed replication is a row of NaN."""
        out, table = self.workspace.out, np.full((count, width), np.nan)
        dots = _Dots(out, f"{title} ({count:,}): ", self.dots)
        try:
            for number, values in enumerate(results):
                if values is not None:
                    table[number] = values
                dots.add(failed=bool(np.isnan(table[number]).any()))
            dots.finish()
        finally:
            out.finish_line()
        return table


class _Dots:
    def __init__(self, out: Transcript, lead: str, every: int) -> None:
        self._out, self._every, self._done, self._column = out, every * (not out.quiet), 0, 0
        if self._every:
            out.line()
            self._print(lead)

    def add(self, failed: bool) -> None:
        self._done += 1
        if self._every and failed:
            self._print("x", "error")
        elif self._every and self._done % self._every == 0:
            self._print(f"{self._done:,}" if self._done % (10 * self._every) == 0 else ".")

    def finish(self) -> None:
        if self._every:
            self._print(" done")

    def _print(self, text: str, style: str = "text") -> None:
        if self._column + len(text) > self._out.linesize:
            self._out.line()
            self._column = 0
        self._out.line(Span(text, style), end="")
        self._out.screen.flush()
        self._column += len(text)


def results_dataset(statistics: Sequence[Statistic], table: Array, double: bool) -> Dataset:
    storage = "double" if double else "float"
    return Dataset(
        Variable.of(statistic.variable, values, storage, statistic.expression)
        for statistic, values in zip(statistics, table.T, strict=True)
    )


def as_stored(table: Array, double: bool) -> Array:
    """Stata computes from the replicates as its data set of them holds them."""
    with np.errstate(over="ignore"):
        return table if double else table.astype(np.float32).astype(np.float64)


def show_legend(out: Transcript, command: str, statistics: Sequence[Statistic]) -> None:
    out.line()
    out.line(f"{'Command':>13}: ", result(command))
    for statistic in statistics:
        if statistic.place is None:
            out.line(f"{statistic.variable:>13}: ", result(statistic.expression))


def note_failures(out: Transcript, failed: int, what: str) -> None:
    if failed:
        out.note(f"{counted(failed, 'replication')} failed; {what}.")


def with_rows(data: Dataset, rows: Array) -> Dataset:
    part = data.copy()
    part.take(rows)
    part.sorted_by = data.sorted_by if (np.diff(rows) >= 0).all() else ()
    return part


def unchanged_data(workspace: Workspace, data: Dataset, used: Array) -> None:
    """Put the data back, with e(sample) marking the rows that were `used`."""
    workspace.data = data
    workspace.e = replace(workspace.e, sample=data.mark(used))
