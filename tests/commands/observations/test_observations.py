import pytest
from numpy import nan
from numpy.testing import assert_array_equal


@pytest.fixture
def small(stata):
    stata.load(row=[1, 2, 3, 4, 5], x=[2, nan, 1, 2, 3], s=["b", "a", "", "b", "a"])
    return stata


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sort x", [3, 1, 4, 5, 2]),
        ("sort s x", [3, 5, 2, 1, 4]),
        ("sort x in 1/3", [3, 1, 2, 4, 5]),
        ("gsort -x", [5, 1, 4, 3, 2]),
        ("gsort -x, mfirst", [2, 5, 1, 4, 3]),
        ("gsort - s +x -row", [4, 1, 5, 2, 3]),
        ("expand x", [1, 2, 3, 4, 5, 1, 4, 5, 5]),
        ('expand =1.6 if s == "a"', [1, 2, 3, 4, 5, 2, 5]),
        ("duplicates drop s, force", [1, 2, 3]),
        ("duplicates drop s if row > 1, force", [1, 2, 3, 4]),
        ("duplicates drop", [1, 2, 3, 4, 5]),
        ("sample 0 if x == 2", [2, 3, 5]),
        ("drop in 2/l", [1]),
    ],
)
def test_which_rows_remain_and_their_order(small, text, rows):
    small(text)
    assert_array_equal(small.column("row"), rows)


def test_changing_a_key_forgets_the_sort_order(small):
    small("sort s x\nreplace x = -x")
    assert small.workspace.data.sorted_by == ("s",)
    small("expand 2")
    assert small.error("by s: generate n = _n").code == 5


def test_duplicates(small):
    assert "        2 |            4             2\n" in small("duplicates report s")
    assert small.value("r(unique_value)") == 3
    small("duplicates tag x s, generate(copies)")
    assert_array_equal(small.column("copies"), [1, 0, 0, 1, 0])
    shown = small("duplicates list s")
    assert "  | Group   Obs   s |" in shown
    assert "  |     1     5   a |" in shown
    assert small.error("duplicates drop s").code == 198


def test_a_sample_has_its_size_in_each_group_and_follows_the_seed(stata):
    def draw(seed):
        stata(f"sysuse auto, clear\nset seed {seed}\nsample 25, by(foreign)")
        return stata.column("make").tolist()

    assert draw(1) == draw(1) != draw(2)
    assert stata("count if foreign\ncount if !foreign") == "  6\n  13\n"
