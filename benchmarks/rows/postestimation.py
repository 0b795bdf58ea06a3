import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import statsmodels.api as sm

from benchmarks.harness import Comparison, require_agreement, session, timed, timed_peer

PEER_ROWS = 50_000  # marginaleffects' time and memory grow with the rows, so it gets fewer


def compare() -> Iterator[Comparison]:
    yield from _margins(1_000_000, 20)
    yield _bootstrap(10_000, 10, 1_000)


def _margins(rows: int, width: int) -> Iterator[Comparison]:
    random = np.random.default_rng(1)
    columns = {f"x{j}": x for j, x in enumerate(random.standard_normal((width, rows)))}
    columns["y"] = 1.0 * (0.1 * sum(columns.values()) + random.logistic(size=rows) > 0)
    run = session(columns).interpreter.execute
    fit_seconds, _ = timed(lambda: run("logit y x*"), 3)
    seconds, _ = timed(lambda: run("margins, dydx(*)"), 3)
    work = "margins, dydx(*) after logit; {:,} rows, {} variables"
    yield Comparison(work.format(rows, width), seconds, "stcmd's own fit", fit_seconds)

    columns = {name: values[:PEER_ROWS] for name, values in columns.items()}
    workspace = session(columns)
    workspace.interpreter.execute("logit y x*")
    seconds, _ = timed(lambda: workspace.interpreter.execute("margins, dydx(*)"))
    with tempfile.NamedTemporaryFile(suffix=".npz") as file:
        np.savez(file.name, **columns)
        script = Path(__file__).parents[1] / "marginaleffects_peer.py"
        call = [os.environ["MARGINALEFFECTS_PYTHON"], script, file.name]
        peer_seconds, theirs = map(float, subprocess.check_output(call).split())
    require_agreement(workspace.r.matrices["b"].values[0, 0], theirs, 1e-6)
    yield Comparison(work.format(PEER_ROWS, width), seconds, "marginaleffects", peer_seconds)


def _bootstrap(rows: int, width: int, replications: int) -> Comparison:
    random = np.random.default_rng(2)
    x = random.standard_normal((width, rows))
    y = x.sum(axis=0) + random.standard_normal(rows)
    workspace = session({"y": y} | {f"x{j}": column for j, column in enumerate(x)})
    command = f"bootstrap, reps({replications}) seed(1) nodots: regress y x*"
    seconds, _ = timed(lambda: workspace.interpreter.execute(command), 3)
    design = sm.add_constant(x.T, prepend=False)

    def peer() -> float:
        draws = (random.integers(rows, size=rows) for _ in range(replications))
        return np.std([sm.OLS(y[drawn], design[drawn]).fit().params[0] for drawn in draws])

    peer_seconds, error = timed_peer(peer, 1, warm_up=False)
    require_agreement(np.sqrt(workspace.e.matrices["V"].values[0, 0]), error, 0.15 * error)
    work = f"bootstrap, reps({replications}): regress; {rows:,} rows, {width} variables"
    return Comparison(work, seconds, "a loop on statsmodels", peer_seconds)
