"""The plugin lassos beside the same steps on glmnet and hdmpy, and beside one X'X."""

from collections.abc import Iterator

import numpy as np

from benchmarks.glmnet_peer import run_glmnet
from benchmarks.harness import Comparison, require_agreement, timed, timed_peer
from benchmarks.lasso_data import IV_MODEL, LOGIT_MODEL, iv_data, logit_data, time_command
from stcmd.arrays import Array
from stcmd.engines.randomness.folds import crossfit_folds
from stcmd.engines.randomness.random_stream import RandomStream


def compare() -> Iterator[Comparison]:
    columns = iv_data(20_000, 500, 200)
    seconds, estimate = time_command(columns, IV_MODEL)
    peers = {
        "glmnet": run_glmnet(columns, "plugin"),
        "hdmpy": timed_peer(lambda: _hdmpy_steps(columns), repeats=1, warm_up=False),
    }
    for _, theirs in peers.values():
        require_agreement(estimate, theirs, 1e-3)
    faster, slower = sorted(peers, key=peers.__getitem__)
    remark = f"{_against_floor(columns, seconds)}; {slower} takes {peers[slower][0]:.0f} s"
    work = "xpoivregress, plugin; 20,000 rows, 500 controls, 200 instruments"
    yield Comparison(work, seconds, f"the same steps on {faster}", peers[faster][0], remark)

    columns = logit_data(20_000, 500)
    seconds, estimate = time_command(columns, LOGIT_MODEL)
    peer_seconds, theirs = run_glmnet(columns, "plugin")
    require_agreement(estimate, theirs, 1e-3)
    work, remark = "xpologit, plugin; 20,000 rows, 500 controls", _against_floor(columns, seconds)
    yield Comparison(work, seconds, "the same steps on glmnet", peer_seconds, remark)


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
