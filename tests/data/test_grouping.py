import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from stcmd.data.grouping import Partition, level_codes, sort_order
from stcmd.data.missing import MISSING_BY_NAME
from stcmd.data.variable import Variable, abbreviate

MISSINGS = [MISSING_BY_NAME[name] for name in (".", ".a", ".z")]
POOLS = [
    ("byte", [-127, 0, 100, *MISSINGS]),
    ("long", [-2e9, 3, 2e9, *MISSINGS]),
    ("long", [1, 2, 9e8, *MISSINGS]),
    ("float", [-0.0, 0.0, 1, 7, *MISSINGS]),
    ("double", [-1e300, 0.1, 2.0**53, *MISSINGS]),
    ("double", [1e15, 1e15 + 1, 1e15 + 5e6]),
    (None, ["", "a", "B", "ab", "é"]),
]


@st.composite
def keys(draw):
    nobs = draw(st.integers(0, 25))
    made = []
    for storage, pool in draw(st.lists(st.sampled_from(POOLS), min_size=1, max_size=4)):
        values = draw(st.lists(st.sampled_from(pool), min_size=nobs, max_size=nobs))
        made.append(Variable.of("k", np.array(values, float if storage else object), storage))
    return made


@given(keys())
def test_sorting_and_grouping_agree_with_python(variables):
    rows = list(zip(*(variable.read().tolist() for variable in variables), strict=True))
    assert sort_order(variables).tolist() == sorted(range(len(rows)), key=rows.__getitem__)
    levels, groups = sorted(set(rows)), Partition.of(variables, len(rows))
    assert groups.codes.tolist() == [levels.index(row) for row in rows]
    assert groups.examples.tolist() == [rows.index(level) for level in levels]
    assert groups.places.tolist() == [rows[:i].count(row) for i, row in enumerate(rows)]
    values, codes = level_codes(variables[0])
    assert values[codes].tolist() == variables[0].read().tolist()


def test_an_abbreviation_keeps_trailing_digits():
    assert abbreviate("displacement", 8) == "displa~t"
    assert abbreviate("household_income2020", 12) == "househo~2020"
