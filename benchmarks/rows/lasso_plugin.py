"""The plugin lassos beside the same steps on adelie, glmnet and hdmpy, and beside one X'X."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.harness import Comparison, require_agreement, timed, timed_peer
from benchmarks.lasso_data import IV_MODEL, LOGIT_MODEL, iv_data, logit_data, time_command
from benchmarks.lasso_peers import run_adelie, run_glmnet
from stcmd.arrays import Array
from stcmd.engines.randomness.folds import crossfit_folds
from stcmd.engines.randomness.random_stream import RandomStream


def compare() -> Iterator[Comparison]:
    for work, model, columns in (
        ("xpoivregress, plugin; 20,000 x (500 + 200)", IV_MODEL, iv_data(20_000, 500, 200)),
        ("xpologit, plugin; 20,000 x 500", LOGIT_MODEL, logit_data(20_000, 500)),
    ):
        seconds, estimate = time_command(columns, model)
        peer_seconds, theirs = run_adelie(columns, "plugin", repeats=3)
        require_agreement(estimate, theirs, 1e-8)
        remark = _against_floor(columns, seconds)
        yield Comparison(work, seconds, "the same steps on adelie", peer_seconds, remark)
        peers = {"glmnet": run_glmnet(columns, "plugin")}
        if model == IV_MODEL:
            peers["hdmpy"] = timed_peer(partial(_hdmpy_steps, columns), repeats=1, warm_up=False)
        for peer, (peer_seconds, theirs) in peers.items():
            require_agreement(estimate, theirs, 1e-3)
            yield Comparison(work, seconds, f"the same steps on {peer}", peer_seconds)


def _against_floor(columns: dict[str, Array], seconds: float) -> str:
    x = np.array(list(columns.values())[2:])
    return f"{seconds / timed(lambda: x @ x.T)[0]:.1f} times one X'X"


def _hdmpy_steps(columns: dict[str, Array]) -> float:
    import hdmpy

    y, d, *rest = columns.values()
    both, folds = np.column_stack(rest), crossfit_folds(RandomStream(1), len(y), 10)
    controls = both[:, : sum(name.startswith("x") for name in columns)]

    def out_of_fold(x: Array, outcome: Array) -> Array:
        fitted = np.empty(len(y))
        for held in folds == np.arange(10)[:, None]:
            b = np.ravel(hdmpy.rlasso(x[~held], outcome[~held], post=True).est["coefficients"])
            fitted[held] = b[0] + x[held] @ b[1:]
        return fitted

    predicted = out_of_fold(both, d)
    m = out_of_fold(controls, predicted)
    return (predicted - m) @ (y - out_of_fold(controls, y)) / ((predicted - m) @ (d - m))
