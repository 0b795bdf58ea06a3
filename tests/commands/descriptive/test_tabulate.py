from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats


def test_counts_and_tests_agree_with_scipy(stata, frame, r):
    stata("tabulate a b [fw=w], all matcell(counts) matcol(values)")
    table = pd.crosstab(frame.a, frame.b, frame.w, aggfunc="sum").to_numpy()
    assert stata.matrix("counts").tolist() == table.tolist()
    assert stata.matrix("values").tolist() == [[1, 2, 3, 4]]
    assert r("chi2 p") == pytest.approx(stats.chi2_contingency(table)[:2])
    assert r("chi2_lr p_lr") == pytest.approx(stats.chi2_contingency(table, lambda_=0)[:2])
    tau = stats.kendalltau(frame.a.repeat(frame.w), frame.b.repeat(frame.w)).statistic
    assert r("CramersV taub") == pytest.approx([stats.contingency.association(table), tau])


@pytest.mark.parametrize(
    "table", [[[30, 18], [38, 14]], [[5, 0], [1, 4]], [[9000, 800], [9100, 700]]]
)
def test_exact_two_by_two_agrees_with_scipy(stata, r, table):
    stata("tabi {} {} \\ {} {}".format(*table[0], *table[1]))
    p = [stats.fisher_exact(table, side).pvalue for side in ("two-sided", "less", "greater")]
    assert r("p_exact p1_exact") == pytest.approx([p[0], min(p[1:])])


def test_exact_test_agrees_with_listing_every_table(stata, r):
    table = np.array([[3, 0, 1, 1], [0, 2, 1, 0], [1, 0, 0, 2]])
    rows, columns = table.sum(axis=1), table.sum(axis=0)
    tables = stats.random_table(rows, columns)
    chances = []
    for free in product(*(range(size + 1) for size in np.tile(columns[:3], 2))):
        top = np.reshape(free, (2, 3))
        top = np.column_stack([top, rows[:2] - top.sum(axis=1)])
        if (full := np.vstack([top, columns - top.sum(axis=0)])).min() >= 0:
            chances.append(tables.pmf(full))
    stata("tabi " + " \\ ".join(" ".join(map(str, row)) for row in table) + ", exact")
    assert r("p_exact") == pytest.approx(
        [sum(c for c in chances if c <= tables.pmf(table) * 1.000001)]
    )


def test_one_way_sorts_and_generates(stata):
    stata.load(s=["b", "a", "b", "", "b"])
    rows = [line.split() for line in stata("tabulate s, sort generate(is)").splitlines()]
    assert rows[3:5] == [["b", "|", "3", "75.00", "75.00"], ["a", "|", "1", "25.00", "100.00"]]
    assert stata.column("is1") == pytest.approx([0, 1, 0, np.nan, 0], nan_ok=True)
    assert stata.workspace.data["is2"].label == "s==b"
    stata("tabulate s, missing")
    assert stata.value("r(r)") == 3


def test_analytic_weights_sum_to_the_rows(stata, frame, r):
    stata("tabulate a [aw=x], matcell(f)")
    assert r("N") == [90]
    assert stata.matrix("f")[1, 0] == pytest.approx(90 * np.average(frame.a, weights=frame.x))


def test_wide_tables_come_in_panels(stata):
    stata.load(a=np.arange(24) % 2, b=np.arange(24) // 2)
    panels = stata("tabulate a b")
    assert panels.count("|     Total") == 3
    assert max(map(len, panels.splitlines())) <= 79
    assert stata("tabulate a b, wrap").count("|     Total") == 1


def test_long_numbers_over_columns_are_not_cut(stata):
    stata.load(a=[1, 2], b=[1234567890, 1])
    assert "1.23e+09" in stata("format b %12.0g\ntabulate a b")


def test_nofreq_leaves_the_rest(stata, frame):
    assert stata("tabulate a b, nofreq chi2").split()[0] == "Pearson"
    shown = stata("tabulate a b, nofreq row")
    assert "Key" not in shown
    assert shown.count("100.00") == 3


def test_two_way_means_agree_with_pandas(stata, frame):
    lines = stata("tabulate a b, summarize(x) means").splitlines()
    cells = [line.replace("|", "").split()[1:] for line in lines[-4:] if "|" in line]
    expected = frame.pivot_table("x", "a", "b", margins=True).to_numpy()
    assert np.array(cells, dtype=float) == pytest.approx(expected)


def test_tab1_and_tab2_repeat_tabulate(stata, frame):
    assert stata("tab1 a b").endswith("-> tabulation of b\n" + stata("tabulate b"))
    assert stata("tab2 a b w, firstonly").count("-> tabulation of a by") == 2


def test_no_rows_is_not_an_error(stata, frame, r):
    assert stata("tabulate a b if 0") == "no observations\n"
    assert r("N") == [0]


@pytest.mark.parametrize(
    "rest", ["a, chi2", "a b, sort", "a, nomeans", "a b [aw=x], chi2", "a, su(x) plot"]
)
def test_options_of_another_kind_of_table_are_refused(stata, frame, rest):
    assert stata.error(f"tabulate {rest}").code == 198


def test_ordinal_measures_and_their_errors_follow_the_delta_method(stata, frame, r):
    stata("tabulate b w, gamma taub")
    table = pd.crosstab(frame.b, frame.w).to_numpy()
    rows, columns = (np.sign(i - i[:, None]) for i in np.indices(table.shape).reshape(2, -1))

    def measures(n):
        excess = n @ (rows * columns) @ n
        untied = np.sqrt((n @ rows**2 @ n) * (n @ columns**2 @ n))
        return np.array([excess / (n @ (rows * columns) ** 2 @ n), excess / untied])

    n = table.ravel()
    slopes = np.array([measures(n + d) - measures(n - d) for d in np.eye(len(n)) / 2e3]) * 1e3
    assert r("gamma taub") == pytest.approx(measures(n))
    assert r("ase_gam ase_taub") == pytest.approx(np.sqrt(n @ slopes**2))


def test_means_keep_the_commas_of_the_display_format(stata):
    shown = stata("sysuse auto\ntabulate foreign, summarize(price)")
    assert "   Domestic |   6,072.423   3,097.104          52" in shown.splitlines()
