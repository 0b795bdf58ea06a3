import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.engines.randomness.resampling import bootstrap_units, shuffled


def test_draws_are_uniform():
    stream = RandomStream(1)
    drawn = np.concatenate([bootstrap_units(stream, 6) for _ in range(2000)])
    assert stats.chisquare(np.bincount(drawn)).pvalue > 0.01
    orders = [tuple(shuffled(stream, np.arange(3), 2)) for _ in range(1200)]
    counts = np.unique(orders, axis=0, return_counts=True)[1]
    assert len(counts) == 6
    assert stats.chisquare(counts).pvalue > 0.01


def test_the_bootstrap_is_bsample_in_a_loop(stata, frame):
    stata("regress y x i.level if d > 0, vce(bootstrap, reps(8) seed(3) strata(f))")
    quick = stata.matrix("e(V)")
    stata("bootstrap, reps(8) seed(3) strata(f) reject(0): regress y x i.level if d > 0")
    assert_allclose(stata.matrix("e(V)"), quick, rtol=1e-6)
    stata("set seed 3\nkeep if d > 0")
    slopes = []
    for _ in range(8):
        stata("preserve\nbsample, strata(f)\nregress y x i.level\nrestore")
        slopes.append(stata.value("_b[x]"))
    assert np.var(slopes, ddof=1) == pytest.approx(quick[0, 0], rel=1e-5)


def test_bootstrap_intervals_and_bstat(stata, frame):
    stata("bootstrap m=r(mean), reps(41) seed(1) bca saving(draws, double): summarize events")
    results = {name: stata.matrix(f"e({name})") for name in ("V", "ci_percentile", "ci_bca")}
    centred = frame.events - frame.events.mean()
    acceleration = (centred**3).sum() / (6 * (centred**2).sum() ** 1.5)
    assert stata.matrix("e(accel)")[0, 0] == pytest.approx(acceleration)
    stata("use draws, clear\nbstat")
    for name, values in results.items():
        assert_allclose(stata.matrix(f"e({name})"), values)
    assert_allclose(results["ci_percentile"].ravel(), np.sort(stata.column("m"))[[1, 39]])


def test_the_jackknife_of_a_mean_is_its_standard_error(stata, frame):
    stata("mean y in 1/40, vce(jackknife)")
    assert stata.value("_se[y]") == pytest.approx(stats.sem(frame.y[:40]), rel=1e-5)


def test_failed_replications_are_counted_and_shown(stata, frame):
    shown = stata("generate rare = _n == 1\nbootstrap, reps(20) seed(1): regress y rare")
    failed = stata.value("e(N_misreps)")
    assert 0 < failed == 20 - stata.value("e(N_reps)")
    assert shown.split("done")[0].count("x") == failed
    assert f"{failed:.0f} replications failed" in shown


@pytest.mark.parametrize(
    "prefix", ["bootstrap", "jackknife", "permute y", "simulate, reps(9)", "statsby, by(g) clear"]
)
def test_an_interrupt_leaves_data_and_estimates(stata, frame, monkeypatch, prefix):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    stata("regress y d")
    data, estimates = stata.workspace.data, stata.workspace.e
    monkeypatch.setattr("stcmd.estimation.replication.loop._Dots.add", interrupt)
    with pytest.raises(KeyboardInterrupt):
        stata(f"{prefix}: poisson events x")
    assert stata.workspace.data is data
    assert stata.workspace.e is estimates


def test_permute_approaches_the_exact_test(stata):
    y = np.array([1.0, 2.5, 3, 4.2, 2.9, 5, 6.1, 7])
    stata.load(y=y, g=np.repeat([0, 1], 4))
    stata("permute g m=r(mean), reps(600) seed(2) nodrop: summarize y if g, meanonly")
    exact = stats.permutation_test((y[4:], y[:4]), lambda a, b: a.mean(), alternative="greater")
    low, high = stata.matrix("r(ci_p_upper)").ravel()
    assert low < exact.pvalue < high


def test_statsby_and_corr2data(stata, frame):
    stata("statsby m=r(mean), by(level) clear total: summarize y")
    means = [*frame.groupby("level").y.mean(), frame.y.mean()]
    assert_allclose(stata.column("m"), means, rtol=1e-6)
    stata("corr2data a b, n(9) means(1 2) cov(4 1 9) cstorage(lower) double clear")
    assert_allclose(np.cov(stata.column("a"), stata.column("b")), [[4, 1], [1, 9]])
