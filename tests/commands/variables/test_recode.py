import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal


@pytest.fixture
def small(stata):
    stata.load(x=[1, 2, 3, 9, nan])
    stata("compress")
    return stata


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("recode x (1=2) (2=1)", [2, 1, 3, 9, nan]),
        ("recode x 1 2=0 3/max=1000", [0, 0, 1000, 1000, nan]),
        ("recode x (min / 2 = .) (missing = -1)", [nan, nan, 3, 9, -1]),
        ("recode x (1/3=1) (2=5) (else=0)", [1, 1, 1, 0, 0]),
        ("recode x (9=min) (nonmissing=.5)", [0.5, 0.5, 0.5, 1, nan]),
        ("recode x (*=0) in 1/2", [0, 0, 3, 9, nan]),
        ("mvdecode x, mv(2/3)", [1, nan, nan, 9, nan]),
        ("mvdecode x, mv(1=.a \\ 2=.b)\nmvencode x, mv(.a=-1 \\ else=500)", [-1, 500, 3, 9, 500]),
    ],
)
def test_in_place(small, text, expected):
    small(text)
    assert_array_equal(small.column("x"), expected)


def test_generating_with_labels(small):
    shown = small('recode x (1 2 = 1 "Low") (3/max = 2 High) if x > 1, generate(y)')
    assert shown == "(3 differences between x and y)\n"
    assert_array_equal(small.column("y"), [nan, 1, 2, 2, nan])
    assert small.workspace.data.value_labels["y"] == {1: "Low", 2: "High"}
    small("recode x (1 2 = 0) if x > 1, prefix(new) copyrest")
    assert_array_equal(small.column("newx"), [1, 0, 3, 9, nan])


def test_a_fraction_finds_its_float(small):
    small("generate f = x / 10\nrecode f (.1 = 7)")
    assert small.value("f[1]") == 7


@pytest.mark.parametrize("text", ["x", "x (1)", "x (a=1)", 'x (1=2 "b")', "x (1=2), gen(a b)"])
def test_bad_rules(small, text):
    assert small.error(f"recode {text}").code == 198


def test_quantiles(small):
    small("xtile half = x\nxtile third = x, nq(3)\nxtile weighted = x [fw=x]")
    assert_array_equal(small.column("half"), [1, 1, 2, 2, nan])
    assert_array_equal(small.column("third"), [1, 1, 2, 3, nan])
    assert_array_equal(small.column("weighted"), [1, 1, 1, 1, nan])
    small("pctile cut = x, nq(4)\nxtile by_cut = x, cutpoints(cut)\n_pctile x, p(30) altdef")
    assert_array_equal(small.column("cut"), [1.5, 2.5, 6, nan, nan])
    assert_array_equal(small.column("by_cut"), np.r_[1:5, nan])
    assert_allclose(small.value("r(r1)"), 1.5)
