import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from scipy import stats

from benchmarks.harness import Comparison, require_agreement, timed

_APPLE = Path(__file__).parents[2] / "sample_data" / "apple.dta"
_IMPORTS = "import pandas, scipy.stats"


def compare() -> Iterator[Comparison]:
    one_liner = [sys.executable, "-m", "stcmd", "-u", "apple", "-c", "oneway weight treatment"]
    seconds, _ = timed(lambda: _run(one_liner), repeats=9)
    peer_seconds, _ = timed(lambda: _run([sys.executable, "-c", _IMPORTS]), 9)

    stored = json.loads(_run([*one_liner, "--json"]))["r"]
    groups = [weights for _, weights in pd.read_stata(_APPLE).groupby("treatment")["weight"]]
    require_agreement(stored["F"], stats.f_oneway(*groups).statistic, 1e-9)
    work = "a oneway one-liner on apple, whole process"
    yield Comparison(work, seconds, f'python -c "{_IMPORTS}"', peer_seconds)


def _run(call: list[str]) -> bytes:
    """An installed package has its bytecode, as the peer's have; the warm-up must write ours."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    return subprocess.check_output(call, env=environment)
