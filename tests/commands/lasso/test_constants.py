"""The constants in Stata's rules. Most data give the same selection when one is slightly off."""

import numpy as np
import pytest
from scipy.stats import norm

from tests import plain_lasso as plain


def load(stata, rows, columns, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(columns, rows))
    y = x[:8].sum(axis=0) / 2 + rng.normal(size=rows)
    named = {f"x{j}": column for j, column in enumerate(x)}
    stata.load(y=y, yb=y > 0, yc=np.exp(y / 3).round(), g=np.arange(rows) % 25, **named)
    return x.T, y


def steps(stata):
    return stata.workspace.e.detail.lassos[0].fit.steps


@pytest.mark.parametrize(("n", "p"), [(300, 10), (100, 40), (50, 80)])
def test_plugin_penalties(stata, n, p):
    def strength(command, options=""):
        stata(f"{command} x*, selection(plugin) {options}")
        return pytest.approx(stata.value("e(lambda_sel)"), rel=1e-12)

    def general(units):
        return 1.1 * norm.isf(0.1 / np.log(max(units, p)) / (2 * p)) / np.sqrt(units)

    load(stata, n, p)
    logit = 0.55 * norm.isf(0.1 / np.log(max(n, p)) / max(n, p * np.log(n))) / np.sqrt(n)
    assert logit == strength("lasso logit yb")
    assert general(n) == strength("lasso linear y")
    assert general(n) == strength("lasso poisson yc")
    assert general(n) * n == strength("sqrtlasso y")
    for command in ("lasso linear y", "lasso logit yb", "lasso poisson yc"):
        assert general(25) == strength(command, "cluster(g)")


def test_the_plugin_starts_from_five_columns(stata):
    x, y = load(stata, 300, 12)
    stata("lasso linear y x*, selection(plugin)")
    first, w = stata.workspace.e.detail.lassos[0].fit.rounds[0], np.full(300, 1 / 300)
    z, centred = plain.standardise(x, w), y - y.mean()
    start = x[:, np.argsort(-np.abs(centred @ z))[:5]]
    residuals = y - plain.with_constant(start) @ plain.least_squares(start, y)
    b = plain.descend(z, centred, w, first.strength * np.sqrt((w * residuals**2) @ z**2))
    assert first.coefficients == pytest.approx(b[b != 0], abs=1e-6)


def test_a_plugin_that_cycles_ends_after_fifteen_rounds(stata):
    load(stata, 60, 20, seed=139)
    stata("lasso linear y x*, selection(plugin)")
    assert len(stata.workspace.e.detail.lassos[0].fit.rounds) == 15


@pytest.mark.parametrize(("n", "p", "ratio"), [(100, 99, 1e-4), (100, 100, 1e-2)])
def test_the_default_grid(stata, n, p, ratio):
    load(stata, n, p)
    stata("lasso linear y x*, rseed(1)")
    assert stata.value("e(lambda_gmin) / e(lambda_gmax)") == pytest.approx(ratio, rel=1e-12)
    assert steps(stata)[2].strength / steps(stata)[1].strength == pytest.approx(ratio ** (1 / 99))
    assert stata.value("e(n_fold)") == 10


@pytest.mark.parametrize(("measure", "share", "rises"), [("cv", 1e-3, 3), ("bic", 1e-2, 2)])
def test_a_path_ends_after_some_rises(stata, measure, share, rises):
    load(stata, 100, 40)
    stata(f"lasso linear y x*, selection({measure}) rseed(1)")
    values = np.array([getattr(step, measure) for step in steps(stata)])
    risen = values > values.min() * (1 + share)
    assert risen[-rises:].all() and not risen[-rises - 1]


def test_the_default_tolerances(stata, made):
    stata("lasso linear y x*, selection(none)")
    settings = stata.workspace.e.detail.lassos[0].fit.settings
    found = settings.tolerance, settings.stop, settings.cv_tolerance, settings.bic_tolerance
    assert found == (1e-7, 1e-5, 1e-3, 1e-2)
