import numpy as np
import pytest
from numpy.testing import assert_array_equal


@pytest.fixture
def pair(stata):
    stata.load(id=[1, 3], a=[10, 30], b=[1, 1])
    stata("save other")
    stata.load(id=[1, 1, 2])
    return stata


def test_keep_names_variables_and_nokeep_drops_rows(pair):
    assert pair("merge id using other, keep(a) nokeep _merge(m)").splitlines() == [
        "(you are using old merge syntax; see [D] merge for new syntax)",
        "variable id does not uniquely identify observations in the master data",
    ]
    assert pair.workspace.data.names == ["id", "a", "m"]
    assert_array_equal(pair.column("a"), [10, 10, np.nan])
    assert_array_equal(pair.column("m"), [3, 3, 1])


def test_without_keys_rows_pair_off_by_number(pair):
    pair("merge using other")
    assert_array_equal(pair.column("a"), [10, 30, np.nan])


def test_uniqueness_is_checked_where_asked(pair):
    for option in ("unique", "sort", "uniqmaster"):
        assert pair.error(f"merge id using other, {option}").code == 459
    pair("merge id using other, sort uniqusing")
    assert_array_equal(pair.column("_merge"), [3, 3, 1, 2])


def test_the_two_syntaxes_do_not_mix(pair):
    assert pair.error("merge m:1 id using other, nokeep").code == 198
    assert pair.error("merge id using other, nogenerate").code == 198
