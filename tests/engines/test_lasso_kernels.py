import numpy as np
import pytest

from stcmd.engines.design import Design
from stcmd.engines.families import LINEAR
from stcmd.engines.lasso.fit import fit_lasso
from stcmd.engines.lasso.linear import Response
from stcmd.engines.lasso.model import Lasso, Settings
from stcmd.engines.lasso.newton_kernel import exponentials
from stcmd.engines.lasso.sample import Rows, Sample
from stcmd.engines.scheduling.lockstep import run

ROWS, LEVELS = 3000, 520


@pytest.fixture(scope="module")
def firms():
    """The same columns stored sparse and dense: one variable, the levels, then another."""
    rng = np.random.default_rng(3)
    firm, x = np.arange(ROWS) % LEVELS, rng.normal(size=(2, ROWS)) + np.array([[1e4], [0]])
    y = x.sum(axis=0) + rng.standard_t(2, LEVELS)[firm] + rng.normal(size=ROWS)
    levels = 1.0 * (firm == np.arange(LEVELS)[:, None])
    entries = [np.array([np.flatnonzero(level), level[level > 0]]) for level in levels]
    sparse = Design.build(ROWS, [False, *[True] * LEVELS, False], [x[0], *entries, x[1]])
    rows = Rows(np.ones(ROWS, bool), rng.uniform(1, 2, ROWS))
    designs = sparse, Design.of(np.vstack([x[0], levels, x[1]]))
    samples = [run(design, Sample.of(design, rows)) for design in designs]
    assert samples[0].sparse and not samples[1].sparse
    return y, samples


@pytest.mark.parametrize(
    "settings",
    [Settings("cv", folds=3, grid_size=6, grid_ratio=0.02), Settings(), Settings(square_root=True)],
)
def test_a_sparse_gram_matrix_gives_the_path_of_the_dense_one(firms, settings):
    y, samples = firms
    folds = np.arange(ROWS) // LEVELS % 3
    problem = LINEAR, y, np.zeros(ROWS), np.ones(LEVELS + 2), settings, folds
    ours, dense = (run(s.design, fit_lasso(Lasso(s, *problem))) for s in samples)
    assert ours.chosen == dense.chosen
    for step, expected in zip(ours.steps, dense.steps, strict=True):
        assert np.array_equal(step.columns, expected.columns)
        np.testing.assert_allclose(step.coefficients, expected.coefficients, atol=1e-7)
        np.testing.assert_allclose(step.cv, expected.cv, rtol=1e-7)


@pytest.mark.parametrize("left_out", [[7], []], ids=["full rank", "all levels"])
def test_least_squares_on_many_levels(firms, left_out):
    y, samples = firms
    columns = np.setdiff1d(np.arange(LEVELS + 2), left_out)
    responses = [run(s.design, Response.of(s, y)) for s in samples]
    assert (samples[0].sparse.solve(columns, columns * 1.0) is None) == (not left_out)
    found = [run(r.moments.design, r.least_squares(columns)) for r in responses]
    np.testing.assert_allclose(*found, atol=1e-8)


def test_exponentials_are_exact_to_rounding():
    index = np.r_[np.linspace(-700, 300, 20_001), 0, -1e9, 1e9]
    exponentials(index, found := np.empty(len(index)))
    np.testing.assert_allclose(found, np.exp(index.clip(-700, 300)), rtol=5e-16)
