import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from stcmd.commands.anova import groups as reading

SCALARS = ("N", "mss", "df_m", "rss", "df_r", "F", "chi2bart", "df_bart")


@pytest.fixture
def groups(stata):
    """Loads five groups of unequal spread, and gives each group's values."""
    rng = np.random.default_rng(1)
    g = rng.integers(0, 5, 200)
    y = rng.normal(size=200) * (1 + g) + g
    stata.load(y=y, g=g, w=rng.integers(1, 5, 200))
    return [y[g == level] for level in range(5)]


def results(stata):
    return [stata.value(f"r({name})") for name in SCALARS]


def test_f_and_bartlett_agree_with_scipy(stata, groups):
    stata("oneway y g")
    assert list(stata.workspace.r.scalars) == list(SCALARS)
    assert stata.matrix("r(ANOVA)")[0, 3:] == pytest.approx(stats.f_oneway(*groups), rel=1e-11)
    assert stata.value("r(chi2bart)") == pytest.approx(stats.bartlett(*groups).statistic, rel=1e-12)


def test_welch_agrees_with_scipy(stata, groups):
    assert "Welch's test of equal means: F(4, " in stata("oneway y g, welch")
    ours = stata.value("r(F_welch)"), stata.value("r(p_welch)")
    assert ours == pytest.approx(stats.f_oneway(*groups, equal_var=False), rel=1e-11)


def test_tukey_agrees_with_scipy(stata, groups):
    assert "(Tukey-Kramer)" in stata("oneway y g, tukey noanova")
    theirs, pairs = stats.tukey_hsd(*groups), np.tril_indices(5, -1)
    assert stata.matrix("r(diff)") == pytest.approx(theirs.statistic)
    assert stata.matrix("r(p_tukey)")[pairs] == pytest.approx(theirs.pvalue[pairs], abs=1e-9)


def test_with_two_groups_every_comparison_is_the_t_test(stata, groups):
    stata("oneway y g if g < 2, bonferroni scheffe sidak tukey")
    p = stats.ttest_ind(*groups[:2]).pvalue
    for method in ("bonferroni", "scheffe", "sidak", "tukey"):
        assert stata.matrix(f"r(p_{method})")[1, 0] == pytest.approx(p)


@pytest.mark.parametrize(
    ("method", "last_row"),
    [
        ("bonferroni", "0.036      0.146      1.000"),
        ("scheffe", "0.034      0.118      0.999"),
        ("sidak", "0.035      0.137      1.000"),
    ],
)
def test_comparisons_give_the_published_p_values(stata, method, last_row):
    assert last_row in stata(f"sysuse apple\noneway weight treatment, {method}")


def test_frequency_weights_repeat_rows(stata, groups):
    options = "tabulate noobs bonferroni tukey welch"
    weighted = stata(f"oneway y g [fw=w], {options}")
    copies = stata.column("w").astype(int)
    stata.load(**{name: stata.column(name).repeat(copies) for name in "yg"})
    assert stata(f"oneway y g, {options}") == weighted


def test_analytic_weights_give_the_f_of_weighted_least_squares(stata, groups):
    import statsmodels.api as sm

    assert stata("oneway y g [w=1000*w], t").startswith("(analytic weights assumed)")
    dummies = sm.add_constant(np.eye(5)[stata.column("g").astype(int), 1:])
    fit = sm.WLS(stata.column("y"), dummies, stata.column("w")).fit()
    assert stata.value("r(F)") == pytest.approx(fit.fvalue)
    assert stata.value("r(N)") == 200


@pytest.mark.parametrize(
    ("options", "headings"),
    [
        (", tabulate", "Mean Std. dev. Freq."),
        (", t nofreq", "Mean Std. dev."),
        (", t me st", "Mean Std. dev."),
        (", obs", "Obs"),
        ("[aw=w], t", "Mean Std. dev. Freq. Obs"),
        ("[aw=w], t nomeans noobs", "Std. dev. Freq."),
    ],
)
def test_columns_of_the_summary(stata, groups, options, headings):
    lines = [line.split() for line in stata(f"oneway y g {options}").splitlines()]
    assert ["g", "|", *headings.split()] in lines


def test_tabulate_shares_the_summary(stata, groups):
    assert stata("oneway y g, tabulate noanova") == stata("tabulate g, summarize(y)")
    assert not stata.workspace.r.values


def test_string_factor_and_missing(stata):
    stata.load(y=[1, 2, 4, 7, 5, 9], s=["b", "b", "a", "a", "", ""], g=[2, 2, 1, 1, np.nan, np.nan])
    for option, count in (("", 4), ("missing", 6)):
        stata(f"oneway y s, {option}")
        by_string = results(stata)
        stata(f"oneway y g, {option}")
        assert by_string == pytest.approx(results(stata))
        assert by_string[0] == count


def test_labels_are_cut_and_can_be_turned_off(stata):
    stata('sysuse auto\nlabel define made 0 "Made in America" 1 "Imported"')
    stata("label values foreign made")
    shown = stata("oneway mpg foreign, t b")
    assert "  Made in A |" in shown
    assert "Col Mean |   Made in" in shown
    assert "Made" not in stata("oneway mpg foreign, t b nolabel")


def test_wide_comparisons_come_in_panels(stata):
    stata.load(y=np.arange(27.0) ** 1.5, g=np.arange(27) // 3)
    panels, whole = stata("oneway y g, b noa"), stata("oneway y g, b noa wrap")
    assert (panels.count("Col Mean"), whole.count("Col Mean")) == (2, 1)
    assert max(map(len, panels.splitlines())) <= 79
    assert sorted(w for w in panels.split() if "." in w) == sorted(
        w for w in whole.split() if "." in w
    )


def test_groups_without_variance(stata):
    stata.load(y=[0.1, 0.1, 0.1, 5, 1, 2, 3, 7], g=[1, 1, 1, 2, 3, 3, 4, 4])
    shown = stata("oneway y g, welch")
    assert "1 single-observation cells not used" in shown
    assert "1 multiple-observation cells not used" in shown
    assert stata.value("r(chi2bart)") == pytest.approx(stats.bartlett([1, 2.0], [3, 7.0]).statistic)
    assert stata.value("missing(r(F_welch))")
    assert "Bartlett" not in stata("oneway y g if g < 3, bonferroni tukey")
    assert stata.value("missing(r(F))")


def test_by_gives_each_groups_analysis(stata):
    shown = stata("sysuse auto\nbysort foreign: oneway mpg rep78")
    assert stata("oneway mpg rep78 if foreign") in shown


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("oneway mpg", 102),
        ("oneway make rep78", 109),
        ("oneway mpg rep78 if 0", 2000),
        ("oneway mpg rep78 [pw=weight]", 101),
        ("oneway mpg rep78 [fw=headroom]", 401),
    ],
)
def test_errors(stata, command, code):
    assert stata.error(f"sysuse auto\n{command}").code == code


@pytest.mark.parametrize(
    "rest", ["g", "g if w > 1", "g [aw=w]", "g [fw=w]", "fractions", "negatives", "g, missing"]
)
def test_compiled_sweep_agrees_with_numpy(stata, monkeypatch, rest):
    rng = np.random.default_rng(2)
    g = np.where(rng.random(30_000) < 0.01, np.nan, rng.integers(0, 9, 30_000) * 3)
    y = np.where(g == 6, 0.1, 1e9 + rng.normal(size=len(g)) * (1 + np.nan_to_num(g)))
    y[::97] = np.nan
    stata.load(y=y, g=g, w=rng.integers(0, 4, len(g)), fractions=g / 2, negatives=-g)
    stata(f"oneway y {rest}")
    plain = results(stata)
    monkeypatch.setattr(reading, "COMPILED_FROM_ROWS", 1)
    stata(f"oneway y {rest}")
    assert results(stata) == pytest.approx(plain, rel=1e-12)


@pytest.mark.parametrize("compiled_from", [1, 10**9])
def test_digits_survive_a_large_constant(stata, monkeypatch, compiled_from):
    """The design of NIST's SmLs sets, in steps that binary holds exactly."""
    monkeypatch.setattr(reading, "COMPILED_FROM_ROWS", compiled_from)
    means = np.array([4, 3, 5, 3, 5, 3, 5, 3, 5])
    y = 2.0**40 + (means[:, None] + np.r_[0, np.tile([-1, 1], 1000)]) / 8
    stata.load(y=y.ravel(), g=np.arange(9).repeat(2001))
    stata("oneway y g")
    assert stata.value("r(F)") == pytest.approx(2001, rel=1e-14)


def test_small_data_load_no_heavy_library():
    call = [sys.executable, "-X", "importtime", "-m", "stcmd", "-u", "apple"]
    run = subprocess.run([*call, "-c", "oneway weight treatment"], capture_output=True, text=True)
    assert "21.46" in run.stdout
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"numba", "pandas", "matplotlib", "scipy"}
