import numpy as np
import pytest

from stcmd.engines.design import Design
from stcmd.engines.regression import quantiles
from stcmd.engines.regression.regressors import Regressors

ROWS = 20_000


@pytest.mark.parametrize("kind", ["spreading", "ties", "rare level"])
@pytest.mark.parametrize("quantile", [0.02, 0.6])
def test_pooling_far_rows_leaves_the_solution_as_it_is(monkeypatch, kind, quantile):
    random = np.random.default_rng(1)
    columns, weights = random.lognormal(size=(2, ROWS)), random.uniform(0.1, 2, ROWS)
    y = columns[0] * (1 + random.standard_t(2, ROWS))
    if kind == "ties":
        columns, y = np.floor(columns), np.round(y)
    if kind == "rare level":
        columns[1] = np.arange(ROWS) < 3
    x = Regressors.of(Design.of(columns), weights)
    pooled = quantiles.quantile_fit(x, y, weights, quantile)
    monkeypatch.setattr(quantiles, "_MANY_ROWS", ROWS + 1)
    whole = quantiles.quantile_fit(x, y, weights, quantile)
    assert pooled.coefficients == pytest.approx(whole.coefficients, abs=1e-8)
    assert pooled.residuals == pytest.approx(whole.residuals, abs=1e-6)
    assert pooled.is_unique == whole.is_unique
