from types import SimpleNamespace

import numpy as np
import pytest


@pytest.fixture
def made(stata):
    """Confounded data, loaded into the session and returned as arrays."""
    rng = np.random.default_rng(5)
    n = 403
    x, z = rng.normal(size=(n, 14)), rng.normal(size=(n, 6))
    x[:, 1:] += 0.5 * x[:, :-1]
    u = rng.normal(size=n)
    d = np.column_stack([x[:, 0] + z[:, 0] + u, 0.7 * x[:, 4] + z[:, 3]]) + rng.normal(size=(n, 2))
    f = 0.6 * x[:, 2] + 3 + rng.normal(size=n)
    y = d @ [0.5, -0.3] + f + x[:, 0] - 0.4 * x[:, 7] + u + rng.normal(size=n) * (1 + (f > 3))
    index = 0.3 * d[:, 0] + 0.2 * f + 0.9 * x[:, 2] - 0.5
    yb = (rng.logistic(size=n) < index) * 1.0
    yc = rng.poisson(np.exp(index / 2)) * 1.0
    g, off = rng.integers(0, 60, n), rng.normal(size=n) / 3
    columns = {f"x{j + 1}": x[:, j] for j in range(14)} | {f"z{j + 1}": z[:, j] for j in range(6)}
    stata.load(y=y, yb=yb, yc=yc, d1=d[:, 0], d2=d[:, 1], f=f, g=g, off=off, **columns)
    return SimpleNamespace(y=y, yb=yb, yc=yc, d=d, f=f[:, None], x=x, z=z, g=g, off=off, n=n)
