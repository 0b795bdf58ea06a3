import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.stats import norm

COLUMNS = ["x", "d", "level2", "level3", "one"]
TOLERANCE = 2e-5  # Stata's stopping rule ends short of the maximum


@pytest.mark.parametrize("kind", ["", "fweight"])
@pytest.mark.parametrize("vce", ["oim", "robust", "cluster g"])
def test_agrees_with_statsmodels(stata, weighted, estimated, kind, vce):
    clause, rows, _ = weighted(kind)
    stata(f"probit hit x d i.level {clause}, vce({vce}) offset(z2)")
    covariance = {
        "oim": {},
        "robust": {"cov_type": "HC0"},
        "cluster g": {
            "cov_type": "cluster",
            "cov_kwds": {"groups": rows.g, "use_correction": False},
        },
    }
    peer = sm.Probit(rows.hit, rows[COLUMNS], offset=rows.z2.to_numpy()).fit(
        disp=0, **covariance[vce]
    )
    units = {"oim": np.inf, "robust": len(rows), "cluster g": rows.g.nunique()}[vce]
    b, variance = estimated()
    assert_allclose(b, peer.params, rtol=TOLERANCE, atol=1e-6)
    assert_allclose(variance, peer.cov_params() / (1 - 1 / units), rtol=TOLERANCE, atol=1e-8)


def test_what_follows_any_model_follows_probit(stata, frame, estimated):
    table = stata("probit hit x d i.level, nolog")
    assert stata("probit") == table
    stata("predict double p\ntest x")
    b, variance = estimated()
    assert_allclose(stata.column("p"), norm.cdf(frame[COLUMNS] @ b), rtol=1e-12)
    assert stata.value("r(chi2)") == pytest.approx(b[0] ** 2 / variance[0, 0])
    assert f"{b[1]:.3f}" in stata("esttab")
