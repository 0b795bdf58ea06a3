from collections.abc import Iterator

import numpy as np
from statsmodels.nonparametric.smoothers_lowess import lowess

from benchmarks.harness import Comparison, require_agreement, session, timed

_ROWS, _PEER_POINTS = 100_000, 1000


def compare() -> Iterator[Comparison]:
    rng = np.random.default_rng(1)
    x = np.sort(rng.normal(size=_ROWS))
    y = np.sin(2 * x) + rng.normal(size=_ROWS)
    order = rng.permutation(_ROWS)
    workspace = session({"y": y[order], "x": x[order]})

    def run() -> None:
        workspace.interpreter.execute("capture drop fit")
        workspace.interpreter.execute("lowess y x, generate(fit) nograph")

    seconds, reach = timed(run)[0], int((_ROWS * 0.8 - 0.5) / 2)
    for row, fit in zip(order[:20], workspace.data["fit"].doubles(), strict=False):
        window = slice(max(row - reach, 0), row + reach + 1)
        u = x[window] - x[row]
        weights = (1 - np.abs(u / (1.0001 * np.abs(u).max())) ** 3) ** 3
        require_agreement(fit, np.polyfit(u, y[window], 1, w=np.sqrt(weights))[1], 1e-11)
    points = x[:: _ROWS // _PEER_POINTS].copy()
    peer = timed(lambda: lowess(y, x, 0.8, it=0, delta=0, xvals=points, is_sorted=True), 1, False)
    remark = f"the peer is extrapolated from {_PEER_POINTS:,} of the points"
    yield Comparison(
        "lowess; 100,000 rows", seconds, "statsmodels", peer[0] * _ROWS / _PEER_POINTS, remark
    )
