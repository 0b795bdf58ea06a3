import numpy as np
import pytest

from stcmd.engines.smoothing import lowess as engine

_RNG = np.random.default_rng(4)
_SHAPES = {
    "far from zero": 1e9 + _RNG.normal(size=900),
    "heavy tails": _RNG.standard_cauchy(900),
    "ties": _RNG.integers(0, 3, 900) * 1.0,
    "an outlier": np.r_[_RNG.uniform(size=899), 1e9],
}


@pytest.mark.parametrize("shape", _SHAPES)
@pytest.mark.parametrize("kind", [(True, True), (False, True), (True, False)])
def test_power_sums_give_the_direct_lowess(monkeypatch, shape, kind):
    x = np.sort(_SHAPES[shape])
    y = np.sin(np.arange(900) / 90) + np.random.default_rng(1).normal(size=900)
    fast = engine.lowess(y, x, 0.4, *kind)
    monkeypatch.setattr(engine, "MOST_DIRECT_REACH", 900)
    assert fast == pytest.approx(engine.lowess(y, x, 0.4, *kind), abs=1e-8)


@pytest.fixture
def wave(stata):
    rng = np.random.default_rng(1)
    x = rng.uniform(0, 6, 80)
    y = np.sin(x) + rng.normal(size=80) / 3
    stata.load(y=y, x=x, g=np.arange(80) % 9, w=rng.integers(1, 4, 80), at=np.full(80, 3.0))
    return y, x


@pytest.mark.parametrize("vce", ["robust", "cluster g"])
def test_sandwich_errors_are_those_of_the_local_regression(stata, wave, vce):
    stata(f"lpoly y x [aw=w], degree(1) kernel(triangle) bwidth(1) at(at) se(s) vce({vce}) nograph")
    stata(f"generate double u = x - 3\nregress y u [aw=w * max(1 - abs(u), 0)], vce({vce})")
    assert stata.value("s[1]") == pytest.approx(stata.value("_se[_cons]"))


def test_cross_validation_finds_the_least_error(stata, wave):
    y, x = wave

    def error(width):
        roots = np.exp(-(((x - x[:, None]) / width) ** 2) / 4) - np.eye(80)
        return sum((y[i] - np.polyfit(x - x[i], y, 1, w=roots[i])[1]) ** 2 for i in range(80))

    stata("lpoly y x, degree(1) kernel(gaussian) bwidth(cv) nograph")
    width = stata.value("r(bwidth)")
    assert error(width) < min(error(width * 0.97), error(width * 1.03))


def test_npregress_recovers_a_plane(stata, wave):
    stata("generate d = g > 4\ngenerate double z = 2 * x - 3 * g")
    stata("npregress kernel z x g i.d, bwidth(2 3 .5 2 3 .5, copy)")
    assert stata.matrix("e(b)")[0, 1:] == pytest.approx([2, -3, 0], abs=1e-9)


def test_a_cubic_spline_is_linear_beyond_its_knots(stata, wave):
    stata("mkspline s = x, cubic knots(1 2 3 4)\nregress s2 x if x > 4")
    assert stata.value("e(rmse)") < 1e-12
