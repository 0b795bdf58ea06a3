import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm


@pytest.fixture
def frame(stata):
    rng = np.random.default_rng(3)
    a, b, x = rng.integers(1, 4, 90), rng.integers(0, 3, 90), rng.normal(5, 1, 90)
    columns = {"y": a * b / 3 + x + rng.normal(size=90), "a": a, "b": b, "x": x}
    stata.load(**columns, w=rng.integers(1, 4, 90))
    return pd.DataFrame(columns)


@pytest.mark.parametrize(
    ("terms", "formula", "kind"),
    [
        ("a##b", "C(a, Sum) * C(b, Sum)", 3),
        ("a b a#b c.x a#c.x", "C(a, Sum) * C(b, Sum) + C(a, Sum) * x", 3),
        ("a##b, sequential", "C(a) * C(b)", 1),
    ],
)
def test_sums_of_squares_agree_with_statsmodels(stata, frame, terms, formula, kind):
    stata(f"anova y {terms}")
    table = anova_lm(ols(f"y ~ {formula}", frame).fit(), typ=kind)
    theirs = table["sum_sq"].drop(["Intercept", "Residual"], errors="ignore").tolist()
    assert [stata.value(f"e(ss_{i + 1})") for i in range(len(theirs))] == pytest.approx(theirs)


def test_frequencies_are_copies_and_terms_can_be_tested(stata, frame):
    stata("anova y a / a#b b [fweight=w]")
    f = stata.value("e(F_1)")
    stata("expand w\nanova y a##b\ntest a / a#b")
    assert stata.value("r(F)") == pytest.approx(f)


def test_digits_survive_a_large_constant(stata):
    """The design of NIST's SmLs sets, in steps that binary holds exactly."""
    means = np.array([4, 3, 5, 3, 5, 3, 5, 3, 5])
    y = 2.0**40 + (means[:, None] + np.r_[0, np.tile([-1, 1], 1000)]) / 8
    stata.load(y=y.ravel(), g=np.arange(9).repeat(2001))
    stata("anova y g")
    assert [stata.value("e(F)"), stata.value("e(F_1)")] == pytest.approx([2001] * 2, rel=1e-12)


def test_a_perfect_fit_has_no_f_made_of_rounding(stata, frame):
    stata("generate double z = .1 * a\nanova z a##b")
    assert stata.value("e(rss) == 0 & e(ss_2) == 0 & missing(e(F_1))")


def test_games_howell_leaves_out_only_undefined_pairs(stata, frame):
    stata("oneway y a, gameshowell")
    theirs = stats.tukey_hsd(*(own for _, own in frame.groupby("a").y), equal_var=False).pvalue
    assert stata.matrix("r(p_gameshowell)")[2, :2] == pytest.approx(theirs[2, :2], abs=1e-7)
    stata("replace a = 9 in 1\noneway y a, gameshowell")
    p = stata.matrix("r(p_gameshowell)")
    assert np.isnan(p[3]).all()
    assert np.isfinite(p[2, :2]).all()
