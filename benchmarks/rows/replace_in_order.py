from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Comparison, require_agreement, session, timed, timed_peer


def compare() -> Iterator[Comparison]:
    shocks = np.random.default_rng(1).normal(size=1_000_000)
    workspace = session({"x": shocks, "e": shocks})

    def loop() -> float:
        x = shocks.copy()
        for row in range(1, len(x)):
            x[row] = 0.9 * x[row - 1] + shocks[row]
        return x[-1]

    command = "replace x = 0.9 * x[_n-1] + e if _n > 1"
    seconds, _ = timed(lambda: workspace.interpreter.execute(command), 3)
    peer_seconds, last = timed_peer(loop, 1)
    require_agreement(workspace.data["x"].values[-1], last, 1e-12)
    work = "replace x = 0.9 * x[_n-1] + e; 1,000,000 rows"
    yield Comparison(work, seconds, "a Python loop over a numpy array", peer_seconds)
