from collections.abc import Iterator

import numpy as np
import statsmodels.api as sm

from benchmarks.harness import Comparison, require_agreement, session, timed, timed_peer

ROWS, COLUMNS, CLUSTERS = 1_000_000, 20, 1_000


def compare() -> Iterator[Comparison]:
    random = np.random.default_rng(1)
    x = random.standard_normal((COLUMNS, ROWS))
    index = 0.1 * x.sum(axis=0)
    outcomes = {
        "regress": index + random.standard_normal(ROWS),
        "logit": (index + random.logistic(size=ROWS) > 0).astype(float),
        "poisson": random.poisson(np.exp(index)).astype(float),
    }
    groups = random.integers(CLUSTERS, size=ROWS)
    columns = {f"x{j}": column for j, column in enumerate(x)}
    workspace = session(columns | {f"y_{name}": y for name, y in outcomes.items()} | {"g": groups})
    design = sm.add_constant(x.T, prepend=False)
    clustered = {"cov_type": "cluster", "cov_kwds": {"groups": groups}}
    peers = {
        "regress": lambda y: sm.OLS(y, design).fit(**clustered),
        "logit": lambda y: sm.Logit(y, design).fit(disp=False, **clustered),
        "poisson": lambda y: sm.Poisson(y, design).fit(disp=False, **clustered),
    }
    for name, y in outcomes.items():
        command = f"{name} y_{name} x*, vce(cluster g)"
        seconds, _ = timed(lambda command=command: workspace.interpreter.execute(command), 3)
        peer_seconds, fit = timed_peer(lambda name=name, y=y: peers[name](y), 1, warm_up=False)
        require_agreement(workspace.e.matrices["b"].values[0, 0], fit.params[0], 1e-6)
        work = f"{name}, clustered; {ROWS:,} rows, {COLUMNS} variables"
        yield Comparison(work, seconds, "statsmodels", peer_seconds)
