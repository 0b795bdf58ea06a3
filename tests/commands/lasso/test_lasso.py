import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.special import expit
from sklearn.linear_model import Lasso

from tests import plain_lasso as plain


def fit_of(stata):
    return stata.workspace.e.detail.lassos[0].fit


def slopes(stata, matrix="b", count=14):
    found = stata.workspace.e.matrices[matrix]
    by_name = dict(zip(found.columns, found.values[0], strict=True))
    return np.array([by_name.get(f"x{j + 1}", 0) for j in range(count)]), by_name.get("_cons")


@pytest.mark.parametrize("selection", ["cv", "bic", "plugin, homoskedastic"])
@pytest.mark.parametrize(
    ("model", "outcome", "mean"),
    [("linear", "y", lambda index: index), ("logit", "yb", expit), ("poisson", "yc", np.exp)],
)
def test_optimality_conditions(stata, made, model, outcome, mean, selection):
    stata(f"lasso {model} {outcome} (x1) x2-x14, selection({selection}) offset(off) rseed(1)")
    b, constant = slopes(stata)
    residuals = getattr(made, outcome) - mean(made.x @ b + constant + made.off)
    scores = residuals @ made.x / made.x.std(axis=0) / made.n
    bound = stata.value("e(lambda_sel)") * (1 if "plugin" in selection else 14 / 13)
    assert_allclose([residuals.mean(), scores[0]], 0, atol=1e-6)
    assert (np.abs(scores[1:]) <= bound + 1e-6).all()
    assert_allclose(scores[1:][b[1:] != 0], bound * np.sign(b[1:][b[1:] != 0]), atol=1e-6)


@pytest.mark.parametrize("selection", ["cv", "bic", "plugin, homoskedastic"])
def test_optimality_conditions_of_the_square_root_lasso(stata, made, selection):
    stata(f"sqrtlasso y x*, selection({selection}) rseed(1)")
    b, constant = slopes(stata)
    residuals = made.y - made.x @ b - constant
    scores = residuals @ made.x / made.x.std(axis=0) / np.sqrt(np.mean(residuals**2))
    assert_allclose(np.abs(scores[b != 0]), stata.value("e(lambda_sel)"), rtol=1e-5)
    # Stata's sweep judges a zero column by a slightly stale error, which widens its bound.
    assert (np.abs(scores) <= stata.value("e(lambda_sel)") * 1.2).all()


def test_weighted_lasso_agrees_with_scikit_learn(stata, made):
    stata("lasso linear y x* [iw = g + 1], selection(none) grid(10)\nlassoselect id = 4")
    w = (made.g + 1) / (made.g + 1).sum()
    peer = Lasso(stata.value("e(lambda_sel)"), tol=1e-12).fit(
        plain.standardise(made.x, w), made.y, w
    )
    assert_allclose(slopes(stata, "b_standardized")[0], peer.coef_, atol=1e-6)


def test_frequency_weights_repeat_rows(stata, made):
    stata("generate w = 1 + mod(g, 3)\nlasso linear y x* [fw = w], selection(plugin)")
    weighted = stata.matrix("e(b)")
    stata("expand w\nlasso linear y x*, selection(plugin)")
    assert_allclose(weighted, stata.matrix("e(b)"), rtol=1e-6)


@pytest.mark.parametrize("logit", [False, True])
def test_cross_validation_agrees_with_the_plain_version(stata, made, logit):
    stata(
        f"lasso {'logit yb' if logit else 'linear y'} x*, selection(cv, folds(4) serule) rseed(2)"
    )
    fit, folds = fit_of(stata), plain.cv_folds(2, made.n, 4)
    best = fit.steps[fit.lowest("cv")]
    losses = plain.cv_losses(
        made.x, made.yb if logit else made.y, folds, best.strength, logit=logit
    )
    assert stata.value("e(cvm_min)") == pytest.approx(losses.mean(), rel=1e-6)
    limit = losses.mean() + np.std([losses[folds == k].mean() for k in range(4)], ddof=1)
    assert fit.chosen == next(i for i, step in enumerate(fit.steps) if step.cv <= limit)


def test_cross_validation_with_more_columns_than_rows(stata):
    rng = np.random.default_rng(3)
    x = rng.normal(size=(40, 60))
    y = 2 * x[:, 0] + rng.normal(size=40)
    stata.load(y=y, **{f"x{j + 1}": column for j, column in enumerate(x.T)})
    stata("lasso linear y x*, selection(cv, folds(4)) rseed(1)")
    losses = plain.cv_losses(x, y, plain.cv_folds(1, 40, 4), stata.value("e(lambda_cv)"))
    assert stata.value("e(cvm_min)") == pytest.approx(losses.mean(), rel=1e-5)
    assert stata.value("e(lambda_gmin) / e(lambda_gmax)") == pytest.approx(0.01)


@pytest.mark.parametrize(
    "command",
    [
        "lasso linear y (d1) x* z* i.g,",
        "lasso linear y x* z* [iw = abs(f)], selection(adaptive)",
        "lasso linear y x* z*, cluster(g)",
        "sqrtlasso y x* z*,",
    ],
)
def test_working_sets_give_the_same_cross_validation(stata, made, monkeypatch, command):
    paths = []
    for wide in (False, True):
        monkeypatch.setattr("stcmd.engines.lasso.validation.is_wide", lambda *_, w=wide: w)
        stata(f"{command} rseed(1)")
        paths.append([step.cv for step in fit_of(stata).steps])
    assert len(paths[0]) > 20
    # Stata's square-root sweep admits a column by a stale error, so it stops just off the optimum.
    assert_allclose(*paths, rtol=1e-5 if "sqrt" in command else 1e-6)


@pytest.mark.parametrize("power", [1, 2])
def test_adaptive_weights(stata, made, power):
    stata("lasso linear y x*, rseed(2)")
    first = slopes(stata, "b_standardized")[0]
    stata(f"lasso linear y x*, selection(adaptive, power({power})) rseed(2)")
    kept, weights = first != 0, np.abs(first[first != 0]) ** -power
    strength = stata.value("e(lambda_sel)")
    expected = plain.penalised_fit(made.x[:, kept], made.y, strength, weights / weights.mean())
    assert_allclose(slopes(stata)[0][kept], expected[1:], atol=1e-6)
    stata("lasso linear y x*, selection(adaptive, steps(3)) rseed(2)")
    assert fit_of(stata).steps[-1].stage == 3


def test_bic_and_postselection_coefficients_agree_with_statsmodels(stata, made):
    stata("lasso logit yb x*, selection(bic, postselection)")
    b, constant = slopes(stata, "b_postselection")
    peer = sm.Logit(made.yb, plain.with_constant(made.x[:, b != 0])).fit(disp=0)
    assert stata.value("e(bic_min)") == pytest.approx(peer.bic)
    assert_allclose([constant, *b[b != 0]], peer.params, rtol=1e-4)


def test_what_ends_the_path(stata, made):
    def length(options):
        stata(f"lasso linear y x*, rseed(1) {options}")
        return stata.value("e(n_lambda)")

    assert length("cvtolerance(0)") < length("") < length("cvtolerance(.004)")
    assert length("") < length("sel(cv, alllambdas)") < length("sel(cv, alllambdas) stop(0)") == 100
    assert length("sel(bic)") < length("sel(bic) bictolerance(.02)")
    assert length("sel(none) grid(7, min(.25)) stop(0)") == 7
    assert stata.value("e(lambda_last)") == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("options", "criterion"),
    [
        ("sel(cv) grid(5, ratio(.5))", "not sel."),
        ("sel(cv, gridminok) grid(5, ratio(.5))", "grid min."),
        ("sel(cv, stopok) stop(.2)", "stop"),
        ("sel(cv, strict) stop(.2)", "not sel."),
    ],
)
def test_without_a_minimum(stata, made, options, criterion):
    stata(f"capture lasso linear y x*, rseed(1) {options}")
    assert stata.value("e(sel_criterion)") == criterion
    assert stata.value("_rc") == 430 * (criterion == "not sel.")


@pytest.mark.parametrize("option", ["tolerance", "dtolerance"])
def test_tolerances_set_the_distance_from_the_optimum(stata, made, option):
    def error(tolerance):
        stata(f"lasso linear y x*, sel(none) grid(3) {option}({tolerance})\nlassoselect id = 2")
        exact = plain.penalised_fit(made.x, made.y, stata.value("e(lambda_sel)"))
        return np.abs(slopes(stata)[0] - exact[1:]).max()

    assert error(1e-14) < 1e-6 < 1e-4 < error(0.05)


def test_constant_and_twin_columns_are_dropped(stata, made):
    shown = stata(
        "generate one = 1\ngenerate double twin = 3 * x1\nlasso linear y x* one twin, sel(plugin)"
    )
    assert "note: one omitted because it is constant." in shown
    assert "note: x1 omitted because of collinearity with another variable." in shown
    assert "twin" in stata.value("e(allvars_sel)")


def test_predictions_and_goodness_of_fit(stata, made):
    stata("splitsample, generate(half) rseed(1)\nlasso linear y x* if half == 1, selection(bic)")
    b, constant = slopes(stata, "b_postselection")
    stata("predict double fitted, postselection\nlassogof, over(half) postselection")
    assert_allclose(stata.column("fitted"), made.x @ b + constant)
    held = stata.column("half") == 2
    mse = np.mean((made.y - made.x @ b - constant)[held] ** 2)
    assert_allclose(stata.matrix("r(table)")[1], [mse, 1 - mse / made.y[held].var(), held.sum()])
    stata("lasso logit yb x*, selection(plugin)\npredict double p")
    b, constant = slopes(stata)
    assert_allclose(stata.column("p"), expit(made.x @ b + constant))


def test_splitsample_keeps_clusters_whole(stata, made):
    stata("splitsample, generate(s) split(1 2) values(5 7) cluster(g) rseed(3)")
    by_cluster = [set(stata.column("s")[made.g == g]) for g in np.unique(made.g)]
    assert (by_cluster.count({5}), by_cluster.count({7})) == (20, 40)


def test_knots_coefficients_and_selection(stata, made):
    stata("lasso linear y x*, selection(bic)\nestimates store first")
    assert " A x1" in stata("lassoknots")
    second_knot = stata.matrix("r(table)")[1]
    stata(f"lassoselect lambda = {second_knot[1]}")
    assert stata.value("e(k_nonzero_sel)") == second_knot[2]
    stata("lassocoef first ., display(coef, penalized) sort(coef)")
    table = stata.matrix("r(coef)")
    assert (np.diff(np.abs(table[:-1, 0])) < 0).all()
    assert sorted(table[~np.isnan(table[:, 1]), 1]) == sorted(stata.matrix("e(b)")[0])


def test_plots_draw_the_path(stata, made):
    stata("lasso linear y x*, rseed(1)\ncvplot, seline")
    graph = stata.workspace.graphs.current
    assert graph.layers[0].y.min() == stata.value("e(cvm_min)")
    assert [g.value for g in graph.x.guides] == [
        stata.value(f"e(lambda_{k})") for k in ("cv", "serule")
    ]
    stata("coefpath, rawcoefs")
    at = int(stata.value("e(ID_sel)")) - 1
    drawn = {layer.label: layer.y[at] for layer in stata.workspace.graphs.current.layers}
    assert drawn["x1"] == pytest.approx(stata.value("_b[x1]"))
    assert stata.error("bicplot").code == 198
