import numpy as np
import pytest
from scipy import stats

from stcmd.engines.descriptive.studentized_range import studentized_range_tail


@pytest.mark.parametrize(("groups", "df"), [(3, 1), (4, 6), (20, 50), (375, 3), (300, 20_000)])
def test_tail_agrees_with_scipy(groups, df):
    q = np.array([0, 0.3, 3, 6, 12])
    expected = stats.studentized_range.sf(q, groups, df)
    assert studentized_range_tail(q, groups, df) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("df", [1, 7, 1e3, 1e7])
def test_two_groups_give_students_t(df):
    q = np.geomspace(1e-3, 40, 600)
    expected = 2 * stats.t.sf(q / np.sqrt(2), df)
    assert studentized_range_tail(q, 2, df) == pytest.approx(expected, abs=1e-11)
