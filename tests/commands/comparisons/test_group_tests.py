from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from stcmd.errors import StataError

_RNG = np.random.default_rng(2)
X, Y, G = _RNG.normal(size=30), _RNG.exponential(size=30), np.arange(30) % 3 == 0
T, U = np.round(X), np.round(Y)


@pytest.mark.parametrize(
    ("line", "result", "theirs"),
    [
        ("ranksum x, by(g)", "p_exact", stats.mannwhitneyu(X[G], X[~G], method="exact").pvalue),
        ("kwallis t, by(u)", "p_adj", stats.kruskal(*(T[u == U] for u in set(U))).pvalue),
        ("signrank x = y", "p_exact", stats.wilcoxon(X, Y, method="exact").pvalue),
        ("signrank t = u", "p", stats.wilcoxon(T, U, "pratt", method="approx").pvalue),
        ("signtest x = 0", "p", stats.binomtest(int((X > 0).sum()), 30).pvalue),
        ("median t, by(g)", "p_cc", stats.median_test(T[G], T[~G]).pvalue),
        ("robvar y, by(g)", "w50", stats.levene(Y[G], Y[~G]).statistic),
        ("ksmirnov x, by(g) exact", "p_exact", stats.ks_2samp(X[G], X[~G]).pvalue),
        ("ksmirnov x = normal(x)", "D", stats.kstest(X, "norm").statistic),
        ("spearman t u", "p", stats.spearmanr(T, U).pvalue),
        ("ktau t u", "p", None),
        ("swilk y", "p", stats.shapiro(Y).pvalue),
        ("swilk y in 1/9", "p", stats.shapiro(Y[:9]).pvalue),
        ("sktest y, noadjust", "chi2", stats.normaltest(Y).statistic),
        ("prtesti 30 12 45 30, count", "p", stats.chi2_contingency([[12, 18], [30, 15]], False)[1]),
        ("cii proportions 30 7", "ub", stats.binomtest(7, 30).proportion_ci().high),
    ],
)
def test_agreement_with_scipy(stata, line, result, theirs):
    stata.load(x=X, y=Y, t=T, u=U, g=G * 1)
    stata(line)
    if theirs is None:
        ours, theirs = (
            stata.value("2 * normal(-abs(r(score)) / r(se_score))"),
            stats.kendalltau(T, U)[1],
        )
    else:
        ours = stata.value(f"r({result})")
    assert ours == pytest.approx(theirs, rel=1e-5)


def test_the_exact_rank_sum_enumerates_ties(stata):
    stata.load(t=T[:12], g=np.arange(12) >= 5)
    stata("ranksum t, by(g)")
    ranks = stats.rankdata(T[:12])
    sums = np.array([sum(chosen) for chosen in combinations(ranks, 5)])
    assert stata.value("r(p_l_exact)") == pytest.approx(np.mean(sums <= ranks[:5].sum()))
    assert stata.value("r(p_u_exact)") == pytest.approx(np.mean(sums >= ranks[:5].sum()))


def test_totals_and_ratios_have_their_textbook_errors(stata):
    stata.load(x=X, y=Y)
    stata("total y")
    assert stata.value("_se[y]") == pytest.approx(np.sqrt(30) * Y.std(ddof=1))
    for weight in ("pweight", "iweight"):
        stata(f"total x [{weight}=y], vce(cluster x)")
        assert stata.value("_b[x]") == pytest.approx(X @ Y)
    stata("ratio r: x/y")
    residuals = X - X.sum() / Y.sum() * Y
    assert stata.value("_se[r]") == pytest.approx(stats.sem(residuals) / Y.mean())


_LINES = """ranksum y, by(g);kwallis y, by(g);signrank y = 1;signtest y = 1;median y, by(g) exact
sdtest y, by(g);sdtest y == 1;robvar y, by(g);prtest y, by(g);ksmirnov y, by(g) exact;spearman y g
ktau y g;swilk y;sktest y;qnorm y;ci means y;ci variances y, bonett;centile y, meansd;proportion y
total y;ratio y/g;anova y g;loneway y g;pwmean y, over(g);lowess y g, nograph;cumul y, gen(c)
npregress kernel y g;lpoly y g, bwidth(cv) nograph;mkspline s 2 = y"""


@pytest.mark.parametrize("y", [[1], [1, 0], [1, 1, 1], [1] * 10, [np.nan] * 3])
def test_degenerate_data_give_a_result_or_a_clear_error(stata, y):
    codes = {}
    for line in _LINES.replace("\n", ";").split(";"):
        stata.load(y=y, g=np.arange(len(y)) % 2)
        try:
            stata(line)
        except StataError as error:
            codes[line] = error.code
    assert [line for line, code in codes.items() if code >= 9000] == []
