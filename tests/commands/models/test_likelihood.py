import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

COLUMNS = ["x", "d", "level2", "level3", "one"]
MODELS = {"logit": ("hit", sm.families.Binomial()), "poisson": ("events", sm.families.Poisson())}
TOLERANCE = 2e-5  # Stata's stopping rule leaves a logit this far from the maximum at worst


@pytest.mark.filterwarnings("ignore:cov_type not fully supported")
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("extra", ["", "noconstant", "offset(z1)"])
@pytest.mark.parametrize(
    ("kind", "vce"),
    [
        (kind, vce)
        for kind in ("", "fweight", "iweight", "pweight")
        for vce in ("oim", "robust", "cluster g")
        if (kind, vce) != ("pweight", "oim")
    ],
)
def test_agrees_with_statsmodels(stata, weighted, estimated, model, extra, kind, vce):
    (depvar, family), (clause, rows, weights) = MODELS[model], weighted(kind)
    stata(f"{model} {depvar} x d i.level {clause}, vce({vce}) {extra}")
    x = rows[COLUMNS[:-1] if extra == "noconstant" else COLUMNS]
    offset = rows.z1 if "offset" in extra else None
    glm = sm.GLM(rows[depvar], x, family, offset=offset, var_weights=weights)
    covariance = {
        "oim": {},
        "robust": {"cov_type": "HC0"},
        "cluster g": {
            "cov_type": "cluster",
            "cov_kwds": {"groups": rows.g, "use_correction": False},
        },
    }
    peer = glm.fit(tol=1e-13, **covariance[vce])
    units = {"oim": np.inf, "robust": len(rows), "cluster g": rows.g.nunique()}[vce]
    b, variance = estimated()
    assert_allclose(b, peer.params, rtol=TOLERANCE)
    assert_allclose(variance, peer.cov_params() / (1 - 1 / units), rtol=TOLERANCE, atol=1e-9)
    likelihood = weights @ family.loglike_obs(rows[depvar], peer.mu)
    assert stata.value("e(ll)") == pytest.approx(likelihood, rel=1e-10)
    assert stata.value("e(N)") == len(rows)


@pytest.mark.parametrize(("model", "peer_model"), [("logit", sm.Logit), ("poisson", sm.Poisson)])
def test_the_model_tests(stata, frame, model, peer_model):
    depvar = MODELS[model][0]
    stata(f"{model} {depvar} x d i.level")
    peer = peer_model(frame[depvar], frame[COLUMNS]).fit(disp=False)
    ours = [stata.value(f"e({name})") for name in ("chi2", "r2_p", "p", "df_m")]
    assert_allclose(ours, [peer.llr, peer.prsquared, peer.llr_pvalue, 4], rtol=1e-5)
    stata(f"{model} {depvar} x d i.level, robust\ntestparm x d i.level")
    assert stata.value("e(chi2)") == pytest.approx(stata.value("r(chi2)"))


def test_exposure_is_a_logged_offset(stata, frame, estimated):
    stata("generate double logged = ln(span)\npoisson events x, offset(logged)")
    b = estimated()[0]
    assert "    ln(span) |          1  (exposure)" in stata("poisson events x, exposure(span) irr")
    assert_allclose(estimated()[0], b)
    assert_allclose(stata.matrix("r(table)")[0], np.exp(b))


def test_logistic_is_logit_with_odds_ratios(stata, frame):
    assert stata("logistic hit x") == stata("logit hit x, or nolog") == stata("logistic")
    assert stata("logistic, coef") == stata("logit")


def test_any_nonzero_outcome_is_a_success(stata, frame, estimated):
    stata("logit hit x")
    b = estimated()[0]
    stata("replace hit = -7 * hit\nlogit hit x")
    assert_allclose(estimated()[0], b)


def test_a_level_that_predicts_perfectly_goes_with_its_rows(stata, frame, estimated):
    shown = stata("replace hit = 0 if level == 1\nlogit hit x i.level")
    dropped = frame.level == 1
    assert "note: 1.level != 0 predicts failure perfectly;" in shown
    assert f"1.level omitted and {dropped.sum()} obs not used." in shown
    assert "note: 3.level omitted because of collinearity." in shown
    rest = frame[~dropped]
    peer = sm.Logit(rest.hit, rest[["x", "level2", "one"]]).fit(disp=False)
    assert_allclose(estimated()[0], peer.params, rtol=TOLERANCE)
    stata("predict p\npredict ruled, rules\npredict asif, asif\ngenerate used = e(sample)")
    assert (stata.column("used") == ~dropped).all()
    assert (np.isnan(stata.column("p")) == dropped).all()
    assert (stata.column("ruled")[dropped] == 0).all()
    assert (stata.column("asif") > 0).all()


def test_dropped_rows_can_make_an_earlier_variable_perfect(stata):
    stata.load(
        y=[1, 1, 0, 0, 1, 0, 1, 0],
        a=[1, 0, 1, 1, 0, 0, 0, 0],
        b=[1, 1, 0, 0, 0, 0, 0, 0],
    )
    shown = stata("logit y a b")
    assert shown.index("b != 0 predicts success") < shown.index("a != 0 predicts failure")
    assert stata.value("e(N)") == 4


def test_separation_by_a_threshold(stata):
    stata.load(y=[0, 0, 0, 1, 1, 1], apart=[1, 2, 3, 4, 5, 6], tied=[1, 2, 3, 3, 5, 6])
    assert stata.error("logit y apart").message == "outcome = apart > 3 predicts data perfectly"
    assert "tied > 3 predicts data perfectly except for" in stata("logit y tied")
    assert "perfectly" not in stata("logit y apart, noconstant")
    assert "3 failures and 3 successes completely determined" in stata("logit y apart, asis")


def test_a_fit_that_does_not_converge_fails_but_stays(stata, frame):
    assert stata.error("logit hit x d, iterate(1)").code == 430
    assert stata.value("e(converged)") == 0
    assert "Convergence not achieved" in stata("logit")


def test_poisson_warns_of_a_coefficient_without_a_finite_estimate(stata, frame):
    stata("poisson events x i.level")
    assert not stata.hints
    stata("replace events = 0 if level == 2\npoisson events x i.level")
    assert "no finite estimate" in stata.hints


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("logit w x", 2000),
        ("logit hit x [aweight=w]", 101),
        ("logit hit x, or coef", 198),
        ("logit hit x, vce(hc3)", 198),
        ("poisson y x", 459),
        ("poisson events x if !events", 498),
        ("poisson events x, exposure(z1)", 459),
        ("poisson events x, exposure(span) offset(z1)", 198),
    ],
)
def test_refusals(stata, frame, command, code):
    assert stata.error(command).code == code


@pytest.mark.parametrize("model", ["logit hit", "poisson events"])
def test_tiny_sampling_weights_give_the_same_fit(stata, frame, model):
    stata(f"{model} x d [pweight=w]")
    b, likelihood = stata.matrix("e(b)"), stata.value("e(ll)")
    stata(f"{model} x d [pweight=w/1e12]")
    assert stata.matrix("e(b)") == pytest.approx(b, rel=1e-5)
    assert stata.value("e(ll)") * 1e12 == pytest.approx(likelihood)
