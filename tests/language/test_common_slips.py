"""Loose spellings that Stata takes, and its answers to the commonest mistakes."""

import re

import pytest
from numpy.testing import assert_allclose


@pytest.mark.parametrize(
    ("text", "value"), [("2*3**2", 18), ("3 > = 3", 1), ("3 < = 2", 0), ("1 ! = 1", 0)]
)
def test_loose_operators(stata, text, value):
    assert stata.value(text) == value


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("summarize x if x = 1", 101, "=exp not allowed"),
        ("count if x > 0 & x=1", 101, "=exp not allowed"),
        ("keep if x=1", 198, "invalid syntax"),
        ("generate y == 1", 198, "== invalid name"),
        ("list in 0", 198, "'0' invalid observation number"),
        ("fralias a b", 199, "command fralias is not supported by stcmd"),
    ],
)
def test_mistakes(stata, line, code, message):
    stata.load(x=[1, 2])
    error = stata.error(line)
    assert (error.code, error.message) == (code, message)


def test_an_equals_sign_in_a_string_is_no_mistake(stata):
    stata.load(s=["a=b", "c"])
    assert stata('count if s == "a=b" | s == `"x="y""\'') == "  1\n"


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        (["$25,215.74", "3"], [25215.74, 3]),
        (["49.9%", "1 000"], [49.9, 1000]),
        (["1,5", "1.200,25"], [1.5, 1200.25]),
        (["1,200", "n/a"], [1200, float("nan")]),
    ],
)
def test_the_advice_for_a_string_keeps_its_numbers(stata, texts, numbers):
    stata.load(s=texts)
    stata(re.search("`(.*)`", advice(stata))[1])
    assert_allclose(stata.column("s"), numbers)


def advice(stata):
    return stata.workspace.data["s"].why_not_numeric()


def test_categories_are_never_sent_to_destring(stata):
    stata.load(s=["Y", "N"])
    assert "encode" in advice(stata)
    assert "destring" not in advice(stata)


def test_a_program_knows_its_prefix_and_its_callers_version(stata):
    stata.load(g=[1, 1])
    stata("program p, byable(recall, noheader)\nversion 17\ndi _by(), _caller()\nend")
    assert stata("version 15\nbysort g: p\np").splitlines() == ["1 15", "0 15"]


def test_counts_by_group_follow_without_a_gap(stata):
    stata.load(g=[1, 1, 2])
    rule = "-" * 79
    assert stata("bysort g: count") == f"\n{rule}\n-> g = 1\n  2\n{rule}\n-> g = 2\n  1\n"


def test_the_outer_rules_of_matlist_have_no_crossing(stata):
    rules = re.findall(r"^-.*", stata("matrix A = (1, 2)\nmatlist A, border(rows)"), re.M)
    assert ["+" in rule for rule in rules] == [False, True, False]
    assert len(set(map(len, rules))) == 1
