import numpy as np
import pytest

from stcmd.estimation import design


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize("selection", ["plugin", "cv"])
@pytest.mark.parametrize(
    "model", ["xpologit yb d1, controls(x*)", "xpoivregress y (d1 = z*), controls(x*)"]
)
def test_the_units_of_a_control_or_instrument_do_not_matter(stata, made, model, selection):
    command = f"{model} rseed(1) xfolds(3) selection({selection})"
    stata(command)
    before = stata.value("_b[d1]"), stata.value("_se[d1]")
    stata(f"replace x1 = x1 * 1e12\nreplace z1 = z1 * 1e12\nreplace x3 = x3 / 1e12\n{command}")
    assert (stata.value("_b[d1]"), stata.value("_se[d1]")) == pytest.approx(before, rel=1e-8)


def test_more_controls_than_rows(stata):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(400, 120))
    d = x[0] + rng.normal(size=120)
    stata.load(y=d + 2 * x[0] + rng.normal(size=120), d=d, **{f"x{j}": c for j, c in enumerate(x)})
    stata("xporegress y d, controls(x*) rseed(1)")
    assert abs(stata.value("_b[d]") - 1) < 2.5 * stata.value("_se[d]")


@pytest.mark.parametrize(
    "command",
    [
        "xporegress y d1, controls(x1-x4 i.g i.g#c.x5) xfolds(3)",
        "xporegress y d1, controls(x1-x4 i.g) xfolds(3) selection(cv)",
        "dsregress y d1, controls((i.g) x*) vce(cluster g)",
        "poregress y d1, controls(x* i.g) sqrtlasso",
        "popoisson yc d1, controls(x* i.g) selection(bic)",
    ],
)
def test_sparse_factors_give_the_results_of_dense_ones(stata, made, monkeypatch, command):
    stata(f"replace y = y + 9 * (g < 4)\nreplace yc = yc + 5 * (g < 4)\n{command} rseed(1)")
    sparse = stata.value("_b[d1]"), stata.value("_se[d1]"), stata.value("e(k_controls_sel)")
    monkeypatch.setattr(design, "_SPARSE_FROM_LEVELS", 10**6)
    stata(f"{command} rseed(1)")
    dense = stata.value("_b[d1]"), stata.value("_se[d1]"), stata.value("e(k_controls_sel)")
    assert sparse == pytest.approx(dense, rel=1e-8)


@pytest.mark.parametrize(
    ("setup", "command", "code", "message"),
    [
        (
            "",
            "xpoivregress y (d1 = z5 z6), controls(x*)",
            481,
            "no instrument selected for d1 in any fold",
        ),
        (
            "generate double e = d1 + z2 / 99 + off",
            "poivregress y (d1 e = z1), controls(x*)",
            481,
            "too few instruments",
        ),
        (
            "generate double e = x1 - x2",
            "xporegress y e, controls(x*)",
            459,
            "the controls explain it exactly",
        ),
        (
            "generate double e = x1 - x2",
            "xpologit yb e, controls(x*)",
            459,
            "the controls explain it exactly",
        ),
        (
            "generate double e = x1 - x2",
            "dsregress y e, controls(x*)",
            459,
            "the controls explain it exactly",
        ),
        (
            "generate e = _n == 7",
            "xporegress y d1 i.e, controls(x*)",
            459,
            "1.e does not vary outside fold",
        ),
        (
            "generate e = _n == 7",
            "xpologit e d1, controls(x*)",
            2000,
            "outcome e does not vary outside fold",
        ),
        (
            "generate e = x1 > 0",
            "xpologit e d1, controls(x*)",
            2000,
            "e is predicted perfectly outside fold 1",
        ),
        (
            "generate e = yb & g < 9",
            "xpologit yb d1 e, controls(x*)",
            2000,
            "e predicts yb perfectly",
        ),
        (
            "generate e = !yc & g < 9",
            "dspoisson yc d1 e, controls(x*)",
            2000,
            "e predicts yc perfectly",
        ),
        (
            "generate e = g < 30",
            "xporegress y d1, controls(x*) cluster(e)",
            2001,
            "2 clusters are too few",
        ),
        (
            "generate e = g < 2",
            "xporegress y e, controls(x*) technique(dml1)",
            459,
            "e cannot be estimated in fold",
        ),
        (
            "",
            "xporegress y d1, controls(x*) lasso(y, sel(cv) grid(3, ratio(.9)))",
            430,
            "lasso for y outside fold 1",
        ),
        (
            "generate e = 1",
            "poregress y e, controls(x*)",
            459,
            "the effect of e cannot be estimated",
        ),
        (
            "generate h = cond(_n < 3, 9 + _n, mod(g, 6))\ngenerate e = mod(h, 2)",
            "xporegress y e, controls((i.h) x*)",
            459,
            "the controls explain it exactly",
        ),
        (
            "generate e = x9 > 0\ngenerate more = e | x10 > 1\nreplace yb = 1 if more & !e",
            "dslogit yb e, controls((more) x*)",
            2000,
            "e predicts yb perfectly",
        ),
        (
            "generate h = mod(g, 4)\ngenerate e = h == 2\nreplace d1 = d1 + 5 * e",
            "xpoivregress y (d1 = e), controls(i.h x*)",
            481,
            "the controls explain the prediction of d1 exactly",
        ),
        ("", "popoisson y d1, controls(x*)", 459, "greater than or equal to zero"),
    ],
)
def test_errors_say_what_happened_and_where(stata, made, setup, command, code, message):
    error = stata.error(f"{setup}\n{command} rseed(1)")
    assert (error.code, message in error.message) == (code, True), error.message


def test_moment_equations_without_a_root():
    from stcmd.engines.families import LOGIT
    from stcmd.engines.inference.moments import Equations

    ones = np.ones((1, 4))
    assert Equations(LOGIT, ones[0], np.zeros(4), ones, ones, np.zeros(1)).solve() is None


def test_a_redundant_variable_of_interest_is_omitted(stata, made):
    stata("xporegress y d1, controls(x*) rseed(1)")
    alone = stata.value("_b[d1]")
    stata("generate double twice = 2 * d1\ngenerate double sum = x1 + x2")
    shown = stata("xporegress y d1 twice sum, controls(x*) rseed(1)")
    assert "note: twice omitted because of collinearity." in shown
    assert "note: sum omitted because the controls explain it exactly." in shown
    assert (stata.value("_b[d1]"), stata.value("_b[twice]")) == (pytest.approx(alone), 0)


def test_notes_name_the_variable_and_the_folds(stata, made):
    stata("generate sure = yb & g < 6\ngenerate lone = _n == 3")
    shown = flat(stata("xpologit yb d1, controls((sure lone) x*) xfolds(3) rseed(1)"))
    assert "yb is predicted perfectly for some observations by sure (folds 1, 2, 3)" in shown
    assert "do not vary in a training sample: lone (fold " in shown


@pytest.mark.parametrize("controls", ["(new) x*", "i.h x*"])
def test_missingok_keeps_out_rows_that_the_model_has_no_column_for(stata, made, controls):
    stata(
        "replace x14 = . if _n > 300\ngenerate new = _n > 380\ngenerate h = cond(new, 3, mod(g, 3))"
    )
    stata(f"dsregress y d1, controls({controls}) missingok")
    assert stata.value("e(N)") == 380


@pytest.mark.parametrize("command", ["dspoisson", "popoisson"])
def test_a_poisson_outcome_in_small_units(stata, made, command):
    stata(f"{command} yc d1, controls(x*)")
    counts = stata.value("_b[d1]")
    stata(f"replace yc = yc / 1e6\n{command} yc d1, controls(x*)")
    assert stata.value("_b[d1]") == pytest.approx(counts, rel=1e-5)


@pytest.mark.parametrize("selection", ["plugin", "bic"])
def test_powers_of_a_year_give_the_result_of_centred_ones(stata, made, selection):
    command = f"pologit yb d1, controls((c.t##c.t##c.t) x*) selection({selection})"
    stata(f"generate t = g - 30\n{command}")
    centred = stata.value("_b[d1]")
    stata(f"replace t = t + 1990\n{command}")
    assert stata.value("_b[d1]") == pytest.approx(centred, rel=1e-4)


@pytest.mark.parametrize("option", ["selection(cv)", "sqrtlasso"])
def test_linear_lassos_cope_with_powers_of_a_year(stata, made, option):
    command = f"poregress y d1, controls((c.t##c.t) x*) rseed(1) {option}"
    stata(f"generate t = g / 2 - 15\nreplace d1 = d1 + t^2 / 50\n{command}")
    centred = stata.value("_b[d1]")
    stata(f"replace t = t + 2005\n{command}")
    assert stata.value("_b[d1]") == pytest.approx(centred, rel=1e-6)


def test_an_always_included_control_lost_to_rounding_is_named(stata, made):
    shown = stata("generate t = 2012 + mod(g, 9)\ndsregress y d1, controls((c.t##c.t##c.t) x*)")
    assert "omitted because of collinearity: c.t#c.t#c.t." in flat(shown)
