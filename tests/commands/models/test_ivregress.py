import numpy as np
import pytest
from linearmodels.iv import IV2SLS
from numpy.testing import assert_allclose

COVARIANCES = {"unadjusted": "unadjusted", "robust": "robust", "cluster g": "clustered"}


@pytest.mark.parametrize("small", ["", "small"])
@pytest.mark.parametrize("constant", [True, False])
@pytest.mark.parametrize(
    ("kind", "vce"),
    [(kind, vce) for kind in ("", "fweight", "aweight") for vce in COVARIANCES]
    + [(kind, vce) for kind in ("pweight", "iweight") for vce in ("robust", "cluster g")],
)
def test_agrees_with_linearmodels(stata, weighted, estimated, kind, vce, constant, small):
    clause, rows, weights = weighted(kind)
    options = f"vce({vce}) {small} {'' if constant else 'noconstant'}"
    stata(f"ivregress 2sls y x (d = z1 z2) i.level {clause}, {options}")
    exogenous = ["x", "level2", "level3", *["one"] * constant]
    clusters = {"clusters": rows.g} if "cluster" in vce else {}
    model = IV2SLS(rows.y, rows[exogenous], rows.d, rows[["z1", "z2"]], weights=weights)
    peer = model.fit(cov_type=COVARIANCES[vce], debiased=bool(small), **clusters)
    order = ["d", *exogenous]
    b, variance = estimated()
    assert_allclose(b, peer.params[order], rtol=1e-9)
    assert_allclose(variance, peer.cov.loc[order, order], rtol=1e-8)
    assert stata.value("e(F)" if small else "e(chi2)") == pytest.approx(peer.f_statistic.stat)
    assert stata.value("e(rss)") == pytest.approx(peer.resid_ss)


def test_two_endogenous_variables_and_their_predictions(stata, frame, estimated):
    stata("generate double dx = d * x\ngenerate double zx = z1 * x")
    stata(
        "ivregress 2sls y x (d dx = z1 z2 zx)\npredict double e, residuals\npredict double s, stdp"
    )
    frame = frame.assign(dx=frame.d * frame.x, zx=frame.z1 * frame.x)
    model = IV2SLS(frame.y, frame[["x", "one"]], frame[["d", "dx"]], frame[["z1", "z2", "zx"]])
    peer, order = model.fit(cov_type="unadjusted"), ["d", "dx", "x", "one"]
    assert_allclose(estimated()[0], peer.params[order])
    assert_allclose(stata.column("e"), peer.resids)
    x = frame[order].to_numpy()
    assert_allclose(
        stata.column("s") ** 2, np.diag(x @ peer.cov.loc[order, order].to_numpy() @ x.T)
    )


def test_first_shows_the_first_stage_and_keeps_the_second(stata, frame):
    table = stata("regress d x z1 z2, robust noheader")
    assert table in stata("ivregress 2sls y x (d = z1 z2), robust first")
    assert table in stata("ivregress, first")
    assert stata.value("e(depvar)") == "y"
    assert stata.matrix("r(table)")[0, 0] == stata.value("_b[d]")


@pytest.mark.parametrize(
    ("model", "code"),
    [
        ("2sls y (d x = z1)", 481),
        ("2sls y z1 (d = z1)", 481),
        ("2sls y d (d = z1)", 498),
        ("2sls y (d = d z1)", 498),
        ("liml y (d = z1), igmm", 198),
        ("y (d = z1)", 198),
    ],
)
def test_refusals(stata, frame, model, code):
    assert stata.error(f"ivregress {model}").code == code


def test_an_instrument_without_any_bearing_is_refused(stata):
    stata.load(y=[1, 3, 2, 5], d=[0.1, 0.7, 0.1, 0.7], z=[0, 0, 1, 1])
    assert stata.error("ivregress 2sls y (d = z)").code == 481
