import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats.weightstats import DescrStatsW


@pytest.mark.parametrize("kind", ["", "fweight", "aweight", "iweight"])
def test_agrees_with_statsmodels(stata, weighted, estimated, kind):
    clause, rows, weights = weighted(kind)
    stata(f"mean y x {clause}")
    peer = DescrStatsW(rows[["y", "x"]], weights / weights.mean() if kind == "aweight" else weights)
    b, variance = estimated()
    assert_allclose(b, peer.mean)
    assert_allclose(variance, peer.cov / (peer.sum_weights - 1))


def test_each_group_is_a_sample_of_its_own(stata, frame):
    stata("mean y x, over(level hit)")
    groups = frame.groupby(["level", "hit"])[["y", "x"]]
    assert_allclose(stata.matrix("r(table)")[0], groups.mean().to_numpy().T.ravel())
    assert_allclose(stata.matrix("r(table)")[1], groups.sem().to_numpy().T.ravel())
    assert stata.value("_b[c.x@2.level#1.hit]") == pytest.approx(groups.mean().x[2, 1])


@pytest.mark.parametrize(
    ("kind", "clustered"), [("pweight", False), ("pweight", True), ("", True), ("fweight", True)]
)
def test_the_linearised_variance_is_a_sandwich(stata, weighted, estimated, kind, clustered):
    clause, rows, weights = weighted(kind)
    stata(f"mean y {clause}, over(level) {'vce(cluster g)' * clustered}")
    units = rows.g if clustered else np.arange(len(rows))
    model = sm.WLS(rows.y, pd.get_dummies(rows.level, dtype=float), weights)
    peer = model.fit(cov_type="cluster", cov_kwds={"groups": units, "use_correction": False})
    count = len(set(units))
    assert_allclose(estimated()[1], peer.cov_params() * count / (count - 1), atol=1e-14)
    assert stata.value("e(df_r)") == count - 1


def test_a_difference_of_means(stata, frame):
    stata("mean y, over(hit)\nlincom c.y@1.hit - c.y@0.hit")
    groups = frame.groupby("hit").y
    assert stata.value("r(estimate)") == pytest.approx(groups.mean().diff().iloc[1])
    assert stata.value("r(se)") == pytest.approx(np.hypot(*groups.sem()))
    assert stata.error("predict fitted").code == 321
