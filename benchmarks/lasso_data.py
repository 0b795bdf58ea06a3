"""Sparse, confounded designs for the lasso benchmarks."""

import numpy as np

from benchmarks.harness import session, timed
from stcmd.arrays import Array

TRUE_EFFECT = 0.5
IV_MODEL = "xpoivregress y (d = z*), controls(x*) rseed(1)"
LOGIT_MODEL = "xpologit y d, controls(x*) rseed(1)"


def time_command(columns: dict[str, Array], command: str, repeats: int = 5) -> tuple[float, float]:
    """The median seconds and the estimate."""
    workspace = session(columns)
    seconds, _ = timed(lambda: workspace.interpreter.execute(command), repeats)
    return seconds, workspace.e.matrices["b"].values[0, 0]


def neighbours(rng: np.random.Generator, columns: int, rows: int) -> Array:
    """Standard normal columns with correlation 0.5 between neighbours, as (columns, rows)."""
    x = rng.standard_normal((columns, rows))
    for j in range(1, columns):
        x[j] = 0.5 * x[j - 1] + 0.75**0.5 * x[j]
    return x


def _signal(x: Array, size: float) -> Array:
    """Ten evenly spaced columns matter, with falling strength."""
    return (size / np.sqrt(np.arange(1, 11))) @ x[:: len(x) // 10][:10]


def _named(prefix: str, x: Array) -> dict[str, Array]:
    return {f"{prefix}{j}": column for j, column in enumerate(x, 1)}


def iv_data(rows: int, controls: int, instruments: int, seed: int = 1) -> dict[str, Array]:
    rng = np.random.default_rng(seed)
    x, z = neighbours(rng, controls, rows), neighbours(rng, instruments, rows)
    shared, first, second = rng.standard_normal((3, rows)) * 0.5**0.5
    d = _signal(x, 0.5) + _signal(z, 0.5) + shared + first
    y = TRUE_EFFECT * d + _signal(x, 0.5) + shared + second
    return {"y": y, "d": d, **_named("x", x), **_named("z", z)}


def logit_data(rows: int, controls: int, seed: int = 1) -> dict[str, Array]:
    rng = np.random.default_rng(seed)
    x = neighbours(rng, controls, rows)
    d = _signal(x, 0.5) + rng.standard_normal(rows)
    y = rng.logistic(size=rows) < TRUE_EFFECT * d + _signal(x, 0.4)
    return {"y": y * 1.0, "d": d, **_named("x", x)}
