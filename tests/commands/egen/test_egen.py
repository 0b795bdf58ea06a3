from pathlib import Path

import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from stcmd.commands.egen.egen import FUNCTIONS
from stcmd.ui.cli import main


@pytest.fixture
def small(stata):
    stata.load(x=[1, 2, 2, 9, nan], y=[1, 0, 2, 1, 1], s=["a b c", "d", "", "e f", "d"])
    return stata


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cut(x), at(0 2 9)", [0, 2, 2, nan, nan]),
        ("cut(x), group(2)", [0, 1, 1, 1, nan]),
        ("seq(), from(3) to(2) block(2)", [3, 3, 2, 2, 3]),
        ("fill(10 20)", [10, 20, 30, 40, 50]),
        ("fill(1 1 2 2)", [1, 1, 2, 2, 3]),
        ("anycount(x y) in 1/4, values(1/2)", [2, 1, 2, 1, 0]),
        ("anymatch(x y), v(9 0)", [0, 1, 0, 1, 0]),
        ("anyvalue(x), v(2)", [nan, 2, 2, nan, nan]),
        ("diff(x y)", [0, 1, 0, 1, 1]),
        ("count(s)", [4] * 5),
        ("sum(x > 1 & x < .)", [3] * 5),
        ("pc(y)", [20, 0, 40, 20, 20]),
        ("max(x), missing", [nan] * 5),
        ("tag(y) if x > 1", [0, 1, 1, 1, 0]),
        ("mode(x) if x != 2", [nan] * 5),
        ("mode(s)", ["d"] * 5),
        ('concat(x s), punct("-")', ["1-a b c", "2-d", "2-", "9-e f", ".-d"]),
        ("ends(s), tail", ["b c", "", "", "f", ""]),
        ("ends(s), last", ["c", "d", "", "f", "d"]),
    ],
)
def test_values(small, text, expected):
    small(f"egen new = {text}")
    assert_array_equal(small.column("new"), expected)


def test_skewness_and_kurtosis(small):
    small("egen double a = skew(x)\negen double b = kurt(x)")
    x = [1, 2, 2, 9]
    assert_allclose([small.value("a"), small.value("b")], [stats.skew(x), stats.kurtosis(x) + 3])


def test_equal_values_have_no_spread(stata):
    stata.load(x=[0.1] * 3)
    stata("egen double sd = sd(x)\negen z = std(x)")
    assert stata.value("sd == 0 & z == .") == 1


def test_group_labels(stata):
    stata("sysuse auto\negen cell = group(foreign rep78), label")
    assert "           6 Foreign 3\n" in stata("label list cell")


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"fill", "cut"}))
@pytest.mark.parametrize("setup", ["", "drop if 1"])
def test_no_selected_rows(small, name, setup):
    argument = {"seq": "", "ends": "s", "diff": "x y"}.get(name, "x")
    small(f"{setup}\negen new = {name}({argument}) if 0" + ", values(1)" * name.startswith("any"))
    assert small("count if !missing(new)") in ("  0\n", "  5\n" * (name[:3] in ("any", "tag")))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("egen x = mean(y)", 110),
        ("egen new = mean(s)", 109),
        ("egen new = mean(x) + 1", 198),
        ("egen new = mean(x), p(5)", 198),
        ("egen new = rowmean(x y), by(s)", 198),
        ("bysort y: egen new = group(x)", 190),
        ("egen new = log(x)", 133),
    ],
)
def test_refusals(small, text, code):
    assert small.error(text).code == code


def test_check_finds_unknown_functions_and_options(stata, capsys):
    lines = [
        "egen a = meen(x)",
        "egen b = mean(x), field",
        "egen c = rank(x), f",
        "egen d = `f'(x)",
    ]
    Path("a.do").write_text("\n".join(lines))
    assert main(["--check", "a.do"]) == 1
    shown = capsys.readouterr().out
    assert "unknown egen function meen()" in shown
    assert "option field not allowed" in shown
    assert "a.do:3" not in shown
    assert "a.do:4" not in shown


def test_the_by_option_counts_rows_within_groups_as_the_prefix_does(stata):
    stata.load(g=[2, 1, 2, 1, 2], x=[5, 5, 5, 6, 7])
    stata("egen spells = total(x != x[_n-1]), by(g)\negen size = mean(_N) if x > 5, by(g)")
    stata("egen last = max(cond(x == 5, _n, .)), by(g)")
    assert stata.column("g").tolist() == [2, 1, 2, 1, 2]
    assert stata.column("spells").tolist() == [2] * 5
    assert stata.column("size")[3:].tolist() == [2, 3]
    assert stata.column("last").tolist() == [2, 1, 2, 1, 2]
