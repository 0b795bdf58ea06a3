import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def frame(stata):
    """Loads seeded data with gaps in z, and gives the same data in pandas."""
    rng = np.random.default_rng(5)
    x = rng.lognormal(size=90)
    columns = {
        "x": x,
        "y": x + rng.normal(size=90),
        "z": np.where(rng.random(90) < 0.2, np.nan, rng.normal(size=90)),
        "a": rng.integers(0, 2, 90),
        "b": rng.integers(1, 5, 90),
        "w": rng.integers(1, 4, 90),
    }
    stata.load(**columns)
    return pd.DataFrame(columns)


@pytest.fixture
def r(stata):
    """Reads r() scalars, named with spaces between them."""
    return lambda names: [stata.value(f"r({name})") for name in names.split()]
