import numpy as np
import pytest
import statsmodels.formula.api as smf
from linearmodels import BetweenOLS, RandomEffects
from numpy.testing import assert_allclose

from stcmd.engines.regression.absorbing import Absorber, Effect


def slope(stata, command, name="x"):
    stata(command)
    return np.array([stata.value(f"_b[{name}]"), stata.value(f"_se[{name}]")])


@pytest.mark.parametrize(
    ("absorbed", "indicators"),
    [
        ("areg y x{}, absorb(id)", "i.id"),
        ("areg y x{}, absorb(id firm)", "i.id i.firm"),
        ("reghdfe y x{}, absorb(id firm t)", "i.id i.firm i.t"),
        ("reghdfe y x{}, absorb(id##c.(s z1) t)", "i.id##c.(s z1) i.t"),
        ("reghdfe y x{}, absorb(firm t#c.s)", "i.firm i.t#c.s"),
        ("reghdfe y x{}, absorb(w#t)", "i.w#i.t"),
    ],
)
@pytest.mark.parametrize(("weight", "vce"), [("", ""), ("[fw=w]", ""), ("[aw=w]", "vce(robust)")])
def test_absorbing_equals_indicators(stata, panel, absorbed, indicators, weight, vce):
    expected = slope(stata, f"regress y x {indicators} {weight}, {vce}")
    stata("predict double plain, residuals")
    assert_allclose(slope(stata, f"{absorbed.format(' ' + weight)} {vce}"), expected, 1e-7)
    stata("predict double own, residuals")
    assert_allclose(stata.column("own"), stata.column("plain"), atol=1e-6)


def test_two_way_clusters_agree_with_statsmodels(stata, panel):
    groups = {"groups": panel[["id", "firm"]].to_numpy()}
    fit = smf.ols("y ~ x", panel).fit(cov_type="cluster", cov_kwds=groups)
    found = slope(stata, "regress y x, vce(cluster id firm)")
    assert_allclose(found, [fit.params.x, fit.bse.x], 1e-10)
    assert stata.value("e(df_r)") == 24


@pytest.mark.parametrize(
    "command",
    [
        "regress y x i.t, vce(cluster t firm)",
        "reghdfe y x s, absorb(id firm) vce(cluster id t)",
        "areg y x s, absorb(id)",
        "xtreg y x s, fe robust",
        "xtreg y x s, re sa",
        "xtreg y x s, be wls",
        "prais y x s",
        "newey y x s, lag(2) force",
        "ivregress liml y x (d = z1 z2), robust",
        "ivregress gmm y x (d = z1 z2), igmm",
        "ivreg2 y x (d = z1 z2), gmm2s cluster(id)",
        "ivreghdfe y x (d = z1 z2), absorb(id t) cluster(id firm)",
    ],
)
def test_shifts_units_replay_and_saving_change_nothing(stata, panel, command):
    before, shown = slope(stata, command), stata(command.split()[0])
    assert stata(
        f"estimates save fit\nregress y\nestimates use fit\n{command.split()[0]}"
    ).endswith(shown)
    stata(f"{command}\nmargins, dydx(x)")
    assert_allclose(stata.matrix("r(table)")[:2, 0], before, 1e-7)
    stata("replace x = (x + 1e6) * 1e-9\nreplace s = s * 1e9\nreplace z1 = z1 + 1e6")
    assert_allclose(slope(stata, command) * 1e-9, before, 1e-6)


def test_a_long_chain_of_groups_is_solved_in_few_steps():
    worker = np.repeat(np.arange(3000), 3)
    firm = worker + np.tile([0, 0, 1], 3000)
    x = np.random.default_rng(1).normal(size=9000)
    # Only the two rows that share a worker and a firm leave anything unexplained.
    expected = np.outer(x[::3] - x[1::3], [0.5, -0.5, 0]).ravel()
    removal = Absorber([Effect(worker, 3000), Effect(firm, 3001)]).remove([x])
    assert removal.iterations < 20
    assert_allclose(x, expected, atol=1e-7)


def test_singletons_are_dropped_until_none_is_left(stata):
    stata.load(a=[1, 1, 2, 2, 2, 3, 3, 4], b=[1, 2, 1, 2, 3, 3, 4, 4], y=np.arange(8.0) ** 2)
    assert "(dropped 4 singleton observations)" in stata("reghdfe y, absorb(a b)")


def test_saved_effects_add_up(stata, panel):
    stata("reghdfe y x, absorb(a=id b=firm##c.s) residuals(e)\npredict double xb")
    stata("generate double gap = y - xb - a - b - bSlope1 * s - e")
    assert_allclose(stata.column("gap"), 0, atol=1e-7)


def test_trouble_names_the_variable(stata, panel):
    stata("generate double fixed = sqrt(id) + t / 3")
    assert "fixed is probably collinear" in stata("reghdfe y x fixed, absorb(id t)")
    assert stata.value("_se[fixed]") == 0
    error = stata.error("reghdfe y x, absorb(id firm) iterate(1)")
    assert (error.code, error.message[-6:]) == (430, "from y")
    assert "t = 2" in stata.error("newey y x if id == 1 & t != 3, lag(1)").hint
    assert stata.error("ivreghdfe y (d = fixed), absorb(id t)").hint.endswith("collinear: fixed")
    assert "t has gaps" in stata("prais y x if t != 3")
    assert stata.error("xtreg y x, fe vce(cluster firm)").code == 498
    assert stata.error("xtreg y x [aw=w], fe").message == "weight must be constant within id"
    stata("reghdfe y x, absorb(id)\nreplace y = 0 in 1/9")
    assert stata.error("predict e, residuals").code == 459


@pytest.mark.parametrize(("option", "peer"), [("re", RandomEffects), ("be", BetweenOLS)])
def test_xtreg_agrees_with_linearmodels(stata, panel, option, peer):
    fit = peer.from_formula("y ~ 1 + x", panel.set_index(["id", "t"])).fit()
    assert_allclose(slope(stata, f"xtreg y x, {option}"), [fit.params.x, fit.std_errors.x], 1e-8)


def test_newey_agrees_with_statsmodels(stata, panel):
    stata("generate n = _n\ntsset n")
    lags = {"maxlags": 3, "use_correction": True}
    fit = smf.ols("y ~ x", panel).fit(cov_type="HAC", cov_kwds=lags)
    assert_allclose(slope(stata, "newey y x, lag(3)"), [fit.params.x, fit.bse.x], 1e-10)


def test_didregress_is_areg_and_its_tests_are_those_of_wider_models(stata, panel):
    stata("generate on = id < 30 & t > 3\ngenerate trend = (id < 30) * t")
    expected = slope(stata, "areg y on x i.t, absorb(id) vce(cluster id)", "on")
    stata("predict double plain, xbd")
    found = slope(stata, "didregress (y x) (on), group(id) time(t)", "r1vs0.on")
    assert_allclose(found, expected, 1e-9)
    stata("predict double own, xbd\nestat ptrends")
    assert_allclose(stata.column("own"), stata.column("plain"), atol=1e-9)
    f = stata.value("r(F)")
    stata("areg y on x i.t c.trend#i.on, absorb(id) vce(cluster id)\ntest 0.on#c.trend")
    assert f == pytest.approx(stata.value("r(F)"))
    stata("didregress (y) (on), group(id) time(t) vce(bootstrap, reps(5) seed(1))")
    assert stata.matrix("e(V)")[0, 0] > 0
    stata("replace on = 0 if id < 9 & t == 4\nxtdidregress (y) (on), group(id) time(t)")
    assert stata.value("e(warnings)") == "staggered_treatment"


def test_xtsum_splits_the_variation(stata, panel):
    means = panel.groupby("id").y
    stata("xtsum y")
    assert stata.value("r(sd_b)") == pytest.approx(means.mean().std())
    assert stata.value("r(sd_w)") == pytest.approx((panel.y - means.transform("mean")).std())
    assert "20     33.33  100.00 |  1111111." in stata("xtdescribe")
