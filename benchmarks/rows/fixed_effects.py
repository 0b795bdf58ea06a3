"""reghdfe against pyfixest, which PYFIXEST_PYTHON may place in another environment."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Comparison, require_agreement, session, timed
from stcmd.arrays import Array

COMMAND = "reghdfe y x*, absorb(worker firm) vce(cluster worker)"
_PEER = Path(__file__).parents[1] / "pyfixest_peer.py"


def crossed(random: np.random.Generator, rows: int = 5_000_000) -> tuple[Array, Array]:
    return random.integers(100_000, size=rows), random.integers(1_000, size=rows)


def poorly_connected(random: np.random.Generator, workers: int = 100_000) -> tuple[Array, Array]:
    """Firms lie on a ring. In each of ten years one worker in twenty moves, to a firm nearby."""
    firms = workers // 10
    moves = (random.random((workers, 10)) < 0.05) * random.integers(-5, 6, (workers, 10))
    firm = (random.integers(firms, size=(workers, 1)) + moves.cumsum(axis=1)) % firms
    return np.repeat(np.arange(workers), 10), firm.ravel()


def compare() -> Iterator[Comparison]:
    # Each design has the demeaner of pyfixest that is meant for it.
    for work, design, demeaner in (
        ("5,000,000 rows, 100,000 and 1,000 levels", crossed, "default"),
        (
            "1,000,000 rows, 100,000 workers, 10,000 poorly connected firms",
            poorly_connected,
            "lsmr",
        ),
    ):
        random = np.random.default_rng(1)
        worker, firm = design(random)
        effects = sum(random.standard_normal(ids.max() + 1)[ids] for ids in (worker, firm))
        columns = {f"x{j}": effects + random.standard_normal(len(firm)) for j in range(5)}
        columns["y"] = sum(columns.values()) + effects + random.standard_normal(len(firm))
        columns |= {"worker": worker, "firm": firm}
        workspace = session(columns)
        seconds, _ = timed(lambda own=workspace: own.interpreter.execute(COMMAND), 3)
        tracemalloc.start()
        workspace.interpreter.execute(COMMAND)
        peak = tracemalloc.get_traced_memory()[1] / (8 * len(columns) * len(firm))
        tracemalloc.stop()
        with tempfile.TemporaryDirectory() as folder:
            np.savez(path := Path(folder, "data.npz"), **columns)
            python = os.environ.get("PYFIXEST_PYTHON", sys.executable)
            # Without -P, numba would take this folder's coverage.py for the package of that name.
            printed = subprocess.check_output([python, "-P", _PEER, path, demeaner], text=True)
        peer_seconds, b, error = map(float, printed.split()[-3:])
        require_agreement(workspace.e.matrices["b"].values[0, 0], b, 1e-6)
        require_agreement(workspace.e.matrices["V"].values[0, 0] ** 0.5 / error, 1, 1e-3)
        remark = f"allocates at most {peak:.1f} times its columns"
        yield Comparison(f"reghdfe, clustered; {work}", seconds, "pyfixest", peer_seconds, remark)
