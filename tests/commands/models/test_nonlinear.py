import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_nlcom_of_a_ratio_in_any_units(stata, frame, estimated, unit):
    stata(f"replace x = x * {unit}\nregress y x d")
    b, variance = estimated()
    stata("nlcom ratio: _b[x] / _b[d]")
    gradient = np.array([1 / b[1], -b[0] / b[1] ** 2, 0])
    assert stata.matrix("r(V)")[0, 0] == pytest.approx(gradient @ variance @ gradient, rel=1e-8)
    assert stata.value("e(cmd)") == "regress"


def test_testnl_of_a_linear_hypothesis_is_test(stata, frame):
    stata("logit hit x d\ntest x = -d")
    chi2 = stata.value("r(chi2)")
    stata("testnl _b[x] = -_b[d]")
    assert stata.value("r(chi2)") == pytest.approx(chi2, rel=1e-8)


def test_predictnl_of_the_index_gives_stdp(stata, frame):
    stata("logit hit x i.level\npredict double s, stdp\npredictnl double i = xb(), se(own)")
    assert_allclose(stata.column("own"), stata.column("s"), rtol=1e-8)


@pytest.mark.parametrize("method", ["bonferroni", "holm", "sidak"])
def test_mtest(stata, frame, method):
    stata(f"regress y x d z1 z2\ntest x d z1 z2, mtest({method})")
    table = stata.matrix("r(mtest)")
    assert_allclose(table[:, 3], multipletests(table[:, 2], method=method)[1])


def test_reported_values_and_omitted_terms(stata, frame):
    stata("regress y x o.d i.level 3o.level")
    table = stata.matrix("r(table)")
    found = [stata.value(f"_r_{name}[x]") for name in ("b", "se", "z", "p", "lb", "ub", "df")]
    assert_allclose(found, table[:7, 0])
    stata("predict double fitted\nmatrix b = e(b)\nmatrix score double scored = b")
    assert_allclose(stata.column("scored"), stata.column("fitted"))
    stata("regress y x 2.level")
    assert stata.value("_b[x]") == pytest.approx(table[0, 0])


def test_coefplot_draws_the_intervals(stata, frame):
    stata("logit hit x d, or level(90)")
    table = stata.matrix("r(table)")
    stata("coefplot, eform drop(_cons) levels(90)")
    spikes, points = stata.workspace.graphs.find("Graph").layers
    assert_allclose([points.y, spikes.y, spikes.y2], table[[0, 4, 5], :2])
