"""selection(cv) beside DoubleML, adelie and glmnet. Their CV folds differ: agreement is loose."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Comparison, require_agreement, timed, timed_peer
from benchmarks.lasso_data import IV_MODEL, LOGIT_MODEL, iv_data, logit_data, time_command
from benchmarks.lasso_peers import run_adelie, run_glmnet
from stcmd.arrays import Array


def compare() -> Iterator[Comparison]:
    columns = iv_data(5_000, 200, 100)
    seconds, estimate = time_command(columns, f"{IV_MODEL} selection(cv)")
    runs = [timed_peer(lambda: _double_ml(columns, None), repeats=1, warm_up=False)]
    runs.append(timed(lambda: _double_ml(columns, 2), repeats=1))  # its folds in two processes
    peer_seconds, theirs = min(runs)
    # Three standard errors: DoubleML makes one pass and no refit. See docs/methods/lasso.md.
    require_agreement(estimate, theirs, 0.05)
    work = "xpoivregress, `selection(cv)`; 5,000 rows, 200 controls, 100 instruments"
    yield Comparison(
        work,
        seconds,
        "DoubleML with `LassoCV(cv=10)`",
        peer_seconds,
        f"estimates {estimate:.3f} and {theirs:.3f}",
    )

    columns = logit_data(5_000, 200)
    seconds, estimate = time_command(columns, f"{LOGIT_MODEL} selection(cv)", repeats=3)
    work = "xpologit, `selection(cv)`; 5,000 rows, 200 controls"
    for peer, run in {"adelie": run_adelie, "`cv.glmnet`": run_glmnet}.items():
        peer_seconds, theirs = run(columns, "cv")
        require_agreement(estimate, theirs, 0.02)
        yield Comparison(work, seconds, f"the same steps on {peer}", peer_seconds)


def _double_ml(columns: dict[str, Array], jobs: int | None) -> float:
    """Its IV model that partials out controls and instruments, which has our three lassos."""
    import pandas
    from doubleml import DoubleMLData, DoubleMLPLIV
    from sklearn.linear_model import LassoCV

    x, z = ([name for name in columns if name.startswith(prefix)] for prefix in "xz")
    data = DoubleMLData(pandas.DataFrame(columns), "y", "d", x_cols=x, z_cols=z)
    np.random.seed(1)
    model = DoubleMLPLIV._partialXZ(data, *(LassoCV(cv=10) for _ in range(3)), n_folds=10)
    return float(model.fit(n_jobs_cv=jobs).coef[0])
