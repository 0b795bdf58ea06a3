import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Comparison, require_agreement, session, timed
from stcmd.data.variable import Variable

ROWS = 1_000_000


def compare() -> Iterator[Comparison]:
    random = np.random.default_rng(1)
    doubles = {f"x{j}": random.normal(size=ROWS) for j in range(20)}
    mixed = session({name: doubles[name] for name in list(doubles)[:10]})
    for j in range(10):
        with_gaps = np.where(random.random(ROWS) < 0.05, np.nan, random.normal(size=ROWS))
        mixed.data.add(Variable.of(f"f{j}", with_gaps, "float"))
        mixed.data.add(Variable.of(f"i{j}", random.integers(0, 100, ROWS), "int"))
    towns = np.array([f"town number {n:08}" for n in range(5_000)], dtype=object)
    mixed.data.add(Variable.of("town", random.choice(towns, ROWS)))
    for kinds, workspace in (("20 doubles", session(doubles)), ("31 of mixed types", mixed)):
        yield _compare(kinds, workspace)


def _compare(kinds, workspace) -> Comparison:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.dta")
        workspace.interpreter.execute(f'save "{path}"')
        seconds, _ = timed(lambda: workspace.interpreter.execute(f'use "{path}", clear'))
        peer_seconds, frame = timed(lambda: pd.read_stata(path), repeats=3)
        megabytes = path.stat().st_size / 1e6
    require_agreement(workspace.data["x9"].values.sum(), frame["x9"].sum(), 1e-6)
    work = f"use of a {megabytes:.0f} MB .dta; {ROWS:,} rows, {kinds}"
    return Comparison(work, seconds, "pandas.read_stata", peer_seconds)
