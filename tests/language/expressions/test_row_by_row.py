import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from stcmd.engines.randomness.random_draws import NORMAL, UNIFORM, draws_in_order
from stcmd.engines.randomness.random_stream import RandomStream

SETUP = """
set obs 40
set seed 3
generate t = _n
generate g = ceil(_n / 7)
generate y = rnormal() if runiform() > .1
generate {type} x = int(10 * runiform()) if runiform() > .3
generate s = char(97 + mod(_n, 5)) if mod(_n, 3)
tsset t
matrix A = (1, 2 \\ 3, 4)
"""


@pytest.mark.parametrize("storage", ["byte", "float", "double"])
@pytest.mark.parametrize(
    ("assignment", "condition"),
    [
        ("x = x[_n-1] * .9 + y", "_n > 1 & y < ."),
        ("x = x[_n-1]", "missing(x)"),
        ("x = cond(x[_n-1] < ., x[_n-1] / 3, 1) - -x[1]^2", "1"),
        ("x = max(x[_n-1], x[_n+1], 0) + 100", "1"),
        ("x = x[x[_n-1] + 1] + A[1 + (x[_n-1] > 3), 1]", "1"),
        ("x = 7", "x[_n-1] > 4"),
        ("x = .5 * L.x + rnormal() + runiform()", "t > 1 & L.x < ."),
        ("x = min(x[_n-1], 3) * rnormal() + runiformint(1, 5)", "t > 1"),
        ("x = rnormal(min(x[_n-1], 1), 2) + runiform()", "1"),
        ("x = min(D.x, 2) + normal(min(L2.x, 0))", "1"),
        ("x = rnormal()", "runiform() < .5"),
        ("s = s[_n-1] + s", "g > 2"),
        ('s = regexs(1) + "b"', 'regexm(s[_n-1], "([a-c])")'),
    ],
)
def test_replace_equals_one_row_at_a_time(new_stata, storage, assignment, condition):
    whole, single = new_stata(), new_stata()
    whole(SETUP.format(type=storage) + f"replace {assignment} if {condition}")
    single(SETUP.format(type=storage))
    for row in range(1, 41):
        single(f"replace {assignment} if {condition} in {row}")
    name = assignment[0]
    assert_array_equal(whole.column(name), single.column(name))
    assert whole.workspace.data[name].storage == single.workspace.data[name].storage
    assert whole.value("runiform()") == single.value("runiform()")


def test_carrying_forward_within_groups_agrees_with_pandas(stata):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"g": np.sort(rng.integers(0, 30, 300)), "x": rng.normal(size=300)})
    frame.loc[rng.random(300) < 0.5, "x"] = np.nan
    stata.load(g=frame.g, x=frame.x)
    stata("bysort g: replace x = x[_n-1] if missing(x)")
    assert_array_equal(stata.column("x"), frame.groupby("g").x.ffill())


def test_a_running_sum_sees_replaced_rows(stata):
    stata.load(x=[1, 1, 1, 1])
    stata("replace x = 1 + sum(x[_n-1])")
    assert stata.column("x").tolist() == [1, 2, 4, 8]


def test_lags_of_the_target_need_time_order(stata):
    stata.load(t=[1, 2, 3], x=[3, 2, 1])
    stata("tsset t\nsort x")
    assert stata.error("replace x = L.x").code == 5


@pytest.mark.parametrize(
    "expression",
    [
        "runiform() - runiform(2, 3)",
        "rnormal() * runiform() + runiformint(0, t)",
        "rnormal(rnormal(), y) + runiform()",
        "rnormal(0, rnormal()) + runiformint(0, runiformint(0, 9))",
    ],
)
def test_several_draws_go_row_by_row(new_stata, expression):
    whole, single = new_stata(), new_stata()
    whole(SETUP.format(type="") + f"generate double z = {expression}")
    single(SETUP.format(type="") + "generate double z = .")
    for row in range(1, 41):
        single(f"replace z = {expression} in {row}")
    assert_array_equal(whole.column("z"), single.column("z"))
    assert whole.value("runiform()") == single.value("runiform()")


def test_compiled_draws_equal_plain_ones():
    codes = np.resize([NORMAL, 100, UNIFORM, 0, NORMAL, 2**40], 210_000)
    fast, slow = RandomStream(5), RandomStream(5)
    pieces = [draws_in_order(slow, piece) for piece in np.split(codes, 700)]
    np.testing.assert_allclose(draws_in_order(fast, codes), np.concatenate(pieces), rtol=1e-15)
    assert fast.state == slow.state
