"""Bias and coverage of the 95% interval, beside a lasso followed by an ordinary regression."""

import argparse
from collections.abc import Callable

import numpy as np

from benchmarks.harness import session
from benchmarks.lasso_data import TRUE_EFFECT, neighbours
from stcmd.arrays import Array

ROWS, CONTROLS, INSTRUMENTS = 1_000, 100, 50


def _draw(seed: int) -> tuple[np.random.Generator, dict[str, Array], Array, Array]:
    """Five controls drive d strongly and y weakly, so a lasso for y alone tends to miss them."""
    rng = np.random.default_rng(seed)
    x = neighbours(rng, CONTROLS, ROWS)
    confounding = x[0:50:10].sum(axis=0)
    columns = {f"x{j}": column for j, column in enumerate(x, 1)}
    return rng, columns, 0.5 * confounding, 0.12 * confounding + 0.6 * (x[60] - x[80])


def logit_draw(seed: int) -> dict[str, Array]:
    rng, columns, on_d, on_y = _draw(seed)
    d = on_d + rng.standard_normal(ROWS)
    return {"y": (rng.logistic(size=ROWS) < TRUE_EFFECT * d + on_y) * 1.0, "d": d, **columns}


def iv_draw(seed: int) -> dict[str, Array]:
    """The relevant instruments depend on the confounders, so they are valid only given them."""
    rng, columns, on_d, on_y = _draw(seed)
    z = neighbours(rng, INSTRUMENTS, ROWS)
    z[0:30:10] += 0.5 * on_d
    shared, first, second = rng.standard_normal((3, ROWS)) * 0.5**0.5
    d = 0.5 * z[0:30:10].sum(axis=0) + on_d + shared + first
    y = TRUE_EFFECT * d + on_y + shared + second
    return {"y": y, "d": d, **columns, **{f"z{j}": column for j, column in enumerate(z, 1)}}


STUDIES: dict[Callable[[int], dict[str, Array]], dict[str, str]] = {
    logit_draw: {
        "xpologit": "xpologit y d, controls(x*) rseed(1)",
        "lasso, then logit": """
            lasso logit y (d) x*, selection(plugin)
            logit y `e(allvars_sel)', robust""",
    },
    iv_draw: {
        "xpoivregress": "xpoivregress y (d = z*), controls(x*) rseed(1)",
        "lassos, then ivregress": """
            lasso linear y (d) x*, selection(plugin)
            local controls `e(othervars_sel)'
            lasso linear d z*, selection(plugin)
            ivregress 2sls y `controls' (d = `e(allvars_sel)'), robust""",
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=1000)
    draws = parser.parse_args().draws
    print("| Estimator | Draws | Bias | SD | Mean SE | Coverage |\n|---|--:|--:|--:|--:|--:|")
    for draw, methods in STUDIES.items():
        results: dict[str, list[tuple[float, float]]] = {name: [] for name in methods}
        for seed in range(draws):
            workspace = session(draw(seed))
            for name, commands in methods.items():
                workspace.interpreter.run_lines(commands.splitlines())
                e = workspace.e
                at = e.place_of("d", workspace.data)
                results[name].append(
                    (e.matrices["b"].values[0, at], e.matrices["V"].values[at, at] ** 0.5)
                )
        for name, found in results.items():
            b, se = np.transpose(found)
            covered = np.mean(np.abs(b - TRUE_EFFECT) <= 1.959964 * se)
            bias, spread = b.mean() - TRUE_EFFECT, b.std(ddof=1)
            cells = f"{bias:.4f} | {spread:.4f} | {se.mean():.4f} | {covered:.1%}"
            print(f"| {name} | {len(b):,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
