import numpy as np
import pytest
from linearmodels import IV2SLS, IVGMM, IVGMMCUE, IVLIML
from numpy.testing import assert_allclose

MODEL, FORMULA = "y x (d = z1 z2)", "y ~ 1 + x + [d ~ z1 + z2]"


def effect(stata, command):
    stata(command)
    return np.array([stata.value("_b[d]"), stata.value("_se[d]")])


@pytest.mark.parametrize(
    ("command", "peer", "model", "fitting"),
    [
        ("ivregress liml {}", IVLIML, {}, {"cov_type": "unadjusted"}),
        ("ivregress liml {}, robust", IVLIML, {}, {}),
        ("ivreg2 {}, fuller(4)", IVLIML, {"fuller": 4}, {"cov_type": "unadjusted"}),
        ("ivreg2 {}, kclass(0.5)", IVLIML, {"kappa": 0.5}, {"cov_type": "unadjusted"}),
        ("ivregress gmm {}", IVGMM, {}, {}),
        ("ivregress gmm {}, igmm", IVGMM, {}, {"iter_limit": 99, "tol": 1e-20}),
        ("ivregress gmm {}, center", IVGMM, {"center": True}, {}),
        ("ivregress 2sls {}, vce(hac pa 5)", IV2SLS, {}, {"kernel": "parzen", "bandwidth": 5}),
        ("ivreg2 {}, robust bw(4)", IV2SLS, {}, {"kernel": "bartlett", "bandwidth": 3}),
        ("ivreg {}", IV2SLS, {}, {"cov_type": "unadjusted", "debiased": True}),
    ],
)
def test_agrees_with_linearmodels(stata, panel, command, peer, model, fitting):
    stata("generate n = _n\ntsset n")
    fitting = fitting | ({"cov_type": "kernel"} if "kernel" in fitting else {})
    fit = peer.from_formula(FORMULA, panel, **model).fit(**fitting)
    assert_allclose(effect(stata, command.format(MODEL)), [fit.params.d, fit.std_errors.d], 1e-6)


def test_estat_follows_the_estimator(stata, panel):
    gmm = IVGMM.from_formula(FORMULA, panel).fit()
    stata(f"ivregress gmm {MODEL}\nestat overid")
    assert stata.value("r(HansenJ)") == pytest.approx(gmm.j_stat.stat)
    stata("estat endogenous")
    c = stata.value("r(C)")
    stata(f"ivreg2 {MODEL}, robust endog(d)")
    assert stata.value("e(estat)") == pytest.approx(c)
    assert stata.error("estat overid").code == 321
    stata(f"ivregress liml {MODEL}\nestat overid")
    liml = IVLIML.from_formula(FORMULA, panel).fit()
    assert stata.value("r(basmann)") == pytest.approx(liml.basmann_f.stat)
    assert stata.error("estat endogenous").code == 498
    assert "19.93   11.59" in stata("estat firststage")


@pytest.mark.parametrize("options", ["", "robust", "gmm2s cluster(id)", "liml"])
def test_absorbing_and_partialling_equal_indicators(stata, panel, options):
    found = []
    for command in (
        f"ivreg2 {MODEL} i.t, small {options}",
        f"ivreg2 {MODEL} i.t, small partial(i.t) {options}",
        f"ivreghdfe {MODEL}, absorb(t) ffirst {options}",
    ):
        found.append([*effect(stata, command), *(stata.value(f"e({k})") for k in ("j", "widstat"))])
    assert_allclose(found[1:], [found[0]] * 2, 1e-8)


def test_first_stages_can_be_stored(stata, panel):
    stata(f"ivreg2 {MODEL}, cluster(id) savefirst")
    f = stata.value("e(widstat)")
    stata("estimates restore _ivreg2_d\ntest z1 z2")
    assert stata.value("r(F)") == pytest.approx(f)


def test_continuously_updated_gmm(stata, panel):
    peer = IVGMMCUE.from_formula(FORMULA, panel, center=False).fit(opt_options={"tol": 1e-12})
    ours = effect(stata, f"ivreg2 {MODEL}, cue robust")
    assert_allclose(ours, [peer.params["d"], peer.std_errors["d"]], 1e-5)
    assert stata.value("e(j)") == pytest.approx(peer.j_stat.stat, 1e-7)
    liml = effect(stata, f"ivreg2 {MODEL}, liml")[0]
    assert effect(stata, f"ivreg2 {MODEL}, cue")[0] == pytest.approx(liml, 1e-8)
    assert stata.error(f"ivreg2 {MODEL}, cue partial(x)").code == 198
