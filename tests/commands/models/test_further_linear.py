"""Systems, constraints, rreg, suest, selection and the older marginal effects."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels.system import IV3SLS, SUR
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess


@pytest.fixture
def auto(stata):
    stata("sysuse auto\ngenerate heavy = weight > 2500")
    names = ["price", "mpg", "weight", "length", "turn", "foreign", "heavy"]

    return pd.DataFrame({name: stata.column(name) for name in names}).assign(one=1.0)


def assert_fit(stata, b, errors):
    assert stata.matrix("e(b)")[0] == pytest.approx(np.asarray(b), rel=1e-6)
    assert np.sqrt(stata.matrix("e(V)").diagonal()) == pytest.approx(np.asarray(errors), rel=1e-6)


@pytest.mark.parametrize("iterate", [False, True])
def test_sureg(stata, auto, iterate):
    stata("sureg (price foreign length) (mpg foreign turn)" + ", isure" * iterate)
    equations = {
        "a": {"dependent": auto.price, "exog": auto[["foreign", "length", "one"]]},
        "b": {"dependent": auto.mpg, "exog": auto[["foreign", "turn", "one"]]},
    }
    fit = SUR(equations).fit(cov_type="unadjusted", iterate=iterate, tol=1e-10)
    assert stata.matrix("e(b)")[0] == pytest.approx(fit.params.to_numpy(), rel=1e-5)
    if not iterate:
        assert_fit(stata, fit.params, fit.std_errors)


def test_reg3(stata, auto):
    stata("reg3 (price foreign mpg, nocons) (mpg weight price, nocons), exog(turn)")
    equations = {
        y: {"dependent": auto[y], "exog": auto[[x]], "endog": auto[[d]], "instruments": auto[z]}
        for y, x, d, z in (
            ("price", "foreign", "mpg", ["weight", "turn", "one"]),
            ("mpg", "weight", "price", ["foreign", "turn", "one"]),
        )
    }
    fit = IV3SLS(equations).fit(cov_type="unadjusted")
    assert_fit(stata, fit.params, fit.std_errors)
    assert stata.error("reg3 (price mpg) (mpg price)").code == 481


def test_cnsreg_is_the_regression_with_the_constraint_put_in(stata, auto):
    stata("constraint 1 length + turn = 1\ncnsreg mpg length turn, c(1) robust")
    fit = sm.OLS(auto.mpg - auto.turn, np.c_[auto.length - auto.turn, auto.one]).fit(cov_type="HC1")
    (slope, constant), errors = fit.params, fit.bse.to_numpy()
    assert_fit(stata, [slope, 1 - slope, constant], errors[[0, 0, 1]])
    assert np.isnan(stata.matrix("r(table)")).sum() == 0
    assert stata.error("cnsreg mpg length turn, c(2)").code == 412


def test_rreg_solves_the_biweight_equations(stata, auto):
    stata("rreg mpg weight foreign, genwt(w) tolerance(1e-9)")
    x, b = auto[["weight", "foreign", "one"]].to_numpy(), stata.matrix("e(b)")[0]
    residuals = auto.mpg.to_numpy() - x @ b
    scale = np.median(np.abs(residuals - np.median(residuals))) / 0.6745
    weights = sm.robust.norms.TukeyBiweight().weights(residuals / scale)
    assert stata.column("w") == pytest.approx(weights, abs=1e-6)
    assert sm.WLS(auto.mpg, x, weights).fit().params.to_numpy() == pytest.approx(b)


def test_suest_gives_each_model_its_robust_errors(stata, auto):
    stata("regress mpg weight\nestimates store a\nlogit foreign mpg\nestimates store b\nsuest a b")
    linear = sm.OLS(auto.mpg, auto[["weight", "one"]]).fit(cov_type="HC0")
    logit = sm.Logit(auto.foreign, auto[["mpg", "one"]]).fit(disp=0, cov_type="HC0")
    errors = np.sqrt(stata.matrix("e(V)").diagonal() * 73 / 74)
    assert errors[[0, 1, 3, 4]] == pytest.approx([*linear.bse, *logit.bse], rel=1e-5)
    stata("regress mpg weight\nestimates store c\nsuest a c")
    assert stata.matrix("e(V)")[0, 3] == pytest.approx(stata.matrix("e(V)")[0, 0])


@pytest.mark.parametrize(
    ("lines", "effects", "errors"),
    [
        ("dprobit foreign mpg heavy", "e(dfdx)", "e(se_dfdx)"),
        ("probit foreign mpg heavy\nmfx compute", "e(Xmfx_dydx)", "e(Xmfx_se_dydx)"),
    ],
)
def test_effects_at_the_means(stata, auto, lines, effects, errors):
    stata(lines)
    fit = sm.Probit(auto.foreign, auto[["mpg", "heavy", "one"]]).fit(disp=0)
    expected = fit.get_margeff("mean", dummy=True)
    assert stata.matrix(effects)[0] == pytest.approx(expected.margeff, rel=1e-4)
    assert stata.matrix(errors)[0] == pytest.approx(expected.margeff_se, rel=1e-4)


def test_nestreg_and_stepwise_keep_one_sample(stata, auto):
    stata("nestreg: regress mpg weight (price turn) rep78")
    kept = auto[~np.isnan(stata.column("rep78"))]
    short, long = (
        sm.OLS(kept.mpg, kept[["one", "weight", *more]]).fit() for more in ([], ["price", "turn"])
    )
    assert stata.matrix("r(wald)")[1, 0] == pytest.approx(long.compare_f_test(short)[0])
    for options in ("pr(.01)", "pe(.01)", "pr(.02) pe(.01) forward"):
        stata(f"stepwise, {options}: regress mpg turn weight rep78")
        assert_fit(stata, short.params[::-1], short.bse[::-1])


@pytest.mark.parametrize("upper", [np.inf, 35])
def test_truncreg_reaches_the_maximum(stata, auto, upper):
    stata("truncreg mpg turn, ll(15)" + " ul(35)" * (upper == 35))
    kept = auto[(auto.mpg > 15) & (auto.mpg < upper)]

    def log_likelihood(b):
        mean = b[0] * kept.turn + b[1]
        ends = (15 - mean) / b[2], (upper - mean) / b[2]
        return stats.truncnorm.logpdf(kept.mpg, *ends, mean, b[2]).sum()

    b, variance = stata.matrix("e(b)")[0], stata.matrix("e(V)")
    assert stata.value("e(ll)") == pytest.approx(log_likelihood(b))
    assert variance @ approx_fprime(b, log_likelihood, centered=True) == pytest.approx(0, abs=1e-4)
    assert variance == pytest.approx(np.linalg.inv(-approx_hess(b, log_likelihood)), rel=1e-3)


def test_nl(stata, auto):
    stata("nl (mpg = {a} + {b=1} * (weight / 1000)^{c=-1})\npredict double e, residuals")
    b, variance = optimize.curve_fit(
        lambda x, a, b, c: a + b * x**c, auto.weight / 1000, auto.mpg, [0, 1, -1], ftol=1e-14
    )
    assert stata.matrix("e(b)")[0] == pytest.approx(b, rel=1e-4)
    assert stata.matrix("e(V)") == pytest.approx(variance, rel=1e-3)
    assert (stata.column("e") ** 2).sum() == pytest.approx(stata.value("e(rss)"))
    stata("nl (mpg = {xb: weight turn} + {c}), robust")
    fit = sm.OLS(auto.mpg, auto[["weight", "turn", "one"]]).fit(cov_type="HC1")
    assert_fit(stata, fit.params, fit.bse)
    assert stata.value("e(r2)") == pytest.approx(fit.rsquared)


def test_nl_does_not_depend_on_units(stata, auto):
    found = []
    for scale in (1e-3, 1e3):
        stata(f"nl (mpg = {{a=30}} * exp({{b}} * weight * {scale}))")
        found.append(stata.matrix("r(table)")[2])
    assert found[0] == pytest.approx(found[1], rel=1e-6)


def test_sqreg_is_the_bootstrap_of_qreg(stata, auto):
    stata("set seed 1\nqreg price weight, quantile(25) vce(bootstrap, reps(10))")
    b, variance = stata.matrix("e(b)")[0], stata.matrix("e(V)")
    stata("set seed 1\nsqreg price weight, quantiles(.75 .25) reps(10)")
    assert stata.matrix("e(b)")[0, :2] == pytest.approx(b)
    assert stata.matrix("e(V)")[:2, :2] == pytest.approx(variance)
