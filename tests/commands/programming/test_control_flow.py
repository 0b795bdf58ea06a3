from pathlib import Path

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("head", "items"),
    [
        ('foreach v in a "b c"', "a,b c"),
        ("foreach v of local list", "p,q"),
        ("foreach v of global list", "r"),
        ("foreach v of var x*", "x1,x2"),
        ("foreach v of newlist z1-z3", "z1,z2,z3"),
        ("foreach v of numlist 1/2 10(-5)0", "1,2,10,5,0"),
        ("foreach v in", ""),
        ("forvalues v = -1/1", "-1,0,1"),
        ("forv v=3(-2)0", "3,1"),
        ("forvalues v = 0(.1).3", "0,.1,.2,.3"),
        ("forvalues v = 5 10 to 20", "5,10,15,20"),
        ("forvalues v = 2/1", ""),
        ("while `++v' < 3", "1,2"),
    ],
)
def test_loops(stata, head, items):
    stata.load(x1=[1], x2=[2])
    shown = stata(f'local list p q\nglobal list r\n{head} {{\ndisplay "`v\'"\n}}')
    assert ",".join(shown.splitlines()) == items


def test_continue_acts_on_the_innermost_loop(stata):
    lines = """forvalues i = 1/2 {
        forvalues j = 1/9 {
            if `j' == 1 continue
            capture if `j' == 3 continue, break
            display `i'`j'
        }
    }"""
    assert stata(lines) == "12\n22\n"


@pytest.mark.parametrize(("x", "shown"), [(1, "one"), (2, "two"), (3, "many")])
def test_else_belongs_to_the_outer_if(stata, x, shown):
    lines = f"""if {x} == 1 {{
        display "one"
        if 0 display "never"
    }}
    * a remark may stand between
    else if ({x} == 2)display "two"
    else {{
        display "many"
    }}"""
    assert stata(lines) == shown + "\n"


def test_capture_ends_a_block_at_its_first_error(stata):
    assert stata("capture noisily {\ndi 1\nerror 459\ndi 2\n}\ndi _rc").split("\n")[::2] == [
        "1",
        "459",
    ]


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ("foreach v in a {\ndisplay 1", 612),
        ("foreach v in a { display 1 }", 198),
        ("forvalues i = 1(0)3 {\n}", 198),
        ("forvalues i = 1/3", 100),
        ('if "a" display 1', 109),
        ("display 1\nelse display 2", 199),
        ("continue", 198),
        ("if 1 {\n" * 200 + "}\n" * 200, 1000),
        ("program p\nquietly if 1 {\nforeach a in 1 {\np\n}\n}\nend\np", 1000),
        ("exit 459", 459),
        ("restore", 622),
        ("preserve\npreserve", 621),
        ("assert 1 == 2", 9),
        ("mata\nx = 1\nend", 199),
        ("confirm number a", 7),
        ("confirm integer number 1.5", 7),
        ("confirm existence", 6),
        ("confirm file nothing.txt", 601),
        ("sysuse auto\nconfirm string variable mpg", 7),
        ("sysuse auto\nconfirm new variable mpg", 110),
        ("sysuse auto\nconfirm variable mp, exact", 111),
        ('numlist "2 1", ascending', 124),
    ],
)
def test_return_codes(stata, lines, code):
    assert stata.error(lines).code == code


def test_what_confirm_accepts(stata):
    stata("sysuse auto\nscalar s = 1")
    for claim in ["numeric v mpg pri", "str# var make", "int var mpg", "n 1e3", "scalar s"]:
        assert stata(f"confirm {claim}") == ""


def test_assert_counts_contradictions(stata):
    stata.load(g=[1, 1, 2], x=[1, 2, np.nan])
    message = "1 contradiction in 3 observations\nassertion is false"
    assert stata.error("assert x < 3").message == message
    assert stata("assert x < 3, rc0") == message + "\n"
    assert stata("bysort g: assert _N == 2 if g == 1") == ""


def test_a_do_file_cleans_up_after_itself_even_when_it_fails(stata):
    Path("a.do").write_text(
        "args n\ntempvar v\ntempfile f\nglobal f `f'\ngenerate `v' = 1\nsave `f'\n"
        "preserve\nkeep in `n'\nerror 459"
    )
    stata.load(x=[1, 2, 3])
    assert stata.error("run a 2").location == "a.do:9"
    assert (stata.workspace.data.names, stata.workspace.data.nobs) == (["x"], 3)
    assert not Path(stata.workspace.macros.globals["f"]).exists()


def test_only_include_shares_locals(stata):
    Path("a.do").write_text("local a `a'1\nexit\n")
    Path("b.do").write_text("local a `a'2\n")
    assert stata("local a 7\nrun a\ninclude b\ndisplay `a'") == "72\n"


def test_a_file_that_includes_itself_is_stopped(stata):
    Path("a.do").write_text("include a")
    assert stata.error("include a").code == 1000


def test_input_creates_appends_and_fills(stata):
    stata('input byte id str3 s\n1 "a b"\n2, long\nend\ninput\n.a ""\nend')
    stata("input y:answer, automatic\nno\nyes\nno\ngenerate z = y")
    assert stata.column("s").tolist() == ["a b", "long", ""]
    assert stata.column("z").tolist() == [1, 2, 1]
    assert stata.value("id[3] == .a") == 1


@pytest.mark.parametrize("rows", ["1 2\n3", "1 2\n3 x", "1 2 3"])
def test_a_bad_row_leaves_no_data(stata, rows):
    assert stata.error(f"input a b\n{rows}\nend").code == 198
    assert stata.workspace.data.names == []


def test_by_goes_on_past_an_empty_group(stata):
    stata.load(g=[1, 2, 2, 2], h=[1, 1, 1, 2], y=[np.nan, 1, 2, 4])
    shown = stata("bysort g: oneway y h")
    assert shown.index("no observations") < shown.index("-> g = 2")
    assert stata.value("r(N)") == 3
