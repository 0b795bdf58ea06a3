"""What every benchmark shares: timing, a session to time, and the form of a result."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from threadpoolctl import threadpool_limits

from stcmd.arrays import Array
from stcmd.commands.registry import Registry
from stcmd.data.dataset import Dataset
from stcmd.data.variable import Variable
from stcmd.language.workspace import Workspace
from stcmd.output.transcript import Transcript, Writer

THREAD_COUNTS = (1, 2)


@dataclass(frozen=True)
class Comparison:
    work: str
    seconds: float
    peer: str
    peer_seconds: float
    remark: str = ""


@dataclass(frozen=True)
class Growth:
    """The same command on ten times the rows."""

    work: str
    seconds: float
    tenth_seconds: float
    remark: str = ""


def session(columns: dict[str, Array], storage: str = "double") -> Workspace:
    workspace = Workspace(Registry(), Transcript(Writer(None)))
    workspace.data = Dataset(
        Variable.of(name, values, None if values.dtype.kind in "OU" else storage)
        for name, values in columns.items()
    )
    return workspace


def timed(action: Callable[[], Any], repeats: int = 5, warm_up: bool = True) -> tuple[float, Any]:
    """The median seconds, and the last result."""
    if warm_up:
        action()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        outcome = action()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), outcome


def timed_peer(
    action: Callable[[], Any], repeats: int = 3, warm_up: bool = True
) -> tuple[float, Any]:
    """`timed`, with the better of one and two BLAS threads."""
    runs = []
    for threads in THREAD_COUNTS:
        with threadpool_limits(threads):
            runs.append(timed(action, repeats, warm_up))
    return min(runs, key=lambda run: run[0])


def require_agreement(ours: float, theirs: float, tolerance: float) -> None:
    if not abs(ours - theirs) <= tolerance:
        raise SystemExit(f"the estimates disagree: stcmd {ours}, peer {theirs}")
