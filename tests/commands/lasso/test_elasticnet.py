"""elasticnet, lasso probit, the adaptive lasso's first weights, and balanced splits."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.special import expit
from scipy.stats import norm
from sklearn.linear_model import ElasticNet

from stcmd.errors import StataError
from tests.commands.lasso.test_lasso import fit_of, slopes

SCORES = {
    "linear y": lambda y, index: y - index,
    "logit yb": lambda y, index: y - expit(index),
    "probit yb": lambda y, i: (y - norm.cdf(i)) * norm.pdf(i) / (norm.cdf(i) * norm.sf(i)),
    "poisson yc": lambda y, index: y - np.exp(index),
}


def scores_and_coefficients(stata, made, model, offset=0):
    b, constant = slopes(stata)
    residuals = SCORES[model](getattr(made, model.split()[1]), made.x @ b + constant + offset)
    assert abs(residuals.mean()) < 1e-6
    return residuals @ made.x / made.x.std(axis=0) / made.n, b * made.x.std(axis=0)


@pytest.mark.parametrize("alpha", [0, 0.4, 1])
@pytest.mark.parametrize("model", SCORES)
def test_optimality_conditions(stata, made, model, alpha):
    stata(f"elasticnet {model} (x1) x2-x14, alpha({alpha}) offset(off) sel(cv, gridminok) rseed(1)")
    scores, b = scores_and_coefficients(stata, made, model, made.off)
    penalty = stata.value("e(lambda_sel)") * 14 / 13 * (np.arange(14) > 0)
    pulls = scores - penalty * (1 - alpha) * b
    assert np.count_nonzero(b) > 2 and (np.abs(pulls) <= penalty * alpha + 1e-6).all()
    assert_allclose(pulls[b != 0], (penalty * alpha * np.sign(b))[b != 0], atol=1e-6)


def test_another_pair_agrees_with_scikit_learn(stata, made):
    stata("elasticnet linear y x*, alphas(.2 .9) rseed(1)\nlassoselect alpha = .2 lambda = .3")
    assert stata.value("e(alpha_sel)") == 0.2
    peer = ElasticNet(stata.value("e(lambda_sel)"), l1_ratio=0.2, tol=1e-12)
    peer.fit(made.x / made.x.std(axis=0), made.y)
    assert_allclose(slopes(stata, "b_standardized")[0], peer.coef_, atol=1e-6)


def test_postestimation_survives_saving(stata, made, tmp_path):
    stata("elasticnet probit yb x*, alphas(.2 .9) rseed(1)")
    report = "lassoinfo\nlassoknots\nlassocoef, display(coef)\nlassogof"
    before = stata(report)
    assert "0.900" in before and "0.200" in before
    stata(f'estimates save "{tmp_path}/net"\nregress y x1\nestimates use "{tmp_path}/net"')
    assert stata(report) == before
    stata("predict double p")
    b, constant = slopes(stata)
    assert_allclose(stata.workspace.data["p"].values, norm.cdf(made.x @ b + constant))


@pytest.mark.parametrize("selection", ["bic", "plugin", "plugin, heteroskedastic"])
def test_probit_refit_agrees_with_statsmodels(stata, made, selection):
    stata(f"lasso probit yb x*, selection({selection})")
    b, constant = slopes(stata, "b_postselection")
    peer = sm.Probit(made.yb, sm.add_constant(made.x[:, b != 0])).fit(disp=0)
    assert b.any()
    assert_allclose([constant, *b[b != 0]], peer.params, atol=1e-6)


@pytest.mark.parametrize("start", ["unpenalized", "ridge"])
def test_first_weights_of_the_adaptive_lasso(stata, made, start):
    if start == "ridge":
        stata("elasticnet linear y x*, alpha(0) selection(cv, gridminok) rseed(1)")
    else:
        stata("regress y x*")
    weights = 1 / np.abs(slopes(stata)[0] * made.x.std(axis=0))
    stata(f"lasso linear y x*, selection(adaptive, {start}) rseed(1)\nlassoselect id = 30")
    assert fit_of(stata).steps[29].stage == 1
    scores, b = scores_and_coefficients(stata, made, "linear y")
    bounds = stata.value("e(lambda_sel)") * weights / weights.mean()
    assert b.any()
    assert_allclose(np.abs(scores[b != 0]), bounds[b != 0], rtol=1e-4)


def test_balance_splits_every_group_and_rround_favours_no_sample(stata):
    stata("set obs 3000\ngenerate g = ceil(_n / 3)\nsplitsample, gen(a) balance(g) rseed(1)")
    stata("splitsample, generate(b) balance(g) rround")
    a, b = ((stata.workspace.data[name].values.reshape(-1, 3) == 1).sum(axis=1) for name in "ab")
    assert set(a) == {2} and set(b) == {1, 2} and abs(b.mean() - 1.5) < 0.05
    stata('generate s = cond(g > 400, "u", "v")\nsplitsample, gen(c) balance(s) cluster(g)')
    c = stata.workspace.data["c"].values.reshape(-1, 3)
    assert not np.ptp(c, axis=1).any() and c[:400].mean() == c[400:].mean() == 1.5


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("elasticnet linear y x*, selection(plugin)", 198),
        ("elasticnet linear y x*, alphas(-1 .5)", 198),
        ("elasticnet linear y x*\nlassoselect lambda = .1", 198),
        ("elasticnet linear y x*\nlassoselect alpha = .1 lambda = .1", 198),
        ("lasso probit yc x*", 2000),
        ("lasso linear y x*, selection(adaptive, ridge unpenalized)", 198),
        ("lasso linear y x* in 1/12, selection(adaptive, unpenalized)", 2001),
        ("splitsample, generate(s) balance(y) cluster(g)", 459),
    ],
)
def test_refusals(stata, made, command, code):
    with pytest.raises(StataError) as refusal:
        stata(command)
    assert refusal.value.code == code
