import numpy as np
import pytest
from scipy import stats

from benchmarks.coverage_designs import Design
from tests import plain_lasso as plain


def residuals(made, folds):
    """Of y and d1 on the first 13 controls, out of fold."""
    x, found = made.x[:, :13], np.column_stack([made.y, made.d[:, 0]])
    for k in np.unique(folds):
        for j, v in enumerate([made.y, made.d[:, 0]]):
            fit = plain.least_squares(x[folds != k], v[folds != k])
            found[folds == k, j] -= plain.with_constant(x[folds == k]) @ fit
    return found.T


def test_clusterfolds_deals_clusters_and_sums_over_them(stata, made):
    stata("replace x14 = 1")
    stata("xporegress y d1, controls((x1-x13) x14) vce(cluster g) clusterfolds xfolds(4) rseed(2)")
    g = np.unique(made.g, return_inverse=True)[1]
    count = g.max() + 1
    r, v = residuals(made, plain.crossfit_folds(2, count, 4)[g])
    b = v @ r / (v @ v)
    variance = np.sum(np.bincount(g, v * (r - b * v)) ** 2) / (v @ v) ** 2 * count / (count - 1)
    assert (stata.value("_b[d1]"), stata.value("_se[d1]^2")) == pytest.approx((b, variance))


def test_rows_that_come_back_join_the_fold_of_their_cluster(stata, made):
    stata("generate junk = cond(mod(_n, 7), 1, .)")
    model = (
        "xporegress y d1, controls((x1-x13) junk) vce(cluster g) clusterfolds missingok rseed(2)"
    )
    stata(model)
    g, complete = np.unique(made.g, return_inverse=True)[1], np.arange(1, made.n + 1) % 7 > 0
    assert set(g[complete]) == set(g) and stata.value("e(N)") == made.n
    folds, x = plain.crossfit_folds(2, g.max() + 1, 10)[g], made.x[:, :13]
    r, v = made.y.copy(), made.d[:, 0].copy()
    for k in range(10):
        train, held = complete & (folds != k), folds == k
        for left, whole in ((r, made.y), (v, made.d[:, 0])):
            left[held] -= plain.with_constant(x[held]) @ plain.least_squares(x[train], whole[train])
    assert stata.value("_b[d1]") == pytest.approx(v @ r / (v @ v))


def test_the_note_on_split_clusters_needs_an_error_over_a_tenth_larger(stata, made):
    stata("replace x14 = 1")
    r, v = residuals(made, plain.crossfit_folds(2, made.n, 10))
    scores, warned = v * (r - v @ r / (v @ v) * v) / (v @ v), []
    for count in range(20, 32):
        stata(f"replace g = mod(_n, {count})")
        shown = stata("xporegress y d1, controls((x1-x13) x14) vce(cluster g) rseed(2) nolog")
        sums = np.bincount(np.arange(1, made.n + 1) % count, scores)
        whole = np.sqrt(sums @ sums * count / (count - 1))
        warned.append("clusterfolds" in shown)
        assert warned[-1] == (whole > 1.1 * stata.value("_se[d1]"))
        assert not warned[-1] or f"{whole:.3g}," in shown
    assert set(warned) == {True, False}


def test_clusters_of_independent_rows_cost_the_logit_no_controls(stata):
    stata.load(**Design().draw("logit", 0))
    model = "dslogit y d, controls(x*) vce(cluster g)"
    stata(model)
    assert {"x6", "x7"} <= set(stata.value("e(controls_sel)").split())
    stata(f"{model} lasso(y, selection(plugin, homoskedastic))")
    assert not {"x6", "x7"} & set(stata.value("e(controls_sel)").split())


@pytest.mark.parametrize("command", ["poregress", "dsregress"])
def test_small_follows_its_formula(stata, made, command):
    model = f"{command} y d1, controls((x1-x13) x14) vce(cluster g)"
    shown = stata(f"replace x14 = 1\nreplace g = max(g, 25)\n{model}")
    b, error = stata.value("_b[d1]"), stata.value("_se[d1]")
    x, g = made.x[:, :13], np.unique(np.maximum(made.g, 25), return_inverse=True)[1]
    r, v = (c - plain.with_constant(x) @ plain.least_squares(x, c) for c in (made.y, made.d[:, 0]))
    squares, leverages = np.bincount(g, v * (r - b * v)) ** 2, np.bincount(g, v**2) / (v @ v)
    growth = np.sum(squares / (1 - leverages)) / squares.sum() * (1 - 1 / len(squares))
    sizes = np.bincount(g, v**2) + np.bincount(g, v) ** 2
    quantile = stats.t.ppf(0.975, sizes.sum() ** 2 / (sizes @ sizes) - 1)
    factor = np.sqrt(growth) * quantile / stats.norm.ppf(0.975)
    assert "influential" in stata.value("e(warnings)") and f"{factor - 1:.0%}" in shown
    assert "Note: A few" not in stata(f"{model} small")
    assert (stata.value("_b[d1]"), stata.value("_se[d1]")) == pytest.approx((b, error * factor))


def test_small_takes_the_false_certainty_from_three_events(stata):
    stata("sysuse synthetic\nsort d1\ngenerate rare = inlist(_n, 100, 101, 102)")
    stata("xpologit rare d1, controls(x1-x20) rseed(1)")
    z = stata.value("_b[d1] / _se[d1]")
    assert "few_events" in stata.value("e(warnings)")
    stata("xpologit rare d1, controls(x1-x20) rseed(1) small")
    assert z < -3.9 and stata.value("_b[d1] / _se[d1]") > -1.96


@pytest.mark.parametrize(
    "command",
    [
        "xporegress y d1, controls(x*) clusterfolds",
        "poregress y d1, controls(x*) vce(cluster g) clusterfolds",
        "dsregress y d1, controls(x*) vce(ols) small",
        "dslogit yb d1, controls(x*) center",
        "xpologit yb d1, controls(x*) center nocenter",
    ],
)
def test_refusals(stata, made, command):
    assert stata.error(command).code == 198
