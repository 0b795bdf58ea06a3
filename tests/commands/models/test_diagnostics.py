import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.diagnostic import het_breuschpagan
from statsmodels.stats.outliers_influence import variance_inflation_factor

NAMES = ("mpg", "weight", "length")


@pytest.fixture
def fit(stata):
    stata("sysuse auto\nreg price mpg weight length")
    design = sm.add_constant(np.column_stack([stata.column(name) for name in NAMES]))
    return sm.OLS(stata.column("price"), design).fit()


def test_the_stored_command_line_spells_the_command_out(stata, fit):
    assert stata.value("e(cmdline)") == "regress price mpg weight length"


@pytest.mark.parametrize("options", ["", ", vce(robust)", " [aw=2]"])
def test_vif_agrees_with_statsmodels_and_puts_the_largest_first(stata, fit, options):
    stata(f"regress price mpg weight length{options}\nestat vif")
    wanted = sorted((variance_inflation_factor(fit.model.exog, j) for j in (1, 2, 3)), reverse=True)
    assert [stata.value(f"r(vif_{i})") for i in (1, 2, 3)] == pytest.approx(wanted)
    assert stata.value("r(name_3)") == "mpg"


@pytest.mark.parametrize(
    ("typed", "statistic", "koenker", "place"),
    [(", rhs", "chi2", False, 0), (", rhs iid", "chi2", True, 0), ("mpg, rhs fstat", "F", True, 2)],
)
def test_hettest_agrees_with_statsmodels(stata, fit, typed, statistic, koenker, place):
    stata(f"estat hettest {typed}")
    wanted = het_breuschpagan(fit.resid, fit.model.exog, koenker)[place : place + 2]
    assert (stata.value(f"r({statistic})"), stata.value("r(p)")) == pytest.approx(wanted)


def test_hettest_uses_the_fitted_values_by_default(stata, fit):
    assert "Variable: Fitted values of price" in stata("hettest")
    wanted = het_breuschpagan(fit.resid, sm.add_constant(fit.fittedvalues), False)[0]
    assert stata.value("r(chi2)") == pytest.approx(wanted)


def test_lrtest_agrees_with_statsmodels(stata, fit):
    text = stata("estimates store full\nquietly regress price mpg\nlrtest full")
    assert "Assumption: . nested within full" in text
    wanted = fit.compare_lr_test(sm.OLS(fit.model.endog, fit.model.exog[:, :2]).fit())
    assert [stata.value(f"r({name})") for name in ("chi2", "p", "df")] == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("commands", "code"),
    [
        ("replace price = 1 in 1\nestat hettest", 459),
        ("estat hettest rep78", 416),
        ("regress price mpg, noconstant\nestat vif", 301),
        ("logit foreign mpg\nestat vif", 321),
        ("estimates store a\nregress price rep78\nlrtest a", 498),
        ("estimates store a\nregress price mpg, robust\nlrtest a", 498),
        ("estimates store a\nregress turn mpg\nlrtest a", 498),
    ],
)
def test_a_test_that_would_mislead_is_refused(stata, fit, commands, code):
    assert stata.error(commands).code == code


def test_hettest_does_not_depend_on_the_scale_of_a_variable(stata, frame):
    stata("generate double tiny = x * 1e-300\nregress y x\nestat hettest x")
    chi2 = stata.value("r(chi2)")
    stata("estat hettest tiny")
    assert stata.value("r(chi2)") == pytest.approx(chi2)
