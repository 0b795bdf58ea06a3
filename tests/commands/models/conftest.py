import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def frame(stata):
    """Seeded data, both in the session and as a data frame."""
    random = np.random.default_rng(6)
    n = 240
    x, z1, z2, u = random.standard_normal((4, n))
    level = random.integers(1, 4, n)
    d = z1 + 0.5 * z2 + 0.3 * x + u
    index = 0.4 * x - 0.3 * d + 0.3 * (level == 2)
    data = pd.DataFrame(
        {
            "x": x + 3,
            "d": d,
            "z1": z1,
            "z2": z2,
            "level": level,
            "y": index + u + (1 + np.abs(x)) * random.standard_normal(n),
            "hit": (index + random.logistic(size=n) > 0).astype(float),
            "events": random.poisson(np.exp(index)),
            "w": random.uniform(0.5, 2, n),
            "f": random.integers(1, 4, n),
            "g": random.integers(0, 25, n),
            "span": random.uniform(0.5, 2, n),
        }
    )
    stata.load(**data.astype(float))
    return data.assign(level2=1.0 * (level == 2), level3=1.0 * (level == 3), one=1.0)


@pytest.fixture
def weighted(frame):
    """For a kind of weight: its clause, and rows and weights that mean the same to a peer."""

    def convert(kind):
        if kind == "fweight":
            rows = frame.loc[frame.index.repeat(frame.f)].reset_index(drop=True)
            return "[fweight=f]", rows, rows.one
        return (f"[{kind}=w]", frame, frame.w) if kind else ("", frame, frame.one)

    return convert


@pytest.fixture
def estimated(stata):
    """e(b) and e(V) without base and omitted columns."""

    def read():
        kept = [not column.status for column in stata.workspace.e.columns]
        return stata.matrix("e(b)")[0, kept], stata.matrix("e(V)")[np.ix_(kept, kept)]

    return read
