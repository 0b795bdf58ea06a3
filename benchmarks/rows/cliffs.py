"""Options that need a method of their own, beside the same command without them."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Comparison, require_agreement, session, timed
from benchmarks.rows.lpoly import gap_to_direct_fit, scatter_data, timed_lpoly
from stcmd.engines.descriptive.percentiles import percentiles


def compare() -> Iterator[Comparison]:
    yield _weighted_medians(2_000_000, 200_000)
    columns = scatter_data(200_000)
    command = "lpoly y x, degree(1) at(x) generate(smooth) se(se) nograph"
    seconds, data, stored = timed_lpoly(columns, f"{command} kernel(gaussian)", repeats=1)
    require_agreement(gap := gap_to_direct_fit(data, "gaussian", stored), 0, 1e-9)
    work = "lpoly, gaussian, degree 1, with se(), at(x); 200,000 rows"
    usual = timed_lpoly(columns, command, repeats=1)[0]
    yield Comparison(work, seconds, "the default kernel", usual, f"{gap:.0e} from the direct fit")


def _weighted_medians(rows: int, groups: int) -> Comparison:
    random = np.random.default_rng(1)
    g, x, w = random.permutation(rows) % groups, random.normal(size=rows), random.random(rows)
    workspace = session({"g": g, "x": x, "w": w})
    start = workspace.data

    def run(weight: str) -> None:
        workspace.data = start.copy()
        workspace.interpreter.execute(f"collapse (median) x {weight}, by(g)")

    plain, weighted = timed(lambda: run(""), 3)[0], timed(lambda: run("[aw=w]"), 3)[0]
    for group in range(20):
        expected = percentiles(x[g == group], [50], w[g == group])[0]
        require_agreement(workspace.data["x"].values[group], expected, 0)
    work = f"collapse (median) with weights; {rows:,} rows, {groups:,} groups"
    return Comparison(work, weighted, "the same without", plain)
