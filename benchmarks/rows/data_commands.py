from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.harness import Comparison, require_agreement, session, timed
from stcmd.arrays import Array
from stcmd.data.missing import missing_to_nan

ROWS, GROUPS = 5_000_000, 100_000
TARGET = 0.5


def compare() -> Iterator[Comparison]:
    random = np.random.default_rng(1)
    columns = {
        "g": random.integers(GROUPS, size=ROWS),
        "x": np.where(random.random(ROWS) < 0.05, np.nan, random.normal(size=ROWS)),
        "y": random.normal(size=ROWS),
    }
    frame = pd.DataFrame(columns)
    lookup = {"g": random.permutation(GROUPS), "z": random.normal(size=GROUPS)}
    lookup_frame = pd.DataFrame(lookup)

    def collapse() -> pd.DataFrame:
        return frame.groupby("g").agg(x=("x", "mean"), s=("x", "std"), y=("y", "sum"))

    def merge() -> pd.DataFrame:
        return frame.merge(lookup_frame, on="g", how="outer", indicator=True, validate="m:1")

    def egen() -> pd.DataFrame:
        ordered = frame.sort_values("g", kind="stable")
        return ordered.assign(m=ordered.groupby("g")["x"].transform("mean"))

    def unsorted_merge() -> pd.DataFrame:
        return frame.merge(lookup_frame, on="g", how="left")

    def unsorted_egen() -> pd.DataFrame:
        return frame.assign(m=frame.groupby("g")["x"].transform("mean"))

    command = "collapse (mean) x (sd) s=x (sum) y, by(g)"
    yield _compare("collapse", columns, command, "pandas groupby", collapse, ["x", "s", "y"])
    with TemporaryDirectory() as folder:
        path = Path(folder) / "lookup.dta"
        session(lookup).interpreter.execute(f'save "{path}"')
        command = f'merge m:1 g using "{path}"'
        row = _compare("merge m:1", columns, command, "pandas outer merge", merge, ["x", "z"])
        yield _beside_unsorted(row, unsorted_merge)
    command = "bysort g: egen double m = mean(x)"
    row = _compare("bysort: egen", columns, command, "pandas sort and transform", egen, ["x", "m"])
    yield _beside_unsorted(row, unsorted_egen)
    command = "egen double m = mean(x), by(g)"
    yield _compare("egen, by()", columns, command, "pandas transform", unsorted_egen, ["m"])


def _beside_unsorted(row: Comparison, run_peer: Callable[[], pd.DataFrame]) -> Comparison:
    """These commands must sort the data, which a user of pandas can often do without."""
    ratio = timed(run_peer)[0] / row.seconds
    return replace(row, remark=f"{ratio:.2f} times as fast as pandas without sorting")


def _compare(
    work: str,
    columns: dict[str, Array],
    command: str,
    peer: str,
    run_peer: Callable[[], pd.DataFrame],
    checked: list[str],
) -> Comparison:
    workspace = session(columns)
    unsorted = workspace.data

    def run() -> None:
        workspace.data = unsorted.copy()
        workspace.interpreter.execute(command)

    seconds, _ = timed(run)
    peer_seconds, expected = timed(run_peer)
    for name in checked:
        ours, theirs = missing_to_nan(workspace.data[name].doubles()), expected[name].to_numpy()
        gaps = np.where(np.isnan(ours) & np.isnan(theirs), 0, np.abs(ours - theirs))
        require_agreement(gaps.max(), 0, 1e-10)
    return Comparison(
        f"{work}; {ROWS:,} rows, {GROUPS:,} groups", seconds, peer, peer_seconds, TARGET
    )
