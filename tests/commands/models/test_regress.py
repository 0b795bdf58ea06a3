from fractions import Fraction

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

COLUMNS = ["x", "d", "level2", "level3", "one"]
COVARIANCES = {"ols": "nonrobust", "robust": "HC1", "hc2": "HC2", "hc3": "HC3"}


def peer_fit(rows, weights, vce, columns=COLUMNS):
    model = sm.WLS(rows.y, rows[columns], weights)
    if vce == "cluster g":
        return model.fit(cov_type="cluster", cov_kwds={"groups": rows.g}, use_t=True)
    return model.fit(cov_type=COVARIANCES[vce], use_t=True)


@pytest.mark.parametrize("constant", [True, False])
@pytest.mark.parametrize(
    ("kind", "vce"),
    [(kind, vce) for kind in ("", "fweight") for vce in [*COVARIANCES, "cluster g"]]
    + [("aweight", "ols")]
    + [
        (kind, vce) for kind in ("aweight", "pweight", "iweight") for vce in ("robust", "cluster g")
    ],
)
def test_agrees_with_statsmodels(stata, weighted, estimated, kind, vce, constant):
    clause, rows, weights = weighted(kind)
    stata(f"regress y x d i.level {clause}, vce({vce}) {'' if constant else 'noconstant'}")
    peer = peer_fit(rows, weights / weights.mean(), vce, COLUMNS if constant else COLUMNS[:-1])
    b, variance = estimated()
    assert_allclose(b, peer.params, rtol=1e-10)
    assert_allclose(variance, peer.cov_params(), rtol=1e-9)
    ours = [stata.value(f"e({name})") for name in ("N", "F", "r2", "r2_a", "rmse", "mss")]
    theirs = [peer.nobs, peer.fvalue, peer.rsquared, peer.rsquared_adj, peer.scale**0.5, peer.ess]
    assert_allclose(ours, theirs, rtol=1e-9)
    assert_allclose(stata.matrix("r(table)")[4:6, 0], peer.conf_int().iloc[0], rtol=1e-9)


@pytest.mark.parametrize(("vce", "power"), [("hc2", 1), ("hc3", 2)])
def test_weighted_leverage_leaves_out_the_rows_own_weight(stata, frame, estimated, vce, power):
    stata(f"regress y x d i.level [aweight=w], vce({vce})")
    x, w = frame[COLUMNS].to_numpy(), (frame.w / frame.w.mean()).to_numpy()
    bread = np.linalg.inv(x.T * w @ x)
    scores = w * peer_fit(frame, w, "ols").resid.to_numpy()
    meat = x.T * (scores**2 / (1 - np.diag(x @ bread @ x.T)) ** power) @ x
    assert_allclose(estimated()[1], bread @ meat @ bread, rtol=1e-9)


def test_importance_weights_count_like_frequencies(stata, frame, estimated):
    stata("regress y x [fweight=f]")
    variance = estimated()[1]
    stata("regress y x [iweight=f]")
    assert_allclose(estimated()[1], variance)
    stata("regress y x [iweight=w]")
    assert stata.value("e(N)") == int(frame.w.sum())


def test_sampling_weights_imply_robust(stata, frame):
    assert "(sum of wgt is " in stata("regress y x [pweight=w]")
    assert stata.value("e(vce)") == "robust"


def exact_least_squares(x, y):
    """Coefficients and standard errors from Gauss-Jordan elimination on fractions."""
    x, y = (np.vectorize(Fraction, otypes=[object])(values) for values in (x, y))
    size = x.shape[1]
    table = np.column_stack([x.T @ x, np.eye(size, dtype=int).astype(object), x.T @ y])
    for i in range(size):
        table[i] /= table[i, i]
        for other in set(range(size)) - {i}:
            table[other] -= table[other, i] * table[i]
    residuals = y - x @ table[:, -1]
    variances = np.diag(table[:, size:-1]) * (residuals @ residuals) / (len(y) - size)
    return table[:, -1].astype(float), np.sqrt(variances.astype(float))


def test_longley_keeps_twelve_digits(stata):
    data = sm.datasets.longley.load_pandas()
    stata.load(y=data.endog, **data.exog)
    stata("regress y " + " ".join(data.exog))
    exact = exact_least_squares(np.column_stack([data.exog, np.ones(16)]), data.endog.to_numpy())
    assert_allclose(stata.matrix("r(table)")[:2], exact, rtol=1e-12)


@pytest.mark.parametrize("constant", [True, False])
def test_a_polynomial_that_defeats_the_normal_equations_keeps_nine_digits(stata, constant):
    t = np.arange(40.0, 81)
    powers = {f"t{k}": t**k for k in range(1, 6)}
    y = np.random.default_rng(1).standard_normal(len(t))
    stata.load(y=y, **powers)
    stata(f"regress y t1-t5, {'' if constant else 'noconstant'}\npredict double h, leverage")
    x = np.column_stack([*powers.values(), *[np.ones(len(t))] * constant])
    assert_allclose(stata.matrix("r(table)")[:2], exact_least_squares(x, y), rtol=1e-9)
    assert stata.column("h").sum() == pytest.approx(5 + constant, rel=1e-9)


@pytest.mark.parametrize("vce", ["hc3", "cluster g"])
def test_a_factor_with_many_levels(stata, frame, estimated, vce):
    stata(f"generate many = mod(_n, 60)\nregress y x i.many, vce({vce})")
    dummies = {f"m{level}": 1.0 * ((frame.index + 1) % 60 == level) for level in range(1, 60)}
    peer = peer_fit(frame.assign(**dummies), frame.one, vce, ["x", *dummies, "one"])
    assert_allclose(estimated()[1], peer.cov_params(), rtol=1e-7, atol=1e-12)


def test_the_later_of_collinear_columns_is_omitted(stata, frame):
    shown = stata("generate both = x + d\ngenerate same = 0.1\nregress y x d both same z1")
    assert "note: both omitted because of collinearity.\nnote: same omitted" in shown
    assert stata.workspace.e.matrices["b"].columns == ("x", "d", "o.both", "o.same", "z1", "_cons")
    assert stata.value("e(df_m)") == 3


def test_the_model_test_is_missing_with_too_few_clusters(stata, frame):
    stata("regress y x d z1, cluster(level)")
    assert stata.value("missing(e(F))")


def test_beta_and_hascons(stata, frame):
    stata("regress y x, beta")
    assert stata.matrix("e(beta)")[0, 0] == pytest.approx(frame.y.corr(frame.x))
    stata("regress y x i.level")
    with_constant = [stata.value(f"e({name})") for name in ("F", "r2", "df_m")]
    assert "_cons" not in stata("regress y x ibn.level, hascons")
    assert_allclose([stata.value(f"e({name})") for name in ("F", "r2", "df_m")], with_constant)
    stata("regress y x ibn.level, noconstant tsscons")
    assert stata.value("e(r2)") == pytest.approx(with_constant[1])


def test_by_fits_each_group(stata, frame):
    assert stata("bysort level: regress y x").count("Number of obs") == 3
    assert stata.value("e(N)") == (frame.level == 3).sum()


def test_a_perfect_fit_has_no_standard_errors(stata, frame):
    stata("generate double line = 2 * x - 1\nregress line x")
    assert stata.value("e(rss)") == 0
    assert np.isnan(stata.matrix("r(table)")[1]).all()


def test_replay_shows_the_same(stata, frame):
    assert stata("regress y x i.level, robust") == stata("regress")


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("regress y x if 0", 2000),
        ("regress y x in 1", 2001),
        ("regress y text", 2000),
        ("generate double huge = y * 1e200\nregress huge x", 459),
        ("regress y, noconstant", 102),
        ("regress y x [pweight=w], vce(ols)", 198),
        ("regress y x, vce(hc2) cluster(g)", 198),
        ("regress y x, vce(opg)", 198),
        ("regress y x, beta cluster(g)", 184),
        ("regress, robust", 198),
        ("regress if x > 1", 101),
        ("poisson", 301),
    ],
)
def test_a_refusal_leaves_the_last_estimates(stata, frame, command, code):
    stata('generate text = "a"\nregress y d')
    assert stata.error(command).code == code
    assert stata.value("e(cmdline)") == "regress y d"


@pytest.mark.parametrize("model", ["regress y", "logit hit"])
def test_a_constant_with_rounding_error_is_omitted(stata, frame, estimated, model):
    stata(f"generate double total = w / 7 / w * 7\n{model} x")
    assert len(set(stata.column("total"))) > 1
    expected = estimated()[0]
    assert "total omitted because of collinearity" in stata(f"{model} total x")
    assert estimated()[0] == pytest.approx(expected)


def test_noc_is_short_for_noconstant(stata, frame):
    stata("regress y x, noc")
    assert stata.matrix("e(b)")[0] == pytest.approx([frame.x @ frame.y / (frame.x @ frame.x)])
