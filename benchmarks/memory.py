"""Peak memory of the lassos on awkward shapes, each in a process of its own. Linux only."""

import multiprocessing
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import session
from benchmarks.lasso_data import IV_MODEL, LOGIT_MODEL, iv_data, logit_data
from stcmd.arrays import Array

_FACTOR_MODEL = "xporegress y d, controls(x* i.firm) vce(cluster firm) xfolds(5)"


def firm_panel(rows: int = 80_000, firms: int = 11_500) -> dict[str, Array]:
    """Firm effects are heavy-tailed, so that the lassos select many firms."""
    rng, columns = np.random.default_rng(1), iv_data(rows, 20, 10)
    firm = np.arange(rows) % firms
    effects = rng.standard_t(2, firms)[firm]
    return columns | {"y": columns["y"] + effects, "d": columns["d"] + effects / 2, "firm": firm}


CASES = [
    ("1 million rows, 200 controls", lambda: logit_data(10**6, 200), LOGIT_MODEL),
    ("1 million rows, 150 controls, 50 instruments", lambda: iv_data(10**6, 150, 50), IV_MODEL),
    ("80,000 rows, a factor of 11,500 levels", firm_panel, "xporegress y d, controls(x* i.firm)"),
    ("the same, clustered on the factor", firm_panel, _FACTOR_MODEL),
    ("the same factor", firm_panel, "xporegress y d, controls(x* i.firm) selection(cv)"),
    ("500 rows, 20,000 controls", lambda: logit_data(500, 20_000), LOGIT_MODEL),
    (
        "500 rows, 20,000 controls",
        lambda: iv_data(500, 20_000, 10),
        "xporegress y d, controls(x*) selection(cv)",
    ),
]


def _gigabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e9


def measure(number: int) -> None:
    shape, make, model = CASES[number]
    workspace = session(make())
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak of making the data
    loaded, start = _gigabytes("VmRSS"), time.perf_counter()
    workspace.interpreter.execute(model)
    seconds, peak, e = time.perf_counter() - start, _gigabytes("VmHWM"), workspace.e.scalars
    design = 8 * e["N"] * (e["k_controls"] + e.get("k_inst", 0)) / 1e9
    selected, multiple = e["k_controls_sel"], (peak - loaded) / design
    cells = f"{selected:,.0f} | {seconds:.1f} s | {peak:.2f} GB | {multiple:.2f}"
    print(f"| {shape} | `{model}` | {cells} |", flush=True)


if __name__ == "__main__":
    print("| Data | Command | Selected | Time | Peak | Beyond the data, in dense designs |")
    print("|---|---|--:|--:|--:|--:|", flush=True)
    for number in range(len(CASES)):
        process = multiprocessing.get_context("spawn").Process(target=measure, args=(number,))
        process.start()
        process.join()
        if process.exitcode:
            raise SystemExit(1)
