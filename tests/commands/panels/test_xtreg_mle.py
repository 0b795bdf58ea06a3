import numpy as np
import pytest
from scipy.stats import multivariate_normal
from statsmodels.formula.api import mixedlm
from statsmodels.tools.numdiff import approx_fprime, approx_hess


def test_the_maximum_is_that_of_statsmodels(stata, panel):
    shown = stata("xtreg y x d, mle\npredict double u, u")
    peer = mixedlm("y ~ x + d", panel, groups="id").fit(reml=False, method="nm")
    spreads = np.sqrt([peer.cov_re.iloc[0, 0], peer.scale])
    expected = [*peer.params[["x", "d", "Intercept"]], *spreads]
    assert stata.matrix("e(b)")[0] == pytest.approx(expected, 1e-3)  # the peer stops a little short
    assert 0 <= stata.value("e(ll)") - peer.llf < 1e-6
    assert stata.column("u")[0] == pytest.approx(peer.random_effects[0].iloc[0], 1e-2)
    assert "LR test of sigma_u=0" in shown
    assert stata("xtreg").strip() == shown.strip()


def test_variances_follow_from_the_normal_density(stata, panel):
    groups = [own[["y", "x"]].to_numpy().T for _, own in panel.groupby("id")]

    def densities(b):
        return np.array(
            [
                multivariate_normal.logpdf(
                    y - b[0] * x - b[1], None, b[2] ** 2 + b[3] ** 2 * np.eye(len(y))
                )
                for y, x in groups
            ]
        )

    stata("xtreg y x, mle")
    b = stata.matrix("e(b)")[0]
    bread = np.linalg.inv(-approx_hess(b, lambda b: densities(b).sum()))
    assert stata.matrix("e(V)") == pytest.approx(bread, abs=1e-6)
    stata("xtreg y x, mle vce(robust)")
    influence = approx_fprime(b, densities, centered=True) @ bread
    assert stata.matrix("e(V)") == pytest.approx(influence.T @ influence * 60 / 59, abs=1e-6)


def test_without_panel_effects_it_is_least_squares(stata, panel):
    stata("bysort id: egen double m = mean(y)\nreplace y = y - m\nregress y x")
    slope = stata.value("_b[x]")
    stata("replace x = x * 1e6 + 1e10\nxtreg y x, mle")
    assert (stata.value("_b[x] * 1e6"), stata.value("e(sigma_u)")) == pytest.approx((slope, 0))
    assert stata.error("xtreg m x, mle").code == 459
