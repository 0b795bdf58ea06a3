import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from stcmd.engines.descriptive.percentiles import percentiles

PERCENTS = [0, 1, 10, 25, 50, 75, 90, 99, 100]


@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(1, 4)), min_size=1, max_size=30))
def test_weights_act_as_repeats_under_the_averaged_inverse_cdf(pairs):
    values, counts = np.array(pairs).T
    repeated = values.repeat(counts).astype(float)
    expected = np.percentile(repeated, PERCENTS, method="averaged_inverted_cdf").tolist()
    assert percentiles(repeated, PERCENTS).tolist() == expected
    assert percentiles(values.astype(float), PERCENTS, counts / 10).tolist() == expected


def test_no_values_give_nan():
    assert np.isnan(percentiles(np.empty(0), [50])).all()
