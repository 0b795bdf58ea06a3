import numpy as np
import pytest
from scipy import stats


def test_correlate_uses_complete_rows(stata, frame):
    complete = frame[["x", "y", "z"]].dropna()
    assert stata("correlate x y z").startswith(f"(obs={len(complete)})")
    assert stata.matrix("r(C)") == pytest.approx(complete.corr().to_numpy())


def test_weighted_covariances_agree_with_numpy(stata, frame):
    stata("correlate x y [fw=w], covariance")
    assert stata.matrix("r(C)") == pytest.approx(np.cov(frame.x, frame.y, fweights=frame.w))
    stata("correlate x y [aw=w], covariance")
    biased = np.cov(frame.x, frame.y, aweights=frame.w, ddof=0)
    assert stata.matrix("r(C)") == pytest.approx(biased * 90 / 89)


def test_pwcorr_uses_each_pairs_rows(stata, frame):
    assert stata("pwcorr x z y, sig star(.001) bonferroni").count("*") == 1
    assert stata.matrix("r(C)") == pytest.approx(frame[["x", "z", "y"]].corr().to_numpy())
    assert stata.matrix("r(Nobs)")[0].tolist() == [90, frame.z.count(), 90]
    assert stata.matrix("r(sig)")[2, 0] == pytest.approx(
        3 * stats.pearsonr(frame.x, frame.y).pvalue, rel=1e-9, abs=0
    )


def test_constants_and_strings(stata):
    stata.load(s=["a", "b", "c"], c=[0.1, 0.1, 0.1], x=[1, 2, 4])
    assert stata("correlate").startswith("(s ignored because string variable)")
    assert np.isnan(stata.matrix("r(C)")).tolist() == [[True, True], [True, False]]
