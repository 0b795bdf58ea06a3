import pytest
from statsmodels.stats import power
from statsmodels.stats.proportion import power_proportions_2indep


@pytest.mark.parametrize(
    ("line", "theirs"),
    [
        ("onemean 1 2, sd(3) n(20) onesided", power.ttest_power(1 / 3, 20, 0.05, None, "larger")),
        ("twomeans 0 .5, n1(20) n2(40)", power.TTestIndPower().power(0.5, 20, 0.05, 2)),
        ("oneway, varmeans(.09) ngroups(3) n(60)", power.ftest_anova_power(0.3, 60, 0.05, 3)),
        ("twoproportions .3 .5, n(100)", power_proportions_2indep(0.2, 0.3, 50).power),
    ],
)
def test_power_agrees_with_statsmodels(stata, line, theirs):
    stata(f"power {line}")
    assert stata.value("r(power)") == pytest.approx(theirs, rel=1e-7)


@pytest.mark.parametrize("method", ["onemean", "twomeans", "twoproportions"])
def test_the_solved_effect_has_the_power_asked_for(stata, method):
    stata(f"power {method} .5, n(80) power(.9) direction(lower)")
    stata(f"power {method} .5, diff({stata.value('r(diff)')}) n(80)")
    assert stata.value("r(power) * sign(r(diff))") == pytest.approx(-0.9)


@pytest.mark.parametrize("line", ["onemean 1 1", "twomeans 0", "twomeans 0 1, n(2)", "oneway 1"])
def test_impossible_studies_are_refused(stata, line):
    assert stata.error(f"power {line}").code == 198
