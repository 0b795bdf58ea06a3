from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import statsmodels.api as sm
from statsmodels.miscmodels.ordinal_model import OrderedModel

from benchmarks.harness import Comparison, require_agreement, session, timed, timed_peer
from stcmd.arrays import Array

ROWS, COLUMNS = 1_000_000, 10
ORDERED_ROWS = 100_000  # the peer differentiates numerically, and takes minutes on all rows


def compare() -> Iterator[Comparison]:
    random = np.random.default_rng(1)
    x = random.standard_normal((COLUMNS, ROWS))
    index = 0.1 * x.sum(axis=0)
    design = sm.add_constant(x.T, prepend=False)
    normal, logistic = index + random.standard_normal(ROWS), index + random.logistic(size=ROWS)
    positive = random.gamma(2, np.exp(index) / 2)
    levels = np.digitize(logistic, [-1, 0, 1])
    gamma, quiet = sm.families.Gamma(sm.families.links.Log()), {"disp": False}

    def ordered(distribution: str, y: Array) -> Any:
        model = OrderedModel(y, x.T[: len(y)], distr=distribution)
        return model.fit(method="lbfgs", **quiet)

    models = {
        "probit y x*": (normal > 0, lambda y: sm.Probit(y, design).fit(**quiet)),
        "glm y x*, family(gamma) link(log)": (positive, lambda y: sm.GLM(y, design, gamma).fit()),
        "nbreg y x*": (
            random.poisson(positive),
            lambda y: sm.NegativeBinomial(y, design).fit(**quiet),
        ),
        "mlogit y x*, base(0)": (levels, lambda y: sm.MNLogit(y, design).fit(**quiet)),
        "ologit y x*": (levels, partial(ordered, "logit")),
        "oprobit y x*": (levels, partial(ordered, "probit")),
        "qreg y x*": (normal, lambda y: sm.QuantReg(y, design).fit()),
    }
    for command, (y, peer) in models.items():
        workspace = session({"y": 1.0 * y} | {f"x{j}": column for j, column in enumerate(x)})
        seconds, _ = timed(lambda w=workspace, c=command: w.interpreter.execute(c), 3)
        rows, remark = ROWS, ""
        if command.startswith(("ologit", "oprobit")):
            rows, remark = ORDERED_ROWS, f"the peer is extrapolated from {ORDERED_ROWS:,} rows"
            workspace.interpreter.execute(f"{command} in 1/{rows}")
        peer_seconds, fit = timed_peer(partial(peer, 1.0 * y[:rows]), 1, warm_up=False)
        b = workspace.e.matrices["b"].values[0]
        require_agreement(b[b != 0][0], fit.params.flat[0], 1e-3)
        work = f"{command}; {ROWS:,} rows, {COLUMNS} variables"
        yield Comparison(work, seconds, "statsmodels", peer_seconds * ROWS / rows, remark)
