import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.stats import chi2

from stcmd.engines.families import LINEAR
from stcmd.engines.inference.moments import Equations
from stcmd.engines.inference.weak_instruments import AndersonRubin
from tests import plain_lasso as plain


@pytest.fixture
def partialled(stata, made):
    """The instrument, regressor and outcome of a fitted xpoivregress, by the plain version."""
    stata("xpoivregress y (d1 = z*), controls(x*) xfolds(3) rseed(4) onepass")
    folds, d = plain.crossfit_folds(4, made.n, 3), made.d[:, 0]
    predicted, m = np.empty((2, made.n))
    for held in folds == np.arange(3)[:, None]:
        own = plain.refitted(np.hstack([made.x, made.z]), d, ~held)
        predicted[held], m[held] = own[held], plain.refitted(made.x, own, ~held)[held]
    return predicted - m, d - m, made.y - plain.out_of_fold(made.x, made.y, folds)


def test_first_stage_f_agrees_with_statsmodels(stata, partialled):
    w, v, _ = partialled
    assert "fold  3: z1" in stata("estat firststage")
    expected = sm.OLS(v, w).fit(cov_type="HC1").tvalues[0] ** 2
    assert stata.matrix("r(table)")[0, 0] == pytest.approx(expected)


def test_the_confidence_set_ends_where_the_test_starts_to_reject(stata, partialled):
    w, v, r = partialled
    stata("estat weakrobust, null(.3) level(90)")
    scores = w * (r - 0.3 * v)
    assert stata.value("r(chi2)") == pytest.approx(scores.sum() ** 2 / (scores @ scores))
    for limit in stata.matrix("r(set)")[0]:
        stata(f"estat weakrobust, null({limit})")
        assert stata.value("r(chi2)") == pytest.approx(chi2.ppf(0.9, 1))


def test_weak_instruments_are_reported_honestly(stata):
    shapes, notes = set(), ""
    for seed in range(25):
        rng = np.random.default_rng(seed)
        z, x, u, e = rng.normal(size=(4, 300))
        stata.load(y=u + e / 4, d=0.17 * z + u, z=z, x=x)
        stata("capture noisily xpoivregress y (d = z), controls(x) rseed(1) nolog")
        if not stata.value("_rc"):
            notes += " ".join(stata("xpoivregress").split())
            shown = stata("estat weakrobust")
            shapes.add(stata.value("r(set_type)"))
            assert ("inf" in shown) == (stata.value("r(set_type)") != "interval")
    assert shapes == {"interval", "two pieces"}
    assert "The first stage for d is weak" in notes
    assert "No instrument was selected for d in " in notes


def test_an_irrelevant_instrument_rules_nothing_out():
    y, d, z = np.random.default_rng(0).normal(size=(3, 1, 200))
    test = AndersonRubin.of([Equations(LINEAR, y[0], np.zeros(200), d, z, np.zeros(1))], 0, None)
    assert max(test.statistic(np.array([alpha])) for alpha in np.linspace(-50, 50, 201)) < 3.84
    assert test.confidence_set(3.84) == [(-np.inf, np.inf)]


def test_onepass_agrees_with_the_plain_version(stata, partialled):
    w, v, r = partialled
    assert stata.value("_b[d1]") == pytest.approx(w @ r / (w @ v), rel=1e-10)


def test_the_leak_of_two_passes_is_pointed_out_and_spares_the_diagnostics(stata):
    command = "xpoivregress outcome (endog = z1), controls((x1-x100)) rseed(1)"
    assert "may be biased" in " ".join(stata(f"sysuse synthetic\n{command}").split())
    stata("estat weakrobust, null(1)")
    assert stata.value("r(p)") > 0.05
    assert "biased" not in stata(f"{command} onepass")
    assert abs(stata.value("_b[endog]") - 1) < 2 * stata.value("_se[endog]")


def test_the_joint_test_does_not_reject_the_estimate(stata, made):
    stata("xpoivregress y f (d1 d2 = z*), controls(x*) rseed(4) onepass")
    stata("estat weakrobust, null(`=_b[d1]' `=_b[d2]')")
    assert stata.value("r(df)") == 2
    assert stata.value("r(chi2)") == pytest.approx(0, abs=1e-10)


def test_splits_shows_each_resample(stata, made):
    stata("set seed 2")
    runs = []
    for _ in range(3):
        stata("xporegress y d1, controls(x*) xfolds(4)")
        runs.append(stata.value("_b[d1]"))
    stata("xporegress y d1, controls(x*) xfolds(4) resample(3) rseed(2)\nestat splits, graph")
    assert_allclose(stata.matrix("r(b)")[:, 0], runs)
    assert stata.matrix("r(table)")[0, 2] == pytest.approx(np.std(runs, ddof=1))
    assert stata.matrix("r(shares)")[0].tolist() == [1, 1]
    assert_allclose(stata.workspace.graphs.current.layers[0].y, runs)
    assert stata.error("estat firststage").code == 321
