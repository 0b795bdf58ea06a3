from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.harness import Comparison, Growth, require_agreement, session, timed, timed_peer
from stcmd.arrays import Array
from stcmd.language.workspace import Workspace

_GROUPS = 20


def compare() -> Iterator[Comparison | Growth]:
    columns = _data(10_000_000)
    seconds, workspace = _timed_oneway(columns)
    frame = pd.DataFrame(columns)

    def peer() -> tuple[float, float]:
        groups = [group.to_numpy() for _, group in frame.groupby("g")["y"]]
        return stats.f_oneway(*groups).statistic, stats.bartlett(*groups).statistic

    peer_seconds, statistics = timed_peer(peer)
    for name, theirs in zip(("F", "chi2bart"), statistics, strict=True):
        require_agreement(workspace.r.scalars[name], theirs, 1e-7 * theirs)
    peer_name = "pandas groupby with scipy's f_oneway and bartlett"
    yield Comparison("oneway; 10 million rows, 20 groups", seconds, peer_name, peer_seconds)

    # Each pair of sizes lies on one side of the switch from numpy to compiled code.
    for rows in (300_000, 4_000_000):
        small, large = (_timed_oneway(_data(size))[0] for size in (rows, 10 * rows))
        yield Growth(f"oneway; {10 * rows:,} rows", large, small)


def _data(rows: int) -> dict[str, Array]:
    rng = np.random.default_rng(1)
    g = rng.integers(1, _GROUPS + 1, rows)
    return {"y": 0.01 * g + rng.normal(size=rows) * (1 + 0.01 * g), "g": g}


def _timed_oneway(columns: dict[str, Array]) -> tuple[float, Workspace]:
    workspace = session(columns)
    return timed(lambda: workspace.interpreter.execute("oneway y g"))[0], workspace
