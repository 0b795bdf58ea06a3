import numpy as np
import pytest

from stcmd.data.missing import MISSING, MISSING_BY_NAME
from stcmd.data.storage import NUMERIC_TYPES, from_doubles, to_doubles


@pytest.mark.parametrize("storage", NUMERIC_TYPES)
def test_all_missing_values_survive_each_type_and_sort_last(storage):
    doubles = np.array([-5, 100, *MISSING_BY_NAME.values()])
    stored = from_doubles(doubles, storage)
    assert (to_doubles(stored, storage) == doubles).all()
    assert (stored[1:] > stored[:-1]).all()


def test_what_does_not_fit_becomes_missing():
    stored = from_doubles(np.array([101.0, -128, 2.9]), "byte")
    assert to_doubles(stored, "byte").tolist() == [MISSING, MISSING, 2]
