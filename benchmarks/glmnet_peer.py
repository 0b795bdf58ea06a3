"""Running the cross-fit steps on R's glmnet."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import THREAD_COUNTS
from stcmd.arrays import Array
from stcmd.engines.randomness.folds import crossfit_folds
from stcmd.engines.randomness.random_stream import RandomStream


def run_glmnet(columns: dict[str, Array], selection: str, repeats: int = 1) -> tuple[float, float]:
    """The seconds and the estimate, on the ten folds of rseed(1)."""
    rows = len(columns["y"])
    counts = [sum(name.startswith(prefix) for name in columns) for prefix in "xz"]
    script = Path(__file__).with_name("glmnet_steps.R")
    with tempfile.NamedTemporaryFile() as file:
        np.array([crossfit_folds(RandomStream(1), rows, 10), *columns.values()]).tofile(file.name)
        call = list(map(str, ["Rscript", script, file.name, rows, *counts, selection, repeats]))
        environments = (os.environ | {"OPENBLAS_NUM_THREADS": str(n)} for n in THREAD_COUNTS)
        outputs = [subprocess.check_output(call, env=env).split() for env in environments]
    return min((float(seconds), float(estimate)) for seconds, estimate in outputs)
