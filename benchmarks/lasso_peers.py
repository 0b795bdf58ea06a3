"""Running the cross-fit steps in other programs: on adelie, and on R's glmnet."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import THREAD_COUNTS
from stcmd.arrays import Array
from stcmd.engines.randomness.folds import crossfit_folds
from stcmd.engines.randomness.random_stream import RandomStream

_HERE = Path(__file__).parent


def run_adelie(columns: dict[str, Array], selection: str, repeats: int = 1) -> tuple[float, float]:
    """adelie pins an old numpy, so it has an environment of its own."""
    python = Path(os.environ.get("ADELIE_PYTHON") or _HERE.parent / ".venv-adelie/bin/python")
    if not python.exists():
        raise SystemExit(f"{python} not found; docs/reference/performance.md says how to get it")
    return _run([python, _HERE / "adelie_steps.py"], columns, selection, repeats)


def run_glmnet(columns: dict[str, Array], selection: str, repeats: int = 1) -> tuple[float, float]:
    return _run([Path("Rscript"), _HERE / "glmnet_steps.R"], columns, selection, repeats)


def _run(
    program: list[Path], columns: dict[str, Array], selection: str, repeats: int
) -> tuple[float, float]:
    """The seconds and the estimate, on the ten folds of rseed(1), with the best thread count."""
    rows, runs = len(columns["y"]), []
    counts = [sum(name.startswith(prefix) for name in columns) for prefix in "xz"]
    with tempfile.NamedTemporaryFile() as file:
        np.array([crossfit_folds(RandomStream(1), rows, 10), *columns.values()]).tofile(file.name)
        for threads in THREAD_COUNTS:
            call = map(str, [*program, file.name, rows, *counts, selection, repeats, threads])
            environment = os.environ | {"OPENBLAS_NUM_THREADS": str(threads)}
            seconds, estimate = subprocess.check_output(list(call), env=environment).split()
            runs.append((float(seconds), float(estimate)))
    return min(runs)
