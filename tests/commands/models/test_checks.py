import numpy as np
import pytest
import statsmodels.api as sm
from linearmodels.iv import IV2SLS
from numpy.testing import assert_allclose
from sklearn.metrics import roc_auc_score
from statsmodels.stats import diagnostic
from statsmodels.stats.stattools import durbin_watson


def test_checks_of_a_regression(stata, frame):
    x = frame[["one", "x", "d"]]
    fit = sm.OLS(frame.y, x).fit()
    stata("generate t = _n\ntsset t\nregress y x d")
    expected = {
        "estat ovtest": ("r(F)", diagnostic.linear_reset(fit, 4, use_f=True).fvalue),
        "estat imtest": ("r(chi2_h)", diagnostic.het_white(fit.resid, x)[0]),
        "estat dwatson": ("r(dw)", durbin_watson(fit.resid)),
        "estat bgodfrey, lags(3)": ("el(r(chi2),1,1)", diagnostic.acorr_breusch_godfrey(fit, 3)[0]),
        "linktest": (
            "r(t)",
            sm.OLS(frame.y, np.vander(fit.fittedvalues, 3)).fit().tvalues.iloc[0],
        ),
    }
    for command, (result, value) in expected.items():
        stata(command)
        assert stata.value(result) == pytest.approx(value, rel=1e-7), command
    stata("dfbeta d\navplot d")
    assert_allclose(stata.column("_dfbeta_1"), fit.get_influence().dfbetas[:, 2], rtol=1e-5)
    points = stata.workspace.graphs.find("Graph").layers[0]
    assert np.polyfit(points.x, points.y, 1)[0] == pytest.approx(fit.params["d"])
    assert stata.error("replace y = 0 in 1\nestat ovtest").code == 459


@pytest.mark.parametrize("robust", [False, True])
def test_checks_of_instruments(stata, frame, robust):
    model = IV2SLS(frame.y, frame[["one", "x"]], frame.d, frame[["z1", "z2"]])
    fit = model.fit(cov_type="robust" if robust else "unadjusted")
    stata("ivregress 2sls y x (d = z1 z2)" + ", robust" * robust)
    stata("estat overid")
    overid = fit.wooldridge_overid if robust else fit.sargan
    assert stata.value("r(score)" if robust else "r(sargan)") == pytest.approx(overid.stat)
    stata("estat firststage")
    partial = fit.first_stage.diagnostics["partial.rsquared"].iloc[0]
    assert stata.matrix("r(singleresults)")[0, 2] == pytest.approx(partial)
    stata("estat endogenous")
    if robust:
        assert stata.value("r(r_score)") == pytest.approx(fit.wooldridge_score.stat)
        return
    durbin = stata.value("r(durbin)")
    stata("estimates store iv\nregress y x d\nhausman iv ., sigmamore constant")
    assert stata.value("r(chi2)") == pytest.approx(durbin * (240 - 3) / 240)


def test_checks_of_binary_and_count_models(stata, frame):
    stata("probit hit i.level [fweight=f]\npredict double p\nlroc")
    area = roc_auc_score(frame.hit, stata.column("p"), sample_weight=frame.f)
    assert stata.value("r(area)") == pytest.approx(area)
    stata("estat classification")
    right = (stata.column("p") >= 0.5) == frame.hit
    assert stata.value("r(P_corr)") == pytest.approx(100 * np.average(right, weights=frame.f))
    stata("poisson events x\nestat gof")
    fit = sm.GLM(frame.events, frame[["one", "x"]], sm.families.Poisson()).fit()
    found = [stata.value("r(chi2_d)"), stata.value("r(chi2_p)")]
    assert_allclose(found, [fit.deviance, fit.pearson_chi2])
    assert stata.error("estat classification").code == 321
