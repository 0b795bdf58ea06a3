import time

import numpy as np
import pytest
import statsmodels.api as sm
from linearmodels.iv import IV2SLS
from numpy.testing import assert_allclose

from stcmd.engines.inference import crossfit
from tests import plain_lasso as plain


def selected(stata):
    return [int(name[1:]) - 1 for name in stata.value("e(controls_sel)").split()]


def lassos(stata):
    return stata.workspace.e.detail.lassos


@pytest.mark.parametrize(
    ("vce", "peer"),
    [("robust", "HC1"), ("ols", "nonrobust"), ("hc2", "HC2"), ("hc3", "HC3"), ("cl g", "cluster")],
)
def test_dsregress_is_a_regression_on_the_selected_controls(stata, made, vce, peer):
    stata(f"dsregress y d1 d2, control(x*) vce({vce})")
    x = np.column_stack([made.d, plain.with_constant(made.x[:, selected(stata)])])
    fit = sm.OLS(made.y, x).fit(
        cov_type=peer, cov_kwds={"groups": made.g} if peer == "cluster" else None
    )
    assert_allclose(stata.matrix("e(b)")[0], fit.params[:2], rtol=1e-10)
    assert_allclose(stata.matrix("e(V)"), fit.cov_params()[:2, :2], rtol=1e-9)


@pytest.mark.parametrize("vce", ["robust", "oim"])
@pytest.mark.parametrize(
    ("command", "outcome", "family"),
    [("dslogit", "yb", sm.families.Binomial()), ("dspoisson", "yc", sm.families.Poisson())],
)
def test_double_selection_with_an_offset(stata, made, command, outcome, family, vce):
    stata(f"{command} {outcome} d1, controls(x*) offset(off) vce({vce})")
    x = np.column_stack([made.d[:, 0], plain.with_constant(made.x[:, selected(stata)])])
    robust = vce == "robust"
    fit = sm.GLM(getattr(made, outcome), x, family, made.off).fit(
        cov_type="HC0" if robust else "nonrobust"
    )
    assert stata.value("_b[d1]") == pytest.approx(fit.params[0], rel=1e-5)
    assert stata.value("_se[d1]^2") == pytest.approx(
        fit.bse[0] ** 2 * made.n / (made.n - robust), rel=1e-5
    )


@pytest.mark.parametrize("method", ["po", "xpo"])
@pytest.mark.parametrize("model", ["logit yb", "poisson yc"])
def test_an_offset_in_the_variable_of_interest_moves_its_coefficient(stata, made, method, model):
    command = f"{method}{model} d1, controls((x1-x5) x14) rseed(1)"
    stata(command)
    before = stata.value("_b[d1]")
    stata(f"generate double shift = .25 * d1\n{command} offset(shift)")
    assert stata.value("_b[d1]") == pytest.approx(before - 0.25, abs=1e-5)


def test_popoisson_solves_its_moment_equation(stata, made):
    stata("generate double time = exp(off)\npopoisson yc d1, controls(x*) exposure(time)")
    for_y, for_d = ([j - 1 for j in lasso.fit.selected if j] for lasso in lassos(stata))
    d, kept = made.d[:, 0], plain.with_constant(made.x[:, for_y])
    fit = sm.GLM(made.yc, np.column_stack([d, kept]), sm.families.Poisson(), made.off).fit()
    assert for_d == plain.plugin_linear(made.x, d, w=fit.mu).tolist()
    z = sm.WLS(d, plain.with_constant(made.x[:, for_d]), fit.mu).fit().resid
    mean = np.exp(d * stata.value("_b[d1]") + kept @ fit.params[1:] + made.off)
    assert z @ (made.yc - mean) == pytest.approx(0, abs=1e-3)


def test_poivregress_with_everything_selected_is_two_stage_least_squares(stata, made):
    stata("poivregress y f (d1 = z1), controls((x1-x14))")
    exogenous = np.column_stack([made.f, plain.with_constant(made.x)])
    fit = IV2SLS(made.y, exogenous, made.d[:, 0], made.z[:, 0]).fit()
    assert_allclose(stata.matrix("e(b)")[0], fit.params.iloc[[-1, 0]], rtol=1e-9)
    expected = fit.std_errors.iloc[-1] * np.sqrt(made.n / (made.n - 2))
    assert stata.value("_se[d1]") == pytest.approx(expected, rel=1e-9)


def test_dml1_averages_the_folds(stata, made):
    stata("xporegress y d1, controls(x*) xfold(4) rseed(3) technique(dml1)")
    folds = plain.crossfit_folds(3, made.n, 4)
    r, v = (each - plain.out_of_fold(made.x, each, folds) for each in (made.y, made.d[:, 0]))
    expected = np.mean(np.bincount(folds, v * r) / np.bincount(folds, v * v))
    assert stata.value("_b[d1]") == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("option", ["vce(cluster g)", "cluster(g)"])
def test_clusters_change_the_lassos_and_the_variance(stata, made, option):
    stata(f"xporegress y d1, controls(x*) xfolds(3) rseed(3) {option}")
    folds, residuals = plain.crossfit_folds(3, made.n, 3), np.empty((2, made.n))
    for row, outcome in enumerate([made.y, made.d[:, 0]]):
        for held in folds == np.arange(3)[:, None]:
            kept = made.x[:, plain.plugin_clustered(made.x[~held], outcome[~held], made.g[~held])]
            fitted = plain.with_constant(kept) @ plain.least_squares(kept[~held], outcome[~held])
            residuals[row, held] = (outcome - fitted)[held]
    (r, v), a = residuals, 1 / (3 * np.bincount(folds)[folds])
    alpha = v @ r / (v @ v)
    cells = np.bincount(made.g * 3 + folds, np.sqrt(a) * v * (r - alpha * v))
    assert stata.value("_b[d1]") == pytest.approx(alpha, rel=1e-10)
    assert stata.value("_se[d1]^2") == pytest.approx(cells @ cells / (a @ v**2) ** 2 / made.n)


def test_missingok_predicts_the_rows_that_come_back(stata, made):
    stata("replace x14 = . if _n > 350\nreplace x1 = . in 403")
    stata("xporegress y d1, controls(x*) xfolds(3) rseed(3) missingok")
    assert (stata.value("e(N)"), stata.value("e(sample)")) == (402, 1)
    stream = plain.RandomStream(3)
    folds = np.concatenate([stream.uniforms(n).argsort().argsort() % 3 for n in (350, 52)])
    x, residuals = made.x[:402], np.empty((2, 402))
    for row, outcome in enumerate([made.y[:402], made.d[:402, 0]]):
        for held in folds == np.arange(3)[:, None]:
            train = ~held & (np.arange(402) < 350)
            kept = x[:, plain.plugin_linear(x[train], outcome[train])]
            fitted = plain.with_constant(kept) @ plain.least_squares(kept[train], outcome[train])
            residuals[row, held] = (outcome - fitted)[held]
    r, v = residuals
    assert stata.value("_b[d1]") == pytest.approx(v @ r / (v @ v), rel=1e-10)


@pytest.mark.parametrize("command", ["dsregress", "poregress"])
def test_missingok_refits_on_the_larger_sample(stata, made, command):
    stata("replace x14 = . if _n > 300")
    stata(f"{command} y d1, controls((x1-x13) x14) missingok")
    fit = plain.least_squares(np.column_stack([made.d[:, 0], made.x[:, :13]]), made.y)
    assert (stata.value("e(N)"), stata.value("_b[d1]")) == (403, pytest.approx(fit[1]))


def test_each_lasso_gets_its_own_settings(stata, made):
    stata("generate h = mod(g, 3)")
    stata(
        "xpologit yb d1 d2 i.h, controls(x*) xfolds(2) sel(bic) sqrtlasso rseed(1) "
        "lasso(yb, selection(cv, folds(4)), stop(0)) lasso(i.h, selection(plugin, homoskedastic)) "
        "sqrtlasso(d2, grid(30) tolerance(1e-9))"
    )
    got = {lasso.name: lasso.fit.settings for lasso in lassos(stata)}
    kinds = {name: (each.selection, each.square_root) for name, each in got.items()}
    plugin = ("plugin", False)
    assert kinds == {
        "yb": ("cv", False),
        "d1": ("bic", True),
        "d2": ("bic", True),
        "1.h": plugin,
        "2.h": plugin,
    }
    assert (got["yb"].folds, got["yb"].stop, got["d2"].grid_size) == (4, 0, 30)
    assert got["1.h"].heteroskedastic is False


def test_a_lasso_inside_inference_is_the_lasso_command_s(stata, made):
    stata("poregress y d1, controls(x*) lasso(*, selection(adaptive)) rseed(6)")
    inside = [lasso.step.strength for lasso in lassos(stata)]
    stata("set seed 6")
    for outcome, strength in zip(["y", "d1"], inside, strict=True):
        stata(f"lasso linear {outcome} x*, selection(adaptive)")
        assert stata.value("e(lambda_sel)") == pytest.approx(strength, rel=1e-9)


def test_reestimate_uses_the_chosen_lambda(stata, made):
    stata("poregress y d1, controls(x*) selection(bic)")
    stata("lassoselect id = 1, for(y)\nlassoselect id = 1, for(d1)\nporegress, reestimate")
    assert stata.value("e(k_controls_sel)") == 0
    assert stata.value("_b[d1]") == pytest.approx(plain.least_squares(made.d[:, 0], made.y)[1])


def test_reestimate_keeps_the_folds(stata, made):
    stata("xporegress y d1, controls(x*) selection(cv) xfolds(3) resample(2)")
    before, chosen = stata.value("_b[d1]"), lassos(stata)[-1].fit.chosen
    assert stata.error("lassoselect id = 2, for(d1)").message == "option xfold() required"
    for step, same in ((1, False), (chosen + 1, True)):
        stata(f"lassoselect id = {step}, for(d1) xfold(3) resample(2)\nxporegress, reestimate")
        assert (stata.value("_b[d1]") == before) == same


def test_the_stored_state_repeats_a_run(stata, made):
    stata("xpologit yb d1, controls(x*)")
    before = stata.value("_b[d1]")
    stata("set rngstate `e(rngstate)'\nxpologit yb d1, controls(x*)")
    assert stata.value("_b[d1]") == before


def test_reporting_options(stata, made):
    shown = stata("xpologit yb d1, controls(x*) nolog noheader level(90) rseed(1)")
    assert "Odds ratio" in shown and "[90% conf" in shown
    assert "Cross-fit" not in shown
    assert stata.matrix("r(table)")[0, 0] == pytest.approx(np.exp(stata.value("_b[d1]")))
    assert "Coefficient" in stata("xpologit, coef")
    assert "_b[d1]" in stata("xpologit, coeflegend")
    assert "P>|z|" not in stata("xpologit, nopvalues")
    assert stata.error("xpologit, xfolds(3)").code == 198
    assert "Computing plugin lambda" in stata("pologit yb d1, controls(x*) verbose")


def test_postestimation(stata, made):
    stata("xpologit yb d1 d2, controls(x*) rseed(1)\ntest d1 d2")
    assert stata.value("r(chi2)") == pytest.approx(stata.value("e(chi2)"))
    stata("lincom d1 - d2")
    assert stata.value("r(estimate)") == pytest.approx(stata.value("_b[d1] - _b[d2]"))
    stata("predict double index")
    assert_allclose(stata.column("index"), made.d @ stata.matrix("e(b)")[0])
    stata("lassoinfo, each")
    assert stata.matrix("r(table)").shape == (30, 2)


@pytest.mark.parametrize(
    "options",
    [
        "sqrtlasso selection(adaptive)",
        "sqrtlasso(yb)",
        "lasso(x1, selection(cv))",
        "lasso(d1) lasso(d1, selection(cv))",
        "lasso(*, grid(10))",
        "selection(cv, folds(2))",
        "selection(cv, strict gridminok)",
        "selection(none)",
        "vce(ols)",
        "or coef",
        "reestimate",
    ],
)
def test_options_that_cannot_be_honoured_are_refused(stata, made, options):
    assert stata.error(f"xpologit yb d1, controls(x*) {options}").code == 198


def test_a_wildcard_finds_the_levels_of_a_factor(stata, made):
    stata("generate d3 = mod(g, 2)\nporegress y f d1 i.d3, controls(x*) lasso(y d*, sel(bic))")
    methods = [lasso.fit.settings.selection for lasso in lassos(stata)]
    assert methods == ["bic", "plugin", "bic", "bic"]


@pytest.mark.parametrize("missingok", ["", "missingok"])
def test_reestimate_after_a_sort(stata, made, missingok):
    found = []
    stata("generate id = _n\nreplace x1 = . in 1/30")
    for between in ("", "sort d2"):
        stata(f"xporegress y d1 if g > 5, controls(x*) sel(bic) xfolds(2) rseed(1) {missingok}")
        for name, fold in [(name, fold) for name in ("y", "d1") for fold in (1, 2)]:
            stata(f"lassoselect id = 1, for({name}) xfold({fold})")
        stata(f"{between}\nxporegress, reestimate\nsummarize id if e(sample)")
        found.append([stata.value(name) for name in ("_b[d1]", "e(N)", "r(N)", "r(sum)")])
    assert found[0] == found[1]
    assert found[0][1] == np.sum((made.g > 5)[0 if missingok else 30 :])
    assert stata.error("replace y = 0 in 40\nxporegress, reestimate").code == 459


def test_the_log_moves_while_the_folds_run(stata, made, monkeypatch):
    seen, fit = [], crossfit.fit_nuisances

    def watched(model, task):
        stream, deadline = stata.workspace.out.screen.stream, time.monotonic() + 10
        while task.key[1] and "fold 1 of" not in stream.getvalue() and time.monotonic() < deadline:
            time.sleep(0.001)
        seen.append("fold 1 of" in stream.getvalue())
        return fit(model, task)

    monkeypatch.setattr(crossfit, "fit_nuisances", watched)
    stata("set processors 1\nxporegress y d1, controls(x*) selection(cv) xfolds(2)")
    assert seen == [False, True]
