import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

COLUMNS = ["x", "level2", "level3", "one"]


def predicted(stata, option):
    stata(f"capture drop new\npredict double new, {option}")
    return stata.column("new")


def test_after_regress(stata, frame):
    stata("regress y x i.level")
    peer = sm.OLS(frame.y, frame[COLUMNS]).fit()
    influence, forecast = peer.get_influence(), peer.get_prediction()
    expected = {
        "": peer.fittedvalues,
        "residuals": peer.resid,
        "rstandard": influence.resid_studentized_internal,
        "rstudent": influence.resid_studentized_external,
        "hat": influence.hat_matrix_diag,
        "cooksd": influence.cooks_distance[0],
        "dfits": influence.dffits[0],
        "welsch": influence.dffits[0] * np.sqrt((len(frame) - 1) / (1 - influence.hat_matrix_diag)),
        "covratio": influence.cov_ratio,
        "stdp": forecast.se_mean,
        "stdf": forecast.se_obs,
        "stdr": influence.resid_std,
    }
    for option, values in expected.items():
        assert_allclose(predicted(stata, option), values, rtol=1e-9, err_msg=option)


def test_after_logit(stata, frame):
    stata("logit hit x i.level")
    peer = sm.GLM(frame.hit, frame[COLUMNS], sm.families.Binomial()).fit(tol=1e-13)
    linear = peer.get_prediction(which="linear")
    expected = {
        "": peer.mu,
        "xb": linear.predicted,
        "stdp": linear.se,
        "score": peer.resid_response,
        "residuals": peer.resid_pearson,
        "deviance": peer.resid_deviance,
        "hat": peer.get_hat_matrix_diag(),
        "rstandard": peer.get_influence().resid_studentized,
        "dbeta": 4 * peer.get_influence().cooks_distance[0],
    }
    for option, values in expected.items():
        assert_allclose(predicted(stata, option), values, atol=1e-6, err_msg=option)


def test_logit_residuals_belong_to_covariate_patterns(stata, frame):
    stata("logit hit level")
    cells = frame.groupby("level").hit.agg(["sum", "count"])
    counts = np.column_stack([cells["sum"], cells["count"] - cells["sum"]])
    peer = sm.GLM(counts, sm.add_constant(cells.index.to_numpy()), sm.families.Binomial()).fit()
    assert_allclose(predicted(stata, "residuals"), peer.resid_pearson[frame.level - 1], atol=1e-6)
    assert (predicted(stata, "number") == frame.level).all()


def test_after_poisson(stata, frame):
    stata("poisson events x i.level, exposure(span)")
    means = sm.Poisson(frame.events, frame[COLUMNS], exposure=frame.span).fit(disp=False).predict()
    expected = {
        "": means,
        "ir": means / frame.span,
        "xb": np.log(means),
        "xb nooffset": np.log(means / frame.span),
        "pr(2)": stats.poisson.pmf(2, means),
        "pr(0,f)": stats.poisson.cdf(frame.f, means),
        "pr(2,.)": stats.poisson.sf(1, means),
    }
    for option, values in expected.items():
        assert_allclose(predicted(stata, option), values, rtol=1e-7, err_msg=option)


def test_it_reaches_beyond_the_sample_but_not_past_missing_values(stata, frame):
    stata("replace x = . in 1\nreplace y = . in 2\nregress y x in 1/100")
    shown = stata("predict fitted if _n != 3")
    assert shown == "(option xb assumed; fitted values)\n(2 missing values generated)\n"
    assert np.flatnonzero(np.isnan(stata.column("fitted"))).tolist() == [0, 2]
    assert stata.workspace.data["fitted"].storage == "float"


def test_a_level_that_the_fit_never_saw_gets_a_hint(stata, frame):
    stata("regress y i.level if level < 3\npredict inside if e(sample)")
    assert not stata.hints
    stata("predict everywhere")
    assert "level" in stata.hints


@pytest.mark.parametrize(
    ("model", "option"),
    [
        ("regress y x", "pr"),
        ("regress y x", "xb stdp"),
        ("regress y x", "nooffset"),
        ("regress y x", "nonsense"),
        ("regress y x, robust", "cooksd"),
        ("regress y x [aweight=w]", "rstudent"),
        ("ivregress 2sls y (d = z1)", "leverage"),
        ("logit hit x", "n"),
        ("logit hit x", "xb rules"),
        ("poisson events x", "pr"),
        ("poisson events x", "pr(1.5)"),
    ],
)
def test_statistics_that_a_model_lacks_are_refused(stata, frame, model, option):
    assert stata.error(f"{model}\npredict new, {option}").code == 198
    assert "new" not in stata.workspace.data


def test_a_dropped_variable_is_not_taken_for_an_abbreviation(stata, frame):
    assert stata.error("regress y x\nrename x x_old\npredict fitted").code == 111


def test_lags_reach_outside_the_selected_rows(stata, frame):
    stata("generate t = _n\ntsset t\nregress D.y L.x\npredict double e in 2/5, residuals")
    peer = sm.OLS(frame.y.diff(), sm.add_constant(frame.x.shift()), missing="drop").fit()
    assert_allclose(stata.column("e")[1:5], peer.resid[:4])


@pytest.mark.parametrize("statistic", ["residuals", "deviance"])
def test_logit_residuals_do_not_depend_on_the_variance(stata, frame, statistic):
    stata(f"logit hit x\npredict plain, {statistic}")
    stata(f"logit hit x, vce(cluster g)\npredict clustered, {statistic}")
    assert stata.column("clustered") == pytest.approx(stata.column("plain"))
    assert stata.error("predict influence, dbeta").code == 198
