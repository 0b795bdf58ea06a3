import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal


@pytest.fixture
def two(stata):
    """A file `other`, and overlapping data in memory."""
    stata.load(id=[5, 4, 3, 2, 6], v=[nan, 41, 30, 20, 60], s=["e", "d", "c", "b", "f"])
    stata("save other")
    stata.load(id=[1, 2, 3, 4, 5], v=[10, 20, nan, 40, 50])
    stata("compress")
    return stata


@pytest.mark.parametrize(("options", "fourth"), [("update", 40), ("update replace", 41)])
def test_update(two, options, fourth):
    shown = two(f"merge 1:1 id using other, {options}")
    assert_array_equal(two.column("v"), [10, 20, 30, fourth, 50, 60])
    assert_array_equal(two.column("_merge"), [1, 3, 4, 5, 3, 2])
    assert "(variable id was byte, now double to accommodate using data's values)" in shown
    assert "        missing updated                     1  (_merge==4)" in shown


def test_keep_and_keepusing(two):
    shown = two("merge 1:1 id using other, keep(master match) keepusing(v) nogen")
    assert two.workspace.data.names == ["id", "v"]
    assert two.workspace.data.sorted_by == ("id",)
    assert_array_equal(two.column("v"), [10, 20, nan, 40, 50])
    assert "        from using                          0\n" in shown


def test_a_failed_assertion_leaves_the_result_to_look_at(two):
    assert two.error("merge 1:1 id using other, assert(match) keep(match)").code == 9
    assert_array_equal(two.column("_merge"), [1, 3, 3, 3, 3, 2])


def test_merging_by_row_number(two):
    two("keep in 1/2\nmerge 1:1 _n using other")
    assert_array_equal(two.column("id"), [1, 2, 3, 2, 6])


def test_many_to_many_pairs_in_order_and_repeats_the_last(stata):
    stata.load(k=[1, 1, 2, 2, 2], b=[1, 2, 3, 4, 5])
    stata("save other")
    stata.load(k=[1, 1, 1, 2, 2], a=[1, 2, 3, 4, 5])
    stata("merge m:m k using other")
    assert_array_equal(stata.column("a"), [1, 2, 3, 4, 5, 5])
    assert_array_equal(stata.column("b"), [1, 2, 2, 3, 4, 5])


def test_merging_with_no_observations_on_either_side(two):
    two("drop if 1\nsave empty\nmerge 1:1 id using other, nogen\nmerge 1:m id using empty")
    assert_array_equal(two.column("id"), [2, 3, 4, 5, 6])
    assert_array_equal(two.column("_merge"), [1] * 5)


@pytest.mark.parametrize(
    ("setup", "text", "code"),
    [
        ("replace id = 1", "merge 1:1 id using other", 459),
        ("tostring id, replace", "merge 1:1 id using other, force", 106),
        ("generate s = 1", "merge 1:1 id using other", 106),
        ("generate s = 1", "append using other", 106),
        ("generate _merge = 1", "merge 1:1 id using other", 110),
        ("generate k = _n", "merge 1:1 k using other", 111),
        ("", "merge 2:1 id using other", 198),
        ("", "merge 1:1 id using other, keep(all)", 198),
        ("", "append using other absent", 601),
        ("", "collapse v (sd) v", 198),
        ("", "collapse (sd) v [pw=id]", 135),
        ("", "collapse v if id > 9", 2000),
        ("generate j = 1\nreplace id = 1", "reshape wide v, i(id) j(j)", 9),
        ("generate i = 1\ngenerate c = _n", "reshape wide v, i(i) j(id)", 9),
        ("", "reshape wide id, i(id) j(v)", 198),
        ("generate c = 1", "reshape wide c, i(id) j(v)", 498),
        ("", "reshape long w, i(id) j(j)", 111),
        ("rename v v1\nreplace id = 1", "reshape long v, i(id) j(j)", 9),
        ("rename v v01", "reshape long v, i(id) j(j)", 198),
    ],
)
def test_refusals_change_nothing(two, setup, text, code):
    two(setup)
    before = two("describe\nlist")
    assert two.error(text).code == code
    assert two("describe\nlist") == before


def test_append_with_force_and_a_source_marker(two):
    two("generate s = 1\nappend using other, force generate(source)")
    assert_array_equal(two.column("s"), [1] * 5 + [nan] * 5)
    assert_array_equal(two.column("source"), [0] * 5 + [1] * 5)


def test_collapse_with_analytic_weights(stata):
    x, w = np.array([1.0, 2, 7]), np.array([0.5, 1, 3])
    stata.load(x=[*x, nan], w=[*w, 9])
    stata("collapse m=x (sd) sd=x (sum) sum=x (rawsum) raw=x (count) n=x (p50) p=x [aw=w]")
    mean = np.average(x, weights=w)
    sd = np.sqrt(np.average((x - mean) ** 2, weights=w) * 3 / 2)
    found = [stata.value(name) for name in ("m", "sd", "sum", "raw", "n", "p")]
    assert_allclose(found, [mean, sd, 3 * mean, 10, 3, 7])
    assert stata.workspace.data["p"].label == "(p 50) x"


def test_reshape_with_string_suffixes_inside_the_name(stata):
    stata.load(id=[2, 1], incfr=[1, 2], incmr=[3, 4], agef=[5, 6])
    shown = stata("reshape long inc@r age, i(id) j(sex) string")
    assert "(j = f m)\n(variable agem not found)\n" in shown
    assert stata.workspace.data.names == ["id", "sex", "incr", "age"]
    assert_array_equal(stata.column("incr"), [2, 4, 1, 3])
    assert_array_equal(stata.column("age"), [6, nan, 5, nan])


def test_contract_fillin_and_cross(stata):
    stata.load(a=[2, 1, 1], b=["y", "x", "x"])
    stata("save ab\ncontract a b, zero cpercent(c)")
    assert_array_equal(stata.column("_freq"), [2, 0, 0, 1])
    assert_allclose(stata.column("c"), [200 / 3] * 3 + [100])
    stata("use ab, clear\nfillin a b")
    assert_array_equal(stata.column("_fillin"), [0, 0, 1, 1, 0])
    stata.load(c=[1, 2])
    stata("cross using ab")
    assert_array_equal(stata.column("c") * 10 + stata.column("a"), [12, 11, 11, 22, 21, 21])


def test_collapsed_rows_are_not_in_the_estimation_sample(stata):
    stata("sysuse auto\nregress price mpg\ncollapse price")
    assert stata("count if e(sample)") == "  0\n"
