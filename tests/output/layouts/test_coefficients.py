import numpy as np
import pytest


@pytest.fixture
def table(stata):
    """Fits a model and returns the lines of its table."""
    random = np.random.default_rng(3)
    y, x = random.standard_normal((2, 60))
    a, b = np.arange(60) % 2, np.arange(60) % 3 + 1
    stata.load(y=y, x=x, twin=2 * x, a=a, b=b, place=b, a_rather_long_name=x**2, t=np.arange(60))
    stata('label define place 1 "Town" 2 "Far outer suburbs" 3 "Farm"\nlabel values place place')

    def show(model, options=""):
        lines = stata(f"regress y {model}, noheader {options}").splitlines()
        return [line for line in lines if not line.startswith("note:")]

    return show


def stubs(lines):
    return [line.partition("|")[0] for line in lines[3:-1]]


def test_one_unlabelled_level_takes_one_row(table):
    assert stubs(table("i.a x")) == ["         1.a ", "           x ", "       _cons "]


def test_interactions_are_set_apart(table):
    names = ["1.a", "", "b", "2", "3", "", "a#b", "1 2", "1 3", "", "c.x#c.x", "", "_cons"]
    assert [text.strip() for text in stubs(table("a##b c.x#c.x"))] == names
    assert [text.strip() for text in stubs(table("a##b c.x#c.x", "vsquish"))] == [
        name for name in names if name
    ]


@pytest.mark.parametrize(
    ("options", "bases"), [("", 0), ("baselevels", 2), ("allbaselevels", 6), ("nobaselevels", 0)]
)
def test_base_levels(table, options, bases):
    assert sum("0  (base)" in line for line in table("a##b", options)) == bases


def test_omitted_and_empty_rows_can_be_hidden(table):
    model = "x twin a#b if a == 0 | b < 3"
    shown = "\n".join(table(model))
    assert "twin |          0  (omitted)" in shown
    assert "1 3  |          0  (empty)" in shown
    assert "(" not in "\n".join(table(model, "noomitted noemptycells"))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", ["Far outer..  "]),
        ("fvwrap(2)", ["  Far outer  ", "    suburbs  "]),
        ("fvwrap(2) fvwrapon(width)", ["Far outer s  ", "     uburbs  "]),
        ("nofvlabel", ["          2  "]),
    ],
)
def test_long_labels(table, options, expected):
    assert stubs(table("i.place", options))[1:-3] == expected


def test_the_stub_stretches_as_far_as_the_line_allows(stata, table):
    assert stubs(table("a_rather_long_name"))[0] == "a_rather_l~e "
    stata("set linesize 82")
    assert {len(line) for line in table("a_rather_long_name")} == {81}
    stata("set linesize 120")
    assert stubs(table("a_rather_long_name"))[0] == "a_rather_long_name "
    assert len(table("a_rather_long_name", "nolstretch")[0]) == 78


def test_long_interactions_break_after_the_sign(table):
    assert stubs(table("1.a#2.place#c.twin"))[:4] == [
        "     a#place#",
        "      c.twin ",
        "          1 #",
        "Far outer..  ",
    ]


def test_lags_stand_under_their_variable(stata, table):
    stata("tsset t")
    names = [text.strip() for text in stubs(table("L(0/2).x D.b a"))]
    assert names == ["x", "--.", "L1.", "L2.", "", "b", "D1.", "", "a", "_cons"]
    assert " ( 1)  L.x + L2.x = 0" in stata("test l1.x + L2.x = 0")


@pytest.mark.parametrize(
    ("options", "heading"),
    [
        ("noci", " Coefficient  Std. err.      t    P>|t|"),
        ("nopvalues level(90)", " Coefficient  Std. err.     [90% conf. interval]"),
        ("noci nopvalues", " Coefficient  Std. err."),
    ],
)
def test_columns_can_be_left_out(table, options, heading):
    lines = table("x", options)
    assert lines[1] == "           y |" + heading
    assert max(map(len, lines)) == len(lines[0]) == 14 + len(heading)


def test_formats(stata, table):
    cells = table("x", "cformat(%6.2f) sformat(%5.1f) pformat(%4.2f)")[3].split()[2:]
    assert [len(cell.partition(".")[2]) for cell in cells] == [2, 2, 1, 2, 2, 2]
    assert stata.error("regress, cformat(%12.2f)").code == 198


def test_settings_give_way_to_options(stata, table):
    typed = table("i.b", "cformat(%6.2f) baselevels"), table("i.b")
    stata("set cformat %6.2f\nset showbaselevels on")
    assert (table("i.b"), table("i.b", "cformat(%9.0g) nobaselevels")) == typed


def test_the_legend_names_what_can_be_typed(stata, table):
    rows = [line.split("|")[1].split() for line in table("b##c.x", "coeflegend")[3:-1]]
    for value, name in filter(None, rows):
        assert stata.value(name) == pytest.approx(float(value), abs=1e-6)
