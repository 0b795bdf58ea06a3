import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

PEERS = {"logit hit": sm.Logit, "probit hit": sm.Probit, "poisson events": sm.Poisson}


def margins(stata, suffix=""):
    table = stata.matrix(f"r(table{suffix})")
    return table[:, ~np.isnan(table[1])]


@pytest.mark.parametrize("model", PEERS)
@pytest.mark.parametrize("kind", ["dydx", "eyex", "dyex", "eydx"])
@pytest.mark.parametrize(("option", "at"), [("", "overall"), ("atmeans", "mean")])
def test_effects_agree_with_statsmodels(stata, frame, model, kind, option, at):
    stata(f"{model} x d\nmargins, {kind}(*) {option}")
    fit = PEERS[model](frame[model.split()[1]], frame[["x", "d", "one"]]).fit(disp=0)
    peer = fit.get_margeff(at, kind)
    assert_allclose(margins(stata)[:2], [peer.margeff, peer.margeff_se], rtol=1e-4)


@pytest.mark.parametrize("what", ["level, at(d=(0 1))", ", dydx(*)", ", eyex(x) over(level)"])
def test_the_chain_rule_agrees_with_numerical_derivatives(stata, frame, what):
    stata("logit hit c.x##c.x i.level##c.d [pweight=w]")
    stata(f"margins {what}")
    exact = margins(stata)[:2]
    stata(f"margins {what} expression(invlogit(xb()))")
    assert_allclose(margins(stata)[:2], exact, rtol=1e-6)


def test_a_margin_is_a_weighted_mean_of_predictions(stata, frame):
    stata("poisson events x i.level [pweight=w], exposure(span)\nmargins 2.level")
    found = margins(stata)[0, 0]
    stata("replace level = 2\npredict double n")
    assert found == pytest.approx(np.average(stata.column("n"), weights=frame.w))


def test_a_far_zero_changes_no_effect(stata, frame):
    stata("regress y c.x##c.x\nmargins, dydx(x)")
    near = margins(stata)[:2]
    stata("replace x = x + 2000\nregress y c.x##c.x\nmargins, dydx(x)")
    assert_allclose(margins(stata)[:2], near, rtol=1e-6)


def test_what_rests_on_an_empty_cell_is_not_estimable(stata, frame):
    stata("regress y level##f if level != 1 | f != 1")
    assert stata("margins level").count("(not estimable)") == 1
    assert stata.matrix("r(error)").tolist() == [[8, 0, 0]]
    stata("generate twin = 2 * x\nregress y x twin d")
    stata("margins, dydx(*)")
    assert stata.matrix("r(error)").tolist() == [[8, 8, 0]]


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ("x", 322),
        ("f", 322),
        (", at(z1=1)", 322),
        (", at(level=7)", 198),
        (", at((median) level)", 198),
        (", at(x=)", 198),
        (", eyex(level)", 198),
        (", predict(residuals)", 498),
        (", vce(unconditional)", 198),
        ("zz.level", 198),
    ],
)
def test_a_refusal_keeps_the_estimates(stata, frame, typed, code):
    stata("regress y x i.level")
    before = stata.workspace.e
    assert stata.error(f"margins {typed}{' post' if ',' in typed else ', post'}").code == code
    assert stata.workspace.e is before


def test_posted_margins_can_be_tested_saved_and_plotted(stata, frame):
    stata("logit hit x i.level\nmargins r.level")
    contrasts = margins(stata)[:2, 0]
    stata("margins level, post saving(cells)\nlincom 2.level - 1.level")
    assert_allclose([stata.value("r(estimate)"), stata.value("r(se)")], contrasts)
    b = stata.matrix("e(b)")[0]
    stata("estimates save posted\nestimates use posted\nmarginsplot\nuse cells, clear")
    assert_allclose(stata.workspace.graphs.find("Graph").layers[-1].y, b)
    assert_allclose(stata.column("_margin"), b)
    assert stata.column("_m1").tolist() == [1, 2, 3]


def test_marginsplot_draws_a_line_for_each_level(stata, frame):
    stata("regress y c.x##i.level\nmargins level, at(x=(1 2 4))")
    table = margins(stata)
    stata("marginsplot")
    layers = stata.workspace.graphs.find("Graph").layers
    assert layers[-1].x.tolist() == [1, 2, 4]
    assert_allclose([layers[-1].y, layers[2].y, layers[2].y2], table[[0, 4, 5], 2::3])
    assert stata.error("regress y x\nmarginsplot").code == 301


def test_pairwise_adjustments_agree_with_scipy(stata):
    groups = np.random.default_rng(4).normal([[0], [0.3], [0.9], [1]], size=(4, 15))
    stata.load(y=groups.ravel(), g=np.repeat([1, 2, 3, 4], 15))
    stata("regress y i.g\npwcompare g, mcompare(tukey)")
    peer, pairs = stats.tukey_hsd(*groups), np.triu_indices(4, 1)[::-1]
    expected = [peer.pvalue[pairs], peer.confidence_interval().low[pairs]]
    assert_allclose(margins(stata, "_vs")[3:5], expected, atol=1e-7)
    tukey = margins(stata, "_vs")[3]
    stata("pwcompare g, mcompare(dunnett)")
    peer = stats.dunnett(*groups[1:], control=groups[0])
    assert_allclose(margins(stata, "_vs")[3], peer.pvalue, atol=2e-3)  # scipy's is simulated
    stata("pwcompare g, mcompare(snk)")
    assert np.min(margins(stata, "_vs")[3]) == pytest.approx(tukey.min())  # the widest pair


def test_contrasts_are_the_tests_that_they_name(stata, frame):
    stata("regress y level##f c.x#i.level")
    stata("testparm level#f")
    f = stata.value("r(F)")
    stata("contrast level#f")
    assert stata.matrix("r(F)")[0, 0] == pytest.approx(f)
    stata("contrast {level -1 0 1}#c.x")
    slopes = stata.value("_b[3.level#c.x] - _b[1.level#c.x]")
    assert stata.matrix("r(b)")[0, 0] == pytest.approx(slopes)
