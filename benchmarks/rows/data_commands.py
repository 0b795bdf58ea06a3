"""Twelve data commands beside polars, which does the same work: it sorts where Stata must."""

import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import chdir
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.harness import Comparison, require_agreement, session, timed
from stcmd.data.dataset import Dataset
from stcmd.data.missing import missing_to_nan
from stcmd.language.workspace import Workspace

ROWS, GROUPS = 5_000_000, 100_000
_x, _y, _s = pl.col("x"), pl.col("y"), pl.col("s")


def _merge(frame: pl.DataFrame) -> pl.DataFrame:
    lookup = pl.read_parquet("lookup.parquet")
    joined = frame.join(lookup, on="g", how="left", validate="m:1", maintain_order="left")
    matched = pl.when(pl.col("z").is_null()).then(1).otherwise(3).cast(pl.Int8)
    return joined.with_columns(_merge=matched).sort("g", maintain_order=True)


def _group(frame: pl.DataFrame) -> pl.DataFrame:
    """Numbering the distinct texts and joining is much quicker than `rank("dense")`."""
    numbers = frame.select(_s.unique().sort()).with_row_index("n", 1)
    return frame.join(numbers, on="s", how="left", maintain_order="left")


WORK: dict[str, Callable[[pl.DataFrame], pl.DataFrame | None]] = {
    "import delimited theirs.csv, clear asdouble": lambda _: pl.read_csv("theirs.csv"),
    "export delimited ours.csv, replace": lambda frame: frame.write_csv("theirs.csv"),
    "sort g y": lambda frame: frame.sort("g", "y", maintain_order=True),
    "sort s": lambda frame: frame.sort("s", maintain_order=True),
    "collapse (mean) x (sd) y, by(g)": lambda frame: (
        frame.group_by("g").agg(_x.mean(), _y.std()).sort("g")
    ),
    "collapse (median) x, by(g)": lambda frame: frame.group_by("g").agg(_x.median()).sort("g"),
    "merge m:1 g using lookup": _merge,
    "bysort g: egen double m = mean(x)": lambda frame: frame.sort(
        "g", maintain_order=True
    ).with_columns(m=_x.mean().over("g")),
    "egen n = group(s)": _group,
    "generate double z = 2 * x + y^2 - x / 3": lambda frame: frame.with_columns(
        z=2 * _x + _y**2 - _x / 3
    ),
    "generate t = upper(substr(s, 2, 4))": lambda frame: frame.with_columns(
        t=_s.str.slice(1, 4).str.to_uppercase()
    ),
    "duplicates drop g k, force": lambda frame: frame.unique(
        ["g", "k"], keep="first", maintain_order=True
    ),
}


def compare(commands: tuple[str, ...] = tuple(WORK)) -> Iterator[Comparison]:
    rows = []
    with TemporaryDirectory() as folder, chdir(folder):
        workspace, frame = _prepared()
        if any("delimited" in command for command in commands):
            frame.write_csv("theirs.csv")
        start = workspace.data
        for command in commands:
            seconds = _seconds(workspace, start, command)
            peer_seconds, expected = timed(lambda: WORK[command](frame), 3)  # noqa: B023
            _require_same(workspace.data, pl.read_csv("ours.csv") if expected is None else expected)
            rows.append(Comparison(f"`{command}`", seconds, "polars", peer_seconds))
            yield rows[-1]
    yield Comparison(
        f"their geometric mean; {ROWS:,} rows, {GROUPS:,} groups",
        statistics.geometric_mean(row.seconds for row in rows),
        "polars",
        statistics.geometric_mean(row.peer_seconds for row in rows),
    )


def _prepared() -> tuple[Workspace, pl.DataFrame]:
    """The same data on both sides. stcmd's come from a file, as a user's do."""
    random = np.random.default_rng(1)
    letters = random.integers(ord("a"), ord("z") + 1, (GROUPS, 10), dtype=np.uint8)
    names = letters.view("S10").ravel().astype(str)
    columns = {
        "g": random.integers(GROUPS, size=ROWS, dtype=np.int32),
        "k": random.integers(100, size=ROWS, dtype=np.int8),
        "x": np.where(random.random(ROWS) < 0.05, np.nan, random.normal(size=ROWS)),
        "y": random.normal(size=ROWS),
        "s": names[random.integers(GROUPS, size=ROWS)],
    }
    lookup = {"g": random.permutation(GROUPS).astype(np.int32), "z": random.normal(size=GROUPS)}
    pl.DataFrame(lookup).write_parquet("lookup.parquet")
    session(lookup).interpreter.run_lines(["compress", "save lookup"])
    workspace = session(columns)
    workspace.interpreter.run_lines(["compress", "save data", "use data"])
    return workspace, pl.DataFrame(columns, nan_to_null=True)


def _seconds(workspace: Workspace, start: Dataset, command: str) -> float:
    """The median of three calls after a warm-up, each on the data as they were read."""
    seconds = []
    for _ in range(4):
        workspace.data = start.copy()
        began = time.perf_counter()
        workspace.interpreter.execute(command)
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds[1:])


def _require_same(data: Dataset, frame: pl.DataFrame) -> None:
    """Every cell, in the same order."""
    if data.names != frame.columns or data.nobs != frame.height:
        raise SystemExit(f"the shapes disagree: stcmd {data.names}, polars {frame.columns}")
    for variable in data:
        theirs = frame[variable.name].to_numpy()
        if variable.is_string:
            require_agreement(np.count_nonzero(variable.values != theirs), 0, 0)
        else:
            ours = missing_to_nan(variable.doubles())
            gaps = np.where(np.isnan(ours) & np.isnan(theirs), 0, np.abs(ours - theirs))
            require_agreement(gaps.max(), 0, 1e-10)
