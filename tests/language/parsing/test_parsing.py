import pytest

from stcmd.data.factors import expand
from stcmd.data.variable import ALL_ROWS
from stcmd.language.dofiles.reader import statements
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.varlists import parse_terms, parse_varlist


def test_every_part_of_a_command():
    parts = parse_arguments(
        'y (d = z*) if s == "a, b" in 1/5 [aw = w[1]] using a.dta, o(p(1), q) r'
    )
    assert (parts.main, parts.condition, parts.range) == ("y (d = z*)", 's == "a, b"', "1/5")
    assert (parts.weight, parts.using) == (("aw", "w[1]"), "a.dta")
    assert list(map(str, parts.options)) == ["o(p(1), q)", "r"]


def test_comments_and_continued_lines():
    lines = ["* note", "a /* x", "y */ b /// more", ' "c // d" // e', "f http://g"]
    assert [" ".join(s.text.split()) for s in statements(lines)] == [
        "",
        'a b "c // d"',
        "f http://g",
    ]


@pytest.mark.parametrize(
    ("typed", "names"),
    [("mpg-head", "mpg rep78 headroom"), ("t*", "trunk turn"), ("m?g di~t", "mpg displacement")],
)
def test_varlists(stata, typed, names):
    stata("sysuse auto")
    assert parse_varlist(typed, stata.workspace.data) == names.split()


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("i.a", "1b.a 2.a 3.a"),
        ("ib3.a", "1.a 2.a 3b.a"),
        ("ibn.b 2.a", "0.b 1.b 2.a"),
        ("c.(x a)##c.(x a)", "x a c.x#c.x c.x#c.a c.a#c.a"),
        ("b##c.x", "0b.b 1.b x 0b.b#co.x 1.b#c.x"),
        ("a#b", "1b.a#0b.b 1b.a#1.b 2.a#0b.b 2o.a#1o.b 3o.a#0b.b 3.a#1.b"),
    ],
)
def test_factor_terms(stata, typed, names):
    stata.load(a=[1, 2, 3, 1], b=[0, 0, 1, 1], x=[1.5, 2, 3, 4])
    data = stata.workspace.data
    assert [
        c.marked_name for c in expand(parse_terms(typed, data), data, ALL_ROWS)
    ] == names.split()


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        ("-2^2", "-4"),
        ("2^-1", ".5"),
        ("1/0", "."),
        (".a > .", "1"),
        ("!0 + 1", "2"),
        ('"a" + "b"', "ab"),
    ],
)
def test_expressions(stata, expression, shown):
    assert stata(f"display {expression}") == shown + "\n"


def test_a_failed_command_changes_nothing(stata):
    stata("sysuse auto")
    before = stata.column("price")
    assert stata.error('replace price = "a"').code == 109
    assert (stata.column("price") == before).all()
