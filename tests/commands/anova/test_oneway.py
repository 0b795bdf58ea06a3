import numpy as np
import pytest
from scipy import stats


def test_f_and_bartlett_agree_with_scipy(stata):
    rng = np.random.default_rng(1)
    g = rng.integers(0, 5, 200)
    y = rng.normal(size=200) * (1 + g) + g
    stata.load(y=y, g=g)
    stata("oneway y g")
    groups = [y[g == level] for level in range(5)]
    assert stata.value("r(F)") == pytest.approx(stats.f_oneway(*groups).statistic, rel=1e-12)
    assert stata.value("r(chi2bart)") == pytest.approx(stats.bartlett(*groups).statistic, rel=1e-12)


@pytest.mark.parametrize(
    ("method", "last_row"),
    [
        ("bonferroni", "0.036      0.146      1.000"),
        ("scheffe", "0.034      0.118      0.999"),
        ("sidak", "0.035      0.137      1.000"),
    ],
)
def test_comparisons_give_the_published_p_values(stata, method, last_row):
    assert last_row in stata(f"sysuse apple\noneway weight treatment, {method}")
