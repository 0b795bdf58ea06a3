import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests import plain_lasso as plain


def assert_estimates(stata, expected, tolerance=1e-9):
    assert_allclose(stata.matrix("e(b)")[0], expected[0], rtol=tolerance)
    assert_allclose(stata.matrix("e(V)"), expected[1], rtol=tolerance)


def test_xporegress_agrees_with_the_plain_version(stata, made):
    stata("xporegress y d1 d2, controls((x1 x2) x3-x14) xfolds(4) rseed(3)")
    folds = plain.crossfit_folds(3, made.n, 4)
    assert_estimates(stata, plain.xporegress(made.y, made.d, made.x, folds, always=2))


def test_xpoivregress_agrees_with_the_plain_version(stata, made):
    stata("xpoivregress y f (d1 d2 = z*), controls(x*) xfolds(3) rseed(4)")
    folds = plain.crossfit_folds(4, made.n, 3)
    assert_estimates(stata, plain.xpoivregress(made.y, made.d, made.f, made.x, made.z, folds))


def test_xpologit_agrees_with_the_plain_version(stata, made):
    stata("xpologit yb d1 f, controls(x*) xfolds(3) rseed(5)")
    d = np.column_stack([made.d[:, 0], made.f])
    expected = plain.xpologit(made.yb, d, made.x, plain.crossfit_folds(5, made.n, 3))
    assert_estimates(stata, expected, 1e-5)  # Stata's logit stops a little short of the optimum


def test_resamples_average_successive_splits(stata, made):
    stata("set seed 8")
    runs = []
    for _ in range(2):
        stata("xporegress y d1, controls(x*)")
        runs.append((stata.value("_b[d1]"), stata.value("_se[d1]^2")))
    stata("xporegress y d1, controls(x*) resample(2) rseed(8)")
    b, v = np.array(runs).T
    assert_estimates(stata, ([b.mean()], [[v.mean() + b.var()]]))


def test_returns_to_schooling(stata):
    z, x = "motheduc fatheduc huseduc", "exper age husage kidslt6 kidsge6 city"
    stata("sysuse mroz")
    shown = stata(
        f"xpoivregress lwage (educ = c.({z})##c.({z})), controls(c.({x})##c.({x})) rseed(12345)"
    )
    assert "        educ |   .0727853   .0221045     3.29   0.001     .0294612    .1161094" in shown


def test_xpologit_recovers_the_true_effects_of_the_sample(stata):
    stata("sysuse synthetic\nxpologit y d1 i.d2, controls(x1-x100) rseed(1)")
    for name, truth in {"d1": 0.5, "2.d2": 0.4, "3.d2": 0.8}.items():
        assert abs(stata.value(f"_b[{name}]") - truth) < 2 * stata.value(f"_se[{name}]")


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("xporegress y d1", 198),
        ("xporegress y, controls(x*)", 198),
        ("xporegress y d1, controls(d1 x*)", 198),
        ("xporegress y d1, controls(x*) resample(0)", 198),
        ("xpologit y d1, controls(x*)", 2000),
        ("xporegress y d1 in 1/5, controls(x*)", 2001),
        ("xpologit", 301),
    ],
)
def test_refusals(stata, made, command, code):
    assert stata.error(command).code == code
