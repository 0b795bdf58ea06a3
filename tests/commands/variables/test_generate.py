import numpy as np
import pytest


@pytest.fixture
def stata(stata):
    stata.load(x=[1, 2, np.nan], s=["a", "long", ""])
    return stata


def test_type_label_and_place(stata):
    assert stata("generate byte b:yesno = x * 60, before(s)") == "(2 missing values generated)\n"
    variable = stata.workspace.data["b"]
    assert (variable.storage, variable.value_label) == ("byte", "yesno")
    assert stata.workspace.data.names == ["x", "b", "s"]


def test_silent_losses_get_a_note(stata):
    stata("generate str2 short = s")
    assert stata.column("short").tolist() == ["a", "lo", ""]
    assert "cut" in stata.hints
    stata("generate id = 123456789 + x")
    assert "generate double" in stata.hints
    stata("generate large = x * 1e6")
    assert not stata.hints


@pytest.mark.parametrize(
    ("command", "printed"),
    [
        ("replace b = 1", "(2 real changes made)"),
        ("replace b = .a in 1", "(1 real change made, 1 to missing)"),
        ("replace b = 500 if b == 2", "variable b was byte now int\n(1 real change made)"),
        ("replace b = b / 2", "variable b was byte now float\n(2 real changes made)"),
        ("replace b = b * 60, nopromote", "(2 real changes made, 1 to missing)"),
        ("replace b = b + .5, nopromote", "(0 real changes made)"),
        ('replace s = s + "er" in 2', "variable s was str4 now str6\n(1 real change made)"),
        ('replace s = s + "er" in 2, nopromote', "(0 real changes made)"),
        ("replace b = b[_n-1] if 0", "(0 real changes made)"),
    ],
)
def test_replace_reports(stata, command, printed):
    stata("generate byte b = x")
    assert stata(command) == printed + "\n"


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("generate x = 1", 110),
        ("generate int y = s", 109),
        ("generate str5 y = x", 109),
        ("generate y = x if s", 109),
        ("generate y = 1, before(x) after(s)", 198),
        ("replace x = s[_n-1] if x[_n-1] > 0", 109),
        ("replace x = L.x", 111),
    ],
)
def test_refusals(stata, command, code):
    assert stata.error(command).code == code
    assert stata.workspace.data.names == ["x", "s"]


def test_no_observations(stata):
    stata("drop in 1/3")
    stata("generate y = sum(x[_n-1]) + rnormal() * runiform()\ngenerate t = upper(s[1])")
    assert stata("bysort x: replace y = y[_n-1] + sum(x) + _N") == "(0 real changes made)\n"
    assert stata.workspace.data["t"].is_string


def test_if_may_touch_the_number_before_it(stata):
    stata.load(x=[1, 2, 3], q1if=[7, 8, 9])
    stata("generate y=-1if x==1\nreplace y=q1if if x==2\nreplace x=.if(x==3)")
    assert stata.column("y")[:2].tolist() == [-1, 8]
    assert stata.value("missing(x[3])") == 1
