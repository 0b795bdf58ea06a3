import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.contingency_tables import Table2x2


@pytest.fixture
def x(stata):
    stata("sysuse auto")
    return np.array([stata.column(name) for name in ("mpg", "weight", "turn")])


def test_pca_and_its_scores(stata, x):
    stata("pca mpg weight turn\npredict double (a b)")
    left, values, _ = np.linalg.svd(stats.zscore(x, axis=1, ddof=1).T, full_matrices=False)
    assert stata.matrix("e(Ev)")[0] == pytest.approx(values**2 / 73)
    assert np.abs(stata.column("b")) == pytest.approx(np.abs(left[:, 1] * values[1]))
    assert (stata.matrix("e(L)").sum(axis=0) > 0).all()


def test_ameans_and_pcorr(stata, x):
    stata("ameans mpg")
    assert stata.value("r(mean_g)") == pytest.approx(stats.gmean(x[0]))
    assert stata.value("r(mean_h)") == pytest.approx(stats.hmean(x[0]))
    stata("pcorr mpg weight turn")
    precision = np.linalg.inv(np.corrcoef(x))
    expected = -precision[0, 1:] / np.sqrt(precision[0, 0] * precision.diagonal()[1:])
    assert stata.matrix("r(p_corr)")[:, 0] == pytest.approx(expected)


def test_xttab_and_xttrans(stata):
    stata.load(i=[1, 1, 1, 2, 2], t=[1, 2, 3, 1, 2], y=[0, 1, 1, 1, 1])
    stata("iis i\ntis t\nxttab y")
    assert stata.matrix("r(results)")[1] == pytest.approx([4, 80, 2, 100, 250 / 3])
    assert "0.00 100.00 100.00" in " ".join(stata("xttrans y").split())


def test_alpha_reverses_what_runs_the_other_way(stata, x):
    stata("alpha mpg weight turn, item generate(scale)")
    x[0] *= -1
    expected = 1.5 * (1 - x.var(axis=1).sum() / x.sum(axis=0).var())
    assert stata.value("r(alpha)") == pytest.approx(expected)
    assert stata.column("scale") == pytest.approx(x.mean(axis=0))


def test_bitest(stata, x):
    stata("bitest foreign == .5")
    assert stata.value("r(p)") == pytest.approx(stata.value("2 * binomial(74, 22, .5)"))
    stata("bitesti 3 3 .5")
    assert stata.value("r(p_u)") == pytest.approx(1 / 8)


def test_two_by_two_tables(stata):
    table = Table2x2([[7, 9], [12, 2]])
    stata("csi 7 12 9 2, or woolf")
    assert [stata.value(f"r({end}_rr)") for end in ("lb", "ub")] == pytest.approx(
        table.riskratio_confint()
    )
    assert [stata.value(f"r({end}_or)") for end in ("lb", "ub")] == pytest.approx(
        table.oddsratio_confint()
    )
    stata.load(case=[1, 1, 0, 0], exposed=[1, 0, 1, 0], n=[7, 12, 9, 2])
    stata("cc case exposed [fweight = n]")
    assert stata.value("r(or)") == pytest.approx(14 / 108)
    assert stats.nchypergeom_fisher.cdf(7, 30, 19, 16, stata.value("r(ub_or)")) == pytest.approx(
        0.025
    )
    stata("cci 10 10 10 10, cornfield")
    shift = np.sqrt(100 * 1.959964**2 / (40 + 1.959964**2))
    assert stata.value("r(ub_or)") == pytest.approx(((10 + shift) / (10 - shift)) ** 2)
