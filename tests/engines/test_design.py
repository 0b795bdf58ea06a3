import numpy as np
from numpy.testing import assert_allclose

from stcmd.engines.design import Design
from stcmd.engines.lasso.sample import Rows, Sample, summed_products
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.scheduling.lockstep import run


def test_mixed_storage_gives_the_products_of_the_dense_matrix():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(6, 50)) * (rng.random((6, 50)) < 0.4)
    flags = [True, False, True, True, False, False]
    columns = [
        np.array([np.flatnonzero(c), c[c != 0]]) if s else c for c, s in zip(x, flags, strict=True)
    ]
    design = Design.build(50, flags, columns)
    x = x - design.shift[:, None]
    w, centres, clusters = rng.random((2, 50)), rng.normal(size=(2, 6)), np.arange(50) % 7
    assert_allclose(design.cross(w), w @ x.T)
    assert_allclose(design.times(centres), centres @ x)
    assert_allclose(design.gram(w[0]), x * w[0] @ x.T, atol=1e-12)
    assert_allclose(design.squares(w, centres)[1], (x - centres[1][:, None]) ** 2 @ w[1])
    sums = ((x - centres[0][:, None]) * w[0]) @ np.eye(7)[clusters]
    assert_allclose(design.cluster_squares(w[0], centres[0], clusters), (sums**2).sum(axis=1))
    assert_allclose(design.take(np.array([4, 0])).take_rows(np.arange(9)).to_array(), x[[4, 0], :9])
    assert_allclose(design.part(np.array([4, 0]), np.arange(3, 9)).to_array(), x[[4, 0], 3:9])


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
