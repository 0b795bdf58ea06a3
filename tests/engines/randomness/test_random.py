import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from stcmd.engines.randomness.random_draws import normals
from stcmd.engines.randomness.random_stream import RandomStream


def test_the_stream_is_the_standard_mt19937_64():
    # The C++ standard fixes the 10,000th output for the seed 5489.
    assert RandomStream(5489).words(10_000)[-1] == 9981545732273789042


def test_draws_do_not_depend_on_how_they_are_batched():
    stream = RandomStream(3)
    one_by_one = [normals(stream, 1)[0] for _ in range(500)]
    assert_allclose(normals(RandomStream(3), 60_000)[:500], one_by_one, rtol=1e-14)


def test_normals_are_normal():
    assert stats.kstest(normals(RandomStream(1), 200_000), "norm").pvalue > 0.01


def test_a_stored_state_resumes_the_stream():
    stream = RandomStream(9)
    stream.words(400)
    assert_array_equal(RandomStream.from_state(stream.state).words(700), stream.words(700))


def test_values_recorded_from_stata(stata):
    stata("set seed 20261101")
    draws = [stata.value(call) for call in ("runiform()", "runiform(-3, 7)", "rnormal()")]
    assert draws == pytest.approx([0.8905114280804477, 5.3827555726345135, 0.050309700859928294])
