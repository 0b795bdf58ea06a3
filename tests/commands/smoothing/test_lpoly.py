import pytest


def test_default_bandwidth_is_the_published_one(stata):
    stata("sysuse motorcycle\nlpoly accel time, degree(1) kernel(epan2) nograph")
    assert stata.value("r(bwidth)") == pytest.approx(3.42, abs=0.005)
