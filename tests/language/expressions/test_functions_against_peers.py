import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

RNG = np.random.default_rng(11)
COLUMNS = {
    "x": RNG.normal(size=60) * 2,
    "p": RNG.uniform(0.001, 0.999, 60),
    "a": RNG.uniform(0.5, 30, 60),
    "b": RNG.uniform(0.5, 30, 60),
    "k": RNG.integers(1, 10, 60),
}
x, p, a, b, k = COLUMNS.values()
EXPECTED = {
    "normal(x)": stats.norm.cdf(x),
    "normalden(x, a)": stats.norm.pdf(x, 0, a),
    "lnnormalden(x, b, a)": stats.norm.logpdf(x, b, a),
    "invnormal(p)": stats.norm.ppf(p),
    "binormal(0, 0, p)": 0.25 + np.arcsin(p) / (2 * np.pi),
    "binormal(x, 1, 0)": stats.norm.cdf(x) * stats.norm.cdf(1),
    "t(a, x)": stats.t.cdf(x, a),
    "ttail(a, x)": stats.t.sf(x, a),
    "tden(a, x)": stats.t.pdf(x, a),
    "invttail(a, p)": stats.t.isf(p, a),
    "nttail(a, p, x)": stats.nct.sf(x, a, p),
    "chi2(a, x)": stats.chi2.cdf(x, a),
    "chi2tail(a, b)": stats.chi2.sf(b, a),
    "chi2den(a, x)": stats.chi2.pdf(x, a),
    "invchi2(a, p)": stats.chi2.ppf(p, a),
    "invchi2tail(a, p)": stats.chi2.isf(p, a),
    "nchi2(a, k, b)": stats.ncx2.cdf(b, a, k),
    "F(a, b, x)": stats.f.cdf(x, a, b),
    "Ftail(a, b, x)": stats.f.sf(x, a, b),
    "Fden(a, b, x)": stats.f.pdf(x, a, b),
    "invF(a, b, p)": stats.f.ppf(p, a, b),
    "invFtail(a, b, p)": stats.f.isf(p, a, b),
    "nF(a, b, k, p)": stats.ncf.cdf(p, a, b, k),
    "betaden(a, b, p)": stats.beta.pdf(p, a, b),
    "ibetatail(a, b, p)": stats.beta.sf(p, a, b),
    "gammaden(a, b, 1, k + 2)": stats.gamma.pdf(k + 2, a, 1, b),
    "binomial(12, k, p)": stats.binom.cdf(k, 12, p),
    "binomialtail(12, k, p)": stats.binom.sf(k - 1, 12, p),
    "binomialp(12, k, p)": stats.binom.pmf(k, 12, p),
    "binomial(12, k, invbinomial(12, k, p))": p,
    "binomialtail(12, k, invbinomialtail(12, k, p))": p,
    "poisson(a, k)": stats.poisson.cdf(k, a),
    "poissontail(a, k)": stats.poisson.sf(k - 1, a),
    "poissonp(a, k)": stats.poisson.pmf(k, a),
    "poisson(invpoisson(k, p), k)": p,
    "poissontail(invpoissontail(k, p), k)": p,
    "hypergeometricp(30, 8, 12, k)": stats.hypergeom.pmf(k, 30, 8, 12),
    "nbinomial(a, k, p)": stats.nbinom.cdf(k, a, p),
    "nbinomialtail(a, k, p)": stats.nbinom.sf(k - 1, a, p),
    "nbinomialp(a, k, p)": stats.nbinom.pmf(k, a, p),
    "exponentialden(a, x)": stats.expon.pdf(x, scale=a),
    "weibull(p, b, x)": stats.weibull_min.cdf(x, p, scale=b),
    "logisticden(b, a, x)": stats.logistic.pdf(x, b, a),
    "invlogistic(a, p)": stats.logistic.ppf(p, 0, a),
}


@pytest.mark.parametrize("expression", EXPECTED)
def test_distributions_agree_with_scipy(stata, expression):
    stata.load(**COLUMNS)
    stata(f"generate double y = {expression}")
    assert_allclose(stata.column("y"), EXPECTED[expression], rtol=1e-9, atol=1e-15)


@pytest.mark.parametrize(
    ("expression", "law"),
    [
        ("rbinomial(10, .3)", stats.binom(10, 0.3)),
        ("rpoisson(4)", stats.poisson(4)),
        ("rchi2(3)", stats.chi2(3)),
        ("rt(5)", stats.t(5)),
        ("rbeta(2, 5)", stats.beta(2, 5)),
        ("rgamma(2, 3)", stats.gamma(2, scale=3)),
        ("rexponential(2)", stats.expon(scale=2)),
        ("rweibull(2, 3, 1)", stats.weibull_min(2, 1, 3)),
        ("rlogistic(2)", stats.logistic(0, 2)),
        ("rlogistic()", stats.logistic()),
        ("rlaplace(1, 2)", stats.laplace(1, 2)),
        ("rcauchy(1, 2)", stats.cauchy(1, 2)),
        ("rnbinomial(3, .4)", stats.nbinom(3, 0.4)),
        ("rhypergeometric(30, 8, 12)", stats.hypergeom(30, 8, 12)),
    ],
)
def test_draws_follow_their_law_and_the_seed(stata, expression, law):
    stata(f"set obs 20000\nset seed 1\ngen y = {expression}\nset seed 1\ngen again = {expression}")
    draws, points = stata.column("y"), law.ppf([0.1, 0.3, 0.5, 0.7, 0.9])
    assert_array_equal(draws, stata.column("again"))
    # Four standard errors of a share among 20,000.
    assert_allclose([(draws <= point).mean() for point in points], law.cdf(points), atol=0.015)


def test_dates_agree_with_pandas(stata):
    clock = np.random.default_rng(5).integers(-8e12, 9e12, 400) // 1000 * 1000
    moments = pd.Timestamp("1960-01-01") + pd.to_timedelta(clock, unit="ms")
    stata.load(c=clock, text=moments.strftime("%d %B %Y, %I:%M:%S %p").to_numpy(object))
    stata("generate long d = dofc(c)")
    expected = {
        "year(d)": moments.year,
        "quarter(d)": moments.quarter,
        "month(d)": moments.month,
        "day(d)": moments.day,
        "doy(d)": moments.day_of_year,
        "dow(d)": (moments.day_of_week + 1) % 7,
        "daysinmonth(d)": moments.days_in_month,
        "isleapyear(year(d))": moments.is_leap_year,
        "mofd(d)": (moments.year - 1960) * 12 + moments.month - 1,
        "hh(c) * 60 + mm(c)": moments.hour * 60 + moments.minute,
        "mdyhms(month(d), day(d), year(d), hh(c), mm(c), ss(c))": clock,
        'clock(text, "DMYhms")': clock,
        "cofC(Cofc(c))": clock,
    }
    for i, (expression, values) in enumerate(expected.items()):
        stata(f"generate double y{i} = {expression}")
        assert_array_equal(stata.column(f"y{i}"), values, expression)
    stata('generate shown = string(c, "%tcDayname_CCYY-NN-DD_JJJ_Mon_HH:MM:SS")')
    assert_array_equal(stata.column("shown"), moments.strftime("%A %Y-%m-%d %j %b %H:%M:%S"))
