import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stcmd.data.factors import expand
from stcmd.data.variable import ALL_ROWS
from stcmd.language.parsing.varlists import parse_terms


@pytest.fixture
def panel(stata):
    """A shuffled panel with gaps and missing values, two years apart."""
    rng = np.random.default_rng(8)
    index = pd.MultiIndex.from_product([range(6), range(2000, 2030, 2)], names=["id", "year"])
    frame = pd.DataFrame(rng.normal(size=(90, 2)), index, ["x", "y"]).sample(75, random_state=1)
    frame.iloc[::11, 0] = np.nan
    stata.load(**frame.reset_index())
    stata("xtset id year, delta(2)")
    return frame.sort_index()


def lag(frame, periods):
    return frame.x.reindex([(i, year - 2 * periods) for i, year in frame.index]).to_numpy()


@pytest.mark.parametrize(
    ("operator", "weights"),
    [
        ("L", {1: 1}),
        ("f2", {-2: 1}),
        ("D", {0: 1, 1: -1}),
        ("D2", {0: 1, 1: -2, 2: 1}),
        ("S3", {0: 1, 3: -1}),
        ("L.D", {1: 1, 2: -1}),
        ("LF", {0: 1}),
    ],
)
def test_operators_agree_with_pandas(stata, panel, operator, weights):
    stata(f"generate double z = {operator}.x")
    assert_allclose(stata.column("z"), sum(w * lag(panel, k) for k, w in weights.items()))


def test_operators_in_a_variable_list(stata, panel):
    data = stata.workspace.data
    terms = parse_terms("l(0/2).x D.(x y) L(-1).y cL.x#c.y L1.D.x", data)
    names = [column.name for column in expand(terms, data, ALL_ROWS)]
    assert names == ["x", "L.x", "L2.x", "D.x", "D.y", "F.y", "cL.x#c.y", "LD.x"]
    assert stata.error("drop L.x").code == 101


def test_rows_lost_to_lags_leave_a_regression(stata, panel):
    stata("regress y L(1/2).x")
    table = np.column_stack([panel.y, lag(panel, 1), lag(panel, 2), np.ones(len(panel))])
    table = table[~np.isnan(table).any(axis=1)]
    assert stata.value("e(N)") == len(table)
    assert stata.value("_b[l1.x]") == pytest.approx(
        np.linalg.lstsq(table[:, 1:], table[:, 0])[0][0]
    )


def test_reports(stata, panel):
    assert stata("xtset").splitlines()[1:] == [
        "Panel variable: id (unbalanced)",
        " Time variable: year, 2000 to 2028, but with gaps",
        "         Delta: 2 units",
    ]
    stata.load(t=[3, 1, 2, 5])
    assert stata("tsset t, monthly").splitlines()[1:] == [
        "Time variable: t, 1960m2 to 1960m6, but with a gap",
        "        Delta: 1 month",
    ]
    assert stata("count if tin(1960m3, 1960m4)\ncount if twithin(1960m2, )").split() == ["2", "3"]
    assert stata.error("tsset, clear\ngenerate z = L.t").code == 111


@pytest.mark.parametrize(
    ("times", "command", "code"),
    [
        ([1, 1], "tsset t", 451),
        ([1, 1.5], "tsset t", 451),
        ([1, 2], "tsset t, delta(2)", 451),
        (["a", "b"], "tsset t", 109),
        ([1, 2], "tsset", 111),
        ([1, 2], "xtset", 459),
        ([1, 2], "tsset t\nreplace t = 1\ngenerate z = L.t", 451),
    ],
)
def test_refusals(stata, times, command, code):
    stata.load(t=times)
    assert stata.error(command).code == code


def test_a_lag_in_an_expression_may_have_its_count_in_parentheses(stata):
    stata.load(t=[1, 2, 3], x=[5, 6, 8])
    stata("tsset t\ngenerate back = L(2).x\ngenerate ahead = l(-1).x + F(0).x")
    assert (stata.value("back[3]"), stata.value("ahead[1]"), stata.value("F(2).x")) == (5, 11, 8)
