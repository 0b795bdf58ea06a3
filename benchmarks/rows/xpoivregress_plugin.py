from collections.abc import Iterator

from benchmarks.glmnet_peer import run_glmnet
from benchmarks.harness import Comparison, require_agreement, session, timed
from benchmarks.lasso_data import iv_data


def compare() -> Iterator[Comparison]:
    columns = iv_data(20_000, 500, 200)
    workspace = session(columns)
    command = "xpoivregress y (d = z*), controls(x*) rseed(1)"
    seconds, _ = timed(lambda: workspace.interpreter.execute(command))
    peer_seconds, estimate = run_glmnet(columns, "plugin")
    require_agreement(workspace.e.matrices["b"].values[0, 0], estimate, 1e-4)
    work = "xpoivregress, plugin; 20,000 rows, 500 controls, 200 instruments"
    yield Comparison(work, seconds, "the same steps on glmnet", peer_seconds, 30)
