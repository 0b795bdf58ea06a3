import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.stattools import acf, adfuller, pacf

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


@pytest.fixture
def y(stata):
    values = np.random.default_rng(1).normal(size=80).cumsum()
    stata.load(y=values[::-1], t=np.arange(80)[::-1])
    stata("tsset t")
    return values


def test_correlogram(stata, y):
    stata("corrgram y, lags(4)")
    assert stata.matrix("r(AC)")[0] == pytest.approx(acf(y, nlags=4)[1:])
    assert stata.matrix("r(PAC)")[0] == pytest.approx(pacf(y, 4, "ols")[1:])
    stata("wntestq y, lags(4)")
    assert stata.value("r(stat)") == pytest.approx(acorr_ljungbox(y, 4).lb_stat[4])


@pytest.mark.parametrize(("option", "terms"), [("", "c"), ("trend", "ct"), ("noconstant", "n")])
def test_dfuller(stata, y, option, terms):
    stata(f"dfuller y, lags(2) {option} regress")
    statistic, p, _, count, limits = adfuller(y, 2, terms, autolag=None)
    assert (stata.value("r(Zt)"), stata.value("r(N)")) == pytest.approx((statistic, count))
    assert stata.value("r(cv_5)") == pytest.approx(limits["5%"], abs=0.02)
    assert terms == "n" or stata.value("r(p)") == pytest.approx(p)


def test_tests_of_a_regression_s_errors(stata, y):
    errors = sm.OLS(y, sm.add_constant(np.arange(80))).fit().resid
    stata("regress y t\nestat archlm, lags(2)")
    assert stata.matrix("r(arch)").item() == pytest.approx(het_arch(errors, 2)[0])
    stata("estat durbinalt")
    wider = sm.OLS(errors, sm.add_constant(np.c_[np.arange(80), np.append(0, errors[:-1])])).fit()
    assert stata.matrix("r(chi2)").item() == pytest.approx(wider.tvalues[-1] ** 2)


def test_moving_average_skips_gaps(stata):
    stata.load(y=[1, 2, 4, 8], t=[1, 2, 3, 5])
    stata("tsset t\ntssmooth ma s = y, window(1 1 1)")
    assert stata.column("s") == pytest.approx([1.5, 7 / 3, 3, 8])
