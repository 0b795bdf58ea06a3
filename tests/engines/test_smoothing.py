import numpy as np
import pytest

from stcmd.engines.smoothing import blocks, gaussian_series, local_polynomial, raw_powers, segments
from stcmd.engines.smoothing.bandwidth import rule_of_thumb
from stcmd.engines.smoothing.kernels import KERNELS
from stcmd.engines.smoothing.local_polynomial import smooth_with_errors
from stcmd.engines.smoothing.windows import Observations, Scatter, Smoothing, Windows

PIECEWISE = [name for name, kernel in KERNELS.items() if kernel.pieces]
SHAPES = {
    "even": lambda rng: rng.uniform(0, 4, 900),
    "skewed": lambda rng: rng.lognormal(size=900),
    "tied": lambda rng: rng.integers(0, 17, 900) / 4,
    "dates": lambda rng: 20_000 + rng.normal(size=900),
    "tiny": lambda rng: rng.uniform(0, 1e-4, 900),  # Stata drops the higher powers
    "clump": lambda rng: np.r_[rng.normal(size=850) / 1e4, rng.uniform(0.3, 3, 50)],
}


def scatter(shape):
    rng = np.random.default_rng(3)
    x = SHAPES[shape](rng)
    y = 100 + np.sin(2 * x / x.std()) + rng.normal(size=len(x)) / 3
    return Scatter.of(y, x, rng.uniform(0.5, 2, len(x)))


def shuffled(data):
    order = np.random.default_rng(5).permutation(len(data.x))
    return Observations(*(column[order] for column in data))


def assert_blocks_agree(monkeypatch, data, *arguments, switch="MOST_DIRECT_ROWS"):
    arguments = shuffled(data), *arguments
    direct = smooth_with_errors(*arguments)
    monkeypatch.setattr(local_polynomial, switch, 0)
    fast = smooth_with_errors(*arguments)
    np.testing.assert_allclose(fast[0], direct[0], rtol=1e-11, atol=1e-9)
    if arguments[-1]:
        np.testing.assert_allclose(fast[1], direct[1], rtol=1e-9, atol=1e-9)


CASES = list(zip(SHAPES, [0, 1, 3, 2, 3, 1], strict=True))


@pytest.mark.parametrize("name", PIECEWISE)
@pytest.mark.parametrize(("shape", "degree"), CASES)
def test_segment_sums_agree_with_direct_fits(monkeypatch, name, shape, degree):
    data, kernel = scatter(shape), KERNELS[name]
    width = 0.5 * data.x.std() / kernel.limit
    at = np.r_[np.linspace(data.x[0] - width / 9, data.x[-1], 20), data.x[-1] + 9 * width, np.nan]
    arguments = data, at, width, kernel, degree, 1.5 * width
    assert_blocks_agree(monkeypatch, *arguments, switch="FEWEST_SEGMENT_ROWS")


@pytest.mark.parametrize("share", [0.03, 30])
@pytest.mark.parametrize(("shape", "degree"), CASES)
def test_the_normal_kernels_series_agrees_with_direct_fits(monkeypatch, shape, degree, share):
    data = scatter(shape)
    width = share * data.x.std()
    at = np.r_[data.x[::2], data.x[-1] + min(width, data.x.std()) * np.linspace(0, 45, 200)]
    monkeypatch.setattr(gaussian_series, "_FEWEST_PAIRS", 0)
    assert_blocks_agree(monkeypatch, data, at, width, KERNELS["gaussian"], degree, 1.5 * width)


def test_segments_and_series_trust_their_fits_on_ordinary_data():
    data, at, normal = scatter("even"), np.linspace(0, 3.95, 80), KERNELS["gaussian"]
    windows = Windows.of(data.x, at, np.ones(80), normal.limit)
    assert gaussian_series.fit_by_series(data, windows, normal, 3, True)[1].all()
    cubic = Smoothing(1.0, 3, [0, 1, 2])
    ((_, trusted),) = segments.fit_by_segments(shuffled(data), at, KERNELS["epanechnikov"], [cubic])
    assert trusted.all()


@pytest.mark.parametrize("zero", [0, -0.7, 20_000])
@pytest.mark.parametrize("width", [0.1, 0.3, 0.5])
def test_segments_end_where_rounding_ends_a_window(monkeypatch, zero, width):
    """Every edge is a value of x, where the rectangle jumps; and the rows fill two blocks."""
    rng = np.random.default_rng(1)
    x = zero + rng.integers(20, size=40_000) / 10
    data = Scatter.of(rng.normal(size=len(x)) + 10 * x, x, None)
    arguments = data, np.unique(x), width, KERNELS["rectangle"], 0, None
    monkeypatch.setattr(local_polynomial, "FEWEST_SEGMENT_ROWS", np.inf)
    assert_blocks_agree(monkeypatch, *arguments, switch="FEWEST_SEGMENT_ROWS")


@pytest.mark.parametrize("degree", [0, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_rule_of_thumb_from_cross_products_is_that_from_qr(monkeypatch, shape, degree):
    arguments = shuffled(scatter(shape)), KERNELS["epan2"], degree
    expected = rule_of_thumb(*arguments)
    monkeypatch.setattr(raw_powers, "LONG_COLUMN", 0)
    np.testing.assert_allclose(rule_of_thumb(*arguments), expected, rtol=1e-8)


@pytest.mark.parametrize("name", PIECEWISE)
@pytest.mark.parametrize(("shape", "degree"), CASES)
def test_block_sums_agree_with_direct_fits(monkeypatch, name, shape, degree):
    data, kernel = scatter(shape), KERNELS[name]
    width = 0.5 * data.x.std() / kernel.limit
    at = np.r_[data.x[::3], data.x[0] - width / 9, data.x[-1] + 9 * width, np.nan]
    assert_blocks_agree(monkeypatch, data, at, width, kernel, degree, 1.5 * width)


@pytest.mark.parametrize("pilot", [None, 0.7])
def test_block_sums_take_a_bandwidth_for_each_point(monkeypatch, pilot):
    data = scatter("even")
    widths = np.random.default_rng(4).lognormal(-1, 1, len(data.x))
    assert_blocks_agree(monkeypatch, data, data.x, widths, KERNELS["parzen"], 1, pilot)


@pytest.mark.parametrize("name", PIECEWISE)
def test_block_sums_trust_their_fits_on_ordinary_data(name):
    data, kernel = scatter("even"), KERNELS[name]
    windows = Windows.of(data.x, data.x, np.full(len(data.x), 1 / kernel.limit), kernel.limit)
    assert blocks.fit_by_blocks(data, windows, kernel, 1, True)[1].all()


def test_window_edges_follow_the_kernels_own_rounding():
    x = np.arange(200).repeat(2) / 10
    windows = Windows.of(x, x, np.full(len(x), 0.3), 1)
    assert windows.sizes.tolist() == (np.abs((x - x[:, None]) / 0.3) < 1).sum(axis=1).tolist()
