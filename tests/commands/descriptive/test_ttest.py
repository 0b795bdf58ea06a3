import pytest
from scipy import stats


@pytest.mark.parametrize(
    ("rest", "theirs"),
    [
        ("z == -.2", lambda f: stats.ttest_1samp(f.z.dropna(), -0.2)),
        ("x = z", lambda f: stats.ttest_rel(f.x, f.z, nan_policy="omit")),
        ("x == z, unpaired", lambda f: stats.ttest_ind(f.x, f.z.dropna())),
        ("x, by(a)", lambda f: stats.ttest_ind(f.x[f.a == 0], f.x[f.a == 1])),
        (
            "x, by(a) unequal reverse",
            lambda f: stats.ttest_ind(f.x[f.a == 1], f.x[f.a == 0], equal_var=False),
        ),
    ],
)
def test_agrees_with_scipy(stata, frame, r, rest, theirs):
    stata(f"ttest {rest}")
    test = theirs(frame)
    assert r("t df_t p") == pytest.approx([test.statistic, test.df, test.pvalue])


def test_immediate_form_and_level(stata, r):
    shown = stata("ttesti 20 20 5 32 15 4, level(90)")
    assert "[90% conf. interval]" in shown
    assert r("t p") == pytest.approx(stats.ttest_ind_from_stats(20, 5, 20, 15, 4, 32))


@pytest.mark.parametrize(
    ("rest", "code"),
    [
        ("x", 100),
        ("x, by(b)", 420),
        ("x if a, by(a)", 420),
        ("x == 1, welch", 198),
        ("x == 1 if 0", 2000),
    ],
)
def test_errors(stata, frame, rest, code):
    assert stata.error(f"ttest {rest}").code == code


def test_welch_degrees_of_freedom(stata, r):
    stata("ttesti 4 0 2 9 1 6, welch")  # squared standard errors of 1 and 4
    assert r("df_t") == pytest.approx([5**2 / (1 / 5 + 16 / 10) - 2])
