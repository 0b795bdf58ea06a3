import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from stcmd.errors import StataError

FOLDER = Path(__file__).parent
FAULTS = (FOLDER / "faults.txt").read_text(encoding="utf-8").strip().split("\n\n")[1:]


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.parametrize(("what", "tries"), [("commands", 4), ("files", 100)])
def test_a_bounded_run_finds_no_traceback_and_no_hang(what, tries):
    done = subprocess.run(
        [sys.executable, FOLDER / "run.py", what, "--tries", str(tries)],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=1200,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    accepted, *_, cases, _ = done.stdout.split()
    assert 100 < int(accepted) < int(cases)


@pytest.mark.parametrize("case", FAULTS, ids=lambda case: case.splitlines()[-1][:60])
def test_a_fault_once_found_stays_mended(stata, case):
    with suppress(StataError):
        stata(case)
    assert stata("display 1") == "1\n"
