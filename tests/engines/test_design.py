import pickle
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stcmd.engines.design import Design
from stcmd.engines.lasso.sample import Rows, Sample, summed_products
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.scheduling.lockstep import run
from stcmd.engines.scheduling.passes import Product, Squares, answers


@pytest.mark.parametrize("borrow", [False, True])
@pytest.mark.parametrize("width", [1, 7, 140])
@pytest.mark.parametrize("sparse", [False, True])
def test_any_storage_gives_the_products_of_the_dense_matrix(sparse, width, borrow):
    rng, n = np.random.default_rng(0), 4500
    x = rng.normal(size=(width + 1, n)) * (rng.random((width + 1, n)) < 0.4)
    x[-1] += 50
    flags = [sparse and j % 30 in (0, 2, 3) for j in range(width)] + [False]
    columns = [
        np.array([np.flatnonzero(c), c[c != 0]]) if s else c for c, s in zip(x, flags, strict=True)
    ]
    design = pickle.loads(pickle.dumps(Design.build(n, flags, columns, borrow)))
    x = x - design.shift[:, None]
    w, centres, clusters = rng.random((2, n)), rng.normal(size=(2, len(x))), np.arange(n) % 7
    close = partial(assert_allclose, rtol=1e-11, atol=1e-10)
    close(design.cross(w), w @ x.T)
    close(design.times(centres), centres @ x)
    close(design.times(centres[0]), centres[0] @ x)
    close(design.gram(w[0]), x * w[0] @ x.T)
    dense = np.flatnonzero(~design.is_sparse)[-30:]
    requests = [Product(w[0]), Squares(w[1], centres[1]), Product(w[1], dense), Product(w[1])]
    expected = x @ w[0], (x - centres[1][:, None]) ** 2 @ w[1], x[dense] * w[1] @ x.T, x @ w[1]
    for pair in zip(answers(design, requests), expected, strict=True):
        close(*pair)
    sums = ((x - centres[0][:, None]) * w[0]) @ np.eye(7)[clusters]
    close(design.cluster_squares(w[0], centres[0], clusters), (sums**2).sum(axis=1))
    close(design.take(np.array([1, 0])).take_rows(np.arange(3, 9)).to_array(), x[[1, 0], 3:9])


def test_only_columns_far_from_zero_are_copied():
    x = np.random.default_rng(0).normal(size=(2, 500)) + np.array([[0], [1e6]])
    near, far = Design.build(500, [False, False], x, borrow=True).stored
    assert np.shares_memory(near, x) and not np.shares_memory(far, x)
    assert abs(far.mean()) < 1


def test_cores_that_share_a_pass_give_the_same_sums():
    x = np.random.default_rng(0).random((45, 100_000))
    assert_allclose(answers(Design.unshifted(x), [Product(x[0])])[0], x @ x[0], rtol=1e-12)


def test_a_sample_from_summed_products_is_the_one_from_the_rows():
    rng = np.random.default_rng(2)
    x, mask = rng.normal(size=(7, 2500)) + 1e6, rng.random(2500) < 0.7
    x[3] = np.where(mask, 0.1, x[3])
    design = Design.of(x)
    products = summed_products(design, np.flatnonzero(mask)) / mask.sum()
    quick, slow = (
        Sample.of_products(design, mask, products),
        run(design, Sample.of(design, Rows(mask))),
    )
    assert quick.constant.tolist() == slow.constant.tolist() == [j == 3 for j in range(7)]
    assert_allclose(quick.scales, slow.scales)
    assert_allclose(quick.projections, slow.projections)
    varying = np.flatnonzero(~quick.constant)
    assert_allclose(run(design, quick.correlations(varying)), np.corrcoef(x[varying][:, mask]))


def test_cholesky_skips_the_later_of_collinear_columns():
    x = np.random.default_rng(1).normal(size=(30, 7))
    x[:, 2], x[:, 5] = x[:, 0] - x[:, 1], 0
    factor = OrderedCholesky(x.T @ x)
    assert factor.kept.tolist() == [0, 1, 3, 4, 6]
    assert_allclose(x @ factor.solve(x.T @ x.sum(axis=1)), x.sum(axis=1))
