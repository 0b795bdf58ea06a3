import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.weightstats import DescrStatsW


def test_detail_agrees_with_scipy(stata, frame, r):
    stata("summarize x z, detail")
    z = frame.z.dropna()
    shape = stats.skew(z), stats.kurtosis(z, fisher=False)
    expected = len(z), z.mean(), z.std(), *shape, z.sum(), z.min(), z.max(), z.median()
    assert r("N mean sd skewness kurtosis sum min max p50") == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["aw", "fw", "iw"])
def test_weights_agree_with_statsmodels(stata, frame, r, kind):
    assert ("Weight" in stata(f"summarize x [{kind}=w]")) == (kind != "fw")
    theirs = DescrStatsW(frame.x, frame.w / (frame.w.mean() if kind == "aw" else 1), ddof=1)
    assert r("N mean sd sum_w") == pytest.approx(
        [theirs.nobs if kind == "fw" else len(frame), theirs.mean, theirs.std, frame.w.sum()]
    )


def test_meanonly_prints_nothing(stata, frame):
    assert stata("summarize x, meanonly") == ""
    assert list(stata.workspace.r.values) == ["N", "sum_w", "sum", "mean", "min", "max"]


def test_strings_constants_and_single_rows(stata, r):
    stata.load(s=["a", "b", "c"], c=[0.1, 0.1, 0.1], one=[np.nan, 2, np.nan])
    rows = [line.split() for line in stata("summarize").splitlines()[3:]]
    assert rows == [
        ["s", "|", "0"],
        ["c", "|", "3", ".1", "0", ".1", ".1"],
        ["one", "|", "1", "2", ".", "2", "2"],
    ]
    assert "no observations" in stata("summarize c if 0, detail")
    assert r("N sum") == [0, 0]


def test_factor_terms_give_shares(stata, frame, r):
    assert stata("summarize i.b").count("         90 ") == 4
    assert r("mean") == pytest.approx([(frame.b == 4).mean()])


def test_format_shows_dates_as_dates(stata):
    stata.load(d=[0, 2, 4])
    last = stata("format d %td\nsummarize d, format").splitlines()[-1]
    assert last.split()[3:] == ["03jan1960", "2", "01jan1960", "05jan1960"]


def test_tabstat_agrees_with_pandas(stata, frame):
    stata("tabstat x z, by(b) statistics(n mean sd semean median range) save")
    for matrix, rows in (("Stat2", frame[frame.b == 2]), ("StatTotal", frame)):
        expected = rows[["x", "z"]].agg(
            ["count", "mean", "std", "sem", "median", lambda v: v.max() - v.min()]
        )
        assert stata.matrix(f"r({matrix})") == pytest.approx(expected.to_numpy())


def test_tabstat_turns_the_table(stata, frame):
    across = stata("tabstat x y, s(min max)").splitlines()
    down = stata("tabstat x y, s(min max) columns(statistics)").splitlines()
    assert across[1].split() == ["Stats", "|", "x", "y"]
    assert down[1].split() == ["Variable", "|", "Min", "Max"]
    assert across[3].split()[-1] == down[4].split()[-2]
    assert stata.error("tabstat x, s(mode)").code == 198


def test_codebook_picks_a_form_for_each_variable(stata):
    shown = " ".join(stata("sysuse auto\ncodebook make rep78 foreign weight").split())
    for part in (
        'Examples: "Cad. Deville"',
        "Unique values: 5 Missing .: 5/74",
        "52 0 Domestic 22 1 Foreign",
        "Range: [1760,4840] Units: 10",
        "90% 2020 2240 3190 3600 4060",
    ):
        assert part in shown
    assert "rep78 69 5 3.405797 1 5" in " ".join(stata("codebook, compact").split())


def test_misstable_counts_both_kinds_of_missing(stata, frame, r):
    stata("replace x = .a in 1/3\nreplace x = . in 4")
    shown = stata("misstable summarize y x, generate(no_, exok)")
    assert " y |" not in shown
    assert r("N_eq_dot N_gt_dot N_lt_dot K_uniq") == [1, 3, 86, 86]
    assert np.flatnonzero(stata.column("no_x")).tolist() == [3]
    assert stata("misstable summarize y") == "(variables nonmissing or string)\n"


def test_lags_stand_under_their_variable(stata, r):
    stata.load(t=[1, 2, 3], x=[2, 4, 9])
    lines = stata("tsset t\nsummarize x L.x").splitlines()
    assert [line.split()[0] for line in lines[-3:]] == ["x", "--.", "L1."]
    assert r("N mean") == [2, 3]
