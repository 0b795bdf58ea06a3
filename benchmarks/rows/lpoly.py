import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from nprobust import lprobust

from benchmarks.harness import Comparison, Growth, require_agreement, session, timed, timed_peer
from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.engines.smoothing.direct import fit_directly
from stcmd.engines.smoothing.kernels import KERNELS
from stcmd.engines.smoothing.windows import ERROR_VARIANCE, VALUE, VARIANCE_FACTOR, Scatter, Windows

_ROWS, _POINTS = 1_000_000, 50
_ON_GRID = "lpoly y x, degree(1) generate(grid smooth) se(se) nograph"
_POLYNOMIAL_KERNELS = ("epanechnikov", "epan2", "biweight", "parzen", "rectangle", "triangle")


def compare() -> Iterator[Comparison | Growth]:
    large, small = scatter_data(_ROWS), scatter_data(_ROWS // 10)
    seconds, data, stored = timed_lpoly(large, _ON_GRID)
    grid, smooth = (data[name].doubles()[:_POINTS] for name in ("grid", "smooth"))
    work = "lpoly, degree 1, with se(); 1 million rows, 50 points"

    # The peer is handed our bandwidth, and its quickest settings: its defaults take quadratic time.
    reach = stored["bwidth"] * KERNELS["epanechnikov"].limit
    peer_seconds, fit = timed_peer(
        lambda: lprobust(large["y"], large["x"], eval=grid, p=1, h=reach, vce="hc0", bwcheck=None)
    )
    require_agreement(np.abs(np.asarray(fit.Estimate)[:, 4] - smooth).max(), 0, 1e-8)
    yield Comparison(work, seconds, "nprobust's lprobust", peer_seconds)

    peer_seconds, binned = _locpoly(large, stored["bwidth"])
    gap = np.abs(binned - smooth).max()
    require_agreement(gap, 0, 0.05)
    remark = (
        f"bins the data, has a normal kernel and no standard errors; differs by up to {gap:.1g}"
    )
    yield Comparison(work, seconds, "KernSmooth's locpoly", peer_seconds, remark)
    yield Growth(work, seconds, timed_lpoly(small, _ON_GRID)[0])

    for kernel in _POLYNOMIAL_KERNELS:
        command = f"lpoly y x, degree(1) kernel({kernel}) at(x) generate(smooth) se(se) nograph"
        seconds, data, stored = timed_lpoly(large, command, repeats=3)
        gap = gap_to_direct_fit(data, kernel, stored)
        require_agreement(gap, 0, 1e-9)
        work = f"lpoly, {kernel}, degree 1, with se(), at(x); 1 million rows"
        remark = f"within {gap:.0e} of the direct fit"
        yield Growth(work, seconds, timed_lpoly(small, command, repeats=3)[0], remark)


def scatter_data(rows: int) -> dict[str, Array]:
    rng = np.random.default_rng(1)
    x = rng.uniform(0, 10, rows)
    return {"y": np.sin(x) + rng.normal(scale=0.5, size=rows), "x": x}


def timed_lpoly(
    columns: dict[str, Array], command: str, repeats: int = 5
) -> tuple[float, Dataset, dict[str, float]]:
    workspace = session(columns)
    original = workspace.data

    def run() -> None:
        workspace.data = original.copy()
        workspace.interpreter.execute(command)

    return timed(run, repeats)[0], workspace.data, workspace.r.scalars


def gap_to_direct_fit(data: Dataset, name: str, stored: dict[str, float]) -> float:
    """The largest difference in the smooth or its standard error, on 200 rows and both ends."""
    y, x, kernel = data["y"].doubles(), data["x"].doubles(), KERNELS[name]
    rows, scatter = np.r_[:200, x.argmin(), x.argmax()], Scatter.of(y, x, None)

    def fit(width: float, degree: int) -> Array:
        windows = Windows.of(scatter.x, x[rows], np.full(len(rows), width), kernel.limit)
        return fit_directly(scatter, windows, kernel, degree)

    main, pilot = fit(stored["bwidth"], 1), fit(stored["pwidth"], 3)
    direct = main[VALUE], np.sqrt(main[VARIANCE_FACTOR] * pilot[ERROR_VARIANCE])
    return np.abs(np.array([data["smooth"].doubles(rows), data["se"].doubles(rows)]) - direct).max()


def _locpoly(columns: dict[str, Array], bandwidth: float) -> tuple[float, Array]:
    """The seconds, and the smooth on our grid."""
    script = Path(__file__).parent.with_name("locpoly.R")
    with tempfile.NamedTemporaryFile() as file:
        np.array([columns["y"], columns["x"]]).tofile(file.name)
        call = ["Rscript", script, file.name, len(columns["x"]), bandwidth, _POINTS]
        seconds, *smooth = map(float, subprocess.check_output(list(map(str, call))).split())
    return seconds, np.array(smooth)
