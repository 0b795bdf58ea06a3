import pytest
from numpy import nan
from numpy.testing import assert_array_equal


@pytest.mark.parametrize(
    ("texts", "options", "numbers", "finding"),
    [
        ([" 1", "", ".a", "1e3"], "", [1, nan, nan, 1000], "all characters numeric"),
        (["$1,200", "3"], 'ignore("$,")', [1200, 3], "characters $ , removed"),
        (["1 200"], 'ignore(" ")', [1200], "character space removed"),
        (["50%", "25"], "percent", [0.5, 0.25], "character % removed"),
        (["1.234,5"], 'dpcomma ignore(".")', [1234.5], "character . removed"),
        (["NA", "inf", "1_0", "2"], "force", [nan, nan, nan, 2], "contains nonnumeric characters"),
    ],
)
def test_destring(stata, texts, options, numbers, finding):
    stata.load(s=texts)
    assert stata(f"destring s, replace {options}").startswith(f"s: {finding}; replaced as")
    assert_array_equal(stata.column("s"), numbers)


def test_destring_names_what_stops_it_and_warns_of_lost_digits(stata):
    stata.load(s=["1", "n/a"], long_id=["12345678901234567891", "1"])
    assert "s: contains nonnumeric characters; no replace" in stata("destring, replace")
    assert '"n/a"' in stata.hints
    assert "digits are lost" in stata.hints


def test_tostring_loses_nothing_unless_forced(stata):
    stata.load(x=[1234567890123, nan])
    assert stata("tostring x, replace") == "x cannot be converted reversibly; no replace\n"
    assert stata("tostring x, replace format(%15.0f)") == "x was double now str13\n"
    assert stata.column("x").tolist() == ["1234567890123", "."]


def test_encode_extends_an_existing_label_and_decode_undoes_it(stata):
    stata.load(s=["b", "", "z", "a"])
    stata('label define known 5 "z"')
    assert stata.error("encode s, gen(n) label(known) noextend").code == 459
    stata("encode s, gen(n) label(known)\ndecode n, gen(back)")
    assert_array_equal(stata.column("n"), [7, nan, 5, 6])
    assert_array_equal(stata.column("back"), stata.column("s"))


def test_split(stata):
    stata.load(s=[" a  b ", "1,,3;4", ""])
    stata('split s\nsplit s, parse("," ;) generate(p) limit(3) destring')
    assert stata.column("s2").tolist() == ["b", "", ""]
    assert stata.column("p1").tolist() == ["a  b", "1", ""]
    assert_array_equal(stata.column("p3"), [nan, 3, nan])
    assert stata.value("r(varlist)") == "p1 p2 p3"


def test_recast_and_compress_change_no_value_unasked(stata):
    stata.load(x=[1.5, 300], n=[1, 40000], s=["héllo", "a"])
    assert stata("recast byte x") == "x:  2 values would be changed; not changed\n"
    assert stata("compress") == "  variable n was double now long\n  (8 bytes saved)\n"
    stata("recast byte x, force\nrecast str2 s, force")
    assert_array_equal(stata.column("x"), [1, nan])
    assert stata.column("s").tolist() == ["h", "a"]


def test_clonevar(stata):
    stata("sysuse auto\nnote foreign: kept")
    assert stata("clonevar twin = foreign in 1/70") == "(4 missing values generated)\n"
    twin = stata.workspace.data["twin"]
    assert (twin.storage, twin.value_label) == ("byte", "origin")
    assert "kept" in stata("notes twin")
