from pathlib import Path

import pytest

from stcmd.language.dofiles.expansion import expand_macros

SETUP = """
local i 2
local x2 deep
local a a b c b
local b b d
local q `""one two" three"'
local later \\`i'
global g2 wide
global g whole
"""


@pytest.mark.parametrize(
    ("typed", "expanded"),
    [
        ("`x`i''", "deep"),
        ("$g`i' ${g}`i' ${g`i'}", "wide whole2 wide"),
        ("`=`i'^3' `=1/4'", "8 .25"),
        ("`i++' `i' `++i' `--i' `i--' `i'", "2 3 4 3 3 2"),
        ("`later' `macval(later)'", "2 `i'"),
        (r"\`i' \$g a\\`i'", r"`i' $g a\2"),
        ("it's $5 and `", "it's $5 and `"),
        ('`"`i\' "b""\'', '`"2 "b""\''),
        ("[`none'$none]", "[]"),
        ("$_i `c(N)' `r(none)' $S_level", "2 0  95"),
        ("`:word count `q''|`:word 1 of `q''|`:word 9 of `q''", "2|one two|"),
        ("`:list a | b'", "a b c b d"),
        ("`:list a & b'", "b"),
        ("`:list a - b'", "a c b"),
        ("`:list uniq a'|`:list dups a'|`:list sort a'", "a b c|b|a b b c"),
        ("`:list b in a' `:list a == a' `:list sizeof q'", "0 1 2"),
        ('`:list posof "c" in a\'', "3"),
        ('`:subinstr local a "b" "X"\'|`:subinstr local a "b" "", all word\'', "a X c b|a  c "),
        ("`:display %6.2f 2/3'", "  0.67"),
        ("`:strlen local a' `:copy global g'", "7 whole"),
        ('`:piece 2 7 of "one two three"\'', "three"),
    ],
)
def test_expansion(stata, typed, expanded):
    stata(SETUP)
    assert expand_macros(typed, stata.workspace) == expanded


@pytest.mark.parametrize(
    ("function", "text"),
    [
        ("type make", "str18"),
        ("format price", "%8.0gc"),
        ("var l mpg", "Miles"),
        ("value label foreign", "origin"),
        ("label origin 1", "Foreign"),
        ("label (foreign) 0 3", "Dom"),
        ("label origin 7", "7"),
        ("label origin 7, strict", ""),
        ("sortedby", "mpg"),
        ("permname mpg", "mpg1"),
        ("colnames A", "x y"),
        ("coleq A", "eq _"),
        ("rowsof A", "1"),
        ('dir . files "*.csv"', '"a b.csv" "c.csv"'),
    ],
)
def test_functions_on_the_session(stata, function, text):
    for name in ("c.csv", "a b.csv", "d.txt"):
        Path(name).touch()
    stata('sysuse auto\nlabel variable mpg "Miles"\nsort mpg')
    stata("matrix A = (1, 2)\nmatrix colnames A = eq:x y")
    stata(f"local m : {function}")
    assert stata.workspace.macros.locals.get("m", "") == text


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ('tokenize "a+b c", parse("+ ")', {"1": "a", "2": "+", "3": "b", "4": "c"}),
        ("tokenize a b c\nmacro shift 2\nlocal s `*'", {"1": "c", "s": "c"}),
        ('local s `""a b" c"\'\ngettoken t s : s', {"t": "a b", "s": " c"}),
        ('local s y, robust\ngettoken t s : s, parse(",")', {"t": "y", "s": ", robust"}),
        ("local s (a (b)) c\ngettoken t s : s, match(p)", {"t": "a (b)", "s": " c", "p": "("}),
        ("local s f(a b) c\ngettoken t s : s, bind", {"t": "f(a b)", "s": " c"}),
        ('local s `"a"\' `"b"\'', {"s": '`"a"\' `"b"\''}),
        ("local n 4\nlocal ++n", {"n": "5"}),
        ("local a 1\nlocal b 2\nmacro drop _a", {"b": "2"}),
        ('numlist "3 1/2", sort\nlocal s `r(numlist)\'', {"s": "1 2 3"}),
        ("sysuse auto\nunab s : m*", {"s": "make mpg"}),
        ('local s aa\nlocal s : subinstr local s "a" "", all count(local n)', {"n": "2"}),
    ],
)
def test_commands_that_set_locals(stata, lines, expected):
    stata(lines)
    assert stata.workspace.macros.locals == expected


def test_levelsof(stata):
    stata.load(x=[2, 0.5, 2, float("nan")], s=["b c", "a", "", "a"])
    assert stata("levelsof x, missing") == ".5 2 .\n"
    assert stata("levelsof s") == '`"a"\' `"b c"\'\n'
    assert stata("levelsof x, separate(,) matcell(F)") == ".5,2\n"
    assert stata.matrix("F").ravel().tolist() == [1, 2]
    assert (stata.value("r(N)"), stata.value("r(r)")) == (3, 2)
    assert stata("levelsof x if 0") == ""


@pytest.mark.parametrize(
    "lines",
    [
        "local a \\`a'x\ndisplay `a'",
        "global a \\$a\\$a\ndisplay $a",
        "local a x\nforvalues i = 1/40 {\nlocal a `a'`a'\n}",
        "forvalues i = 1/60 {\nlocal a`i' \\`a`=`i'-1''\\`a`=`i'-1''\n}\ndisplay `a60'",
    ],
)
def test_runaway_macros_are_stopped(stata, lines):
    assert stata.error(lines).code == 920
