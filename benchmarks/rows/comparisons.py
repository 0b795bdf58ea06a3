from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from benchmarks.harness import Comparison, require_agreement, session, timed, timed_peer


def compare() -> Iterator[Comparison]:
    yield _two_way(1_000_000)
    yield from _rank_tests(5_000_000)


def _two_way(rows: int) -> Comparison:
    rng = np.random.default_rng(1)
    a, b = rng.integers(1, 6, rows), rng.integers(1, 5, rows)
    columns = {"y": 0.01 * a * b + rng.normal(size=rows), "a": a, "b": b}
    workspace, frame = session(columns), pd.DataFrame(columns)
    seconds = timed(lambda: workspace.interpreter.execute("anova y a##b"))[0]
    peer_seconds, table = timed_peer(
        lambda: anova_lm(ols("y ~ C(a, Sum) * C(b, Sum)", frame).fit(), typ=3), 1, warm_up=False
    )
    theirs = table["F"].iloc[1]
    require_agreement(workspace.e.scalars["F_1"], theirs, 1e-8 * theirs)
    return Comparison("anova, 5 by 4; 1 million rows", seconds, "statsmodels", peer_seconds)


def _rank_tests(rows: int) -> Iterator[Comparison]:
    rng = np.random.default_rng(1)
    y, g, k = rng.normal(size=rows), rng.integers(0, 2, rows), rng.integers(0, 5, rows)
    workspace = session({"y": y, "g": g, "k": k})
    pair, groups = [y[g == i] for i in range(2)], [y[k == i] for i in range(5)]
    for line, peer in (
        ("ranksum y, by(g)", partial(stats.mannwhitneyu, *pair, use_continuity=False)),
        ("kwallis y, by(k)", partial(stats.kruskal, *groups)),
        ("signrank y = 0", partial(stats.wilcoxon, y)),
    ):
        seconds = timed(partial(workspace.interpreter.execute, line), 3)[0]
        peer_seconds, test = timed(peer, 3, warm_up=False)
        require_agreement(workspace.r.scalars["p"], test.pvalue, 1e-5)
        work = f"{line.split()[0]}; 5 million rows"
        yield Comparison(work, seconds, f"scipy's {peer.func.__name__}", peer_seconds)
