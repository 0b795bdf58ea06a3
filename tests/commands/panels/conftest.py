import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def panel(stata):
    """An unbalanced panel with an endogenous d, loaded and declared."""
    random, n = np.random.default_rng(3), 480
    frame = pd.DataFrame({"id": np.arange(n) // 8, "t": np.arange(n) % 8})
    effect, error = random.normal(size=60)[frame.id], random.normal(size=n)
    frame["firm"], frame["w"] = random.integers(25, size=n), random.integers(1, 4, size=n)
    for name in ("x", "s", "z1", "z2"):
        frame[name] = random.normal(size=n) + effect / 2
    frame["d"] = frame.z1 + frame.z2 + error / 2 + random.normal(size=n)
    frame["y"] = frame.x + frame.d + effect + frame.t / 5 + error * (1 + frame.s.abs())
    frame = frame[(frame.t < 7) | (frame.id % 3 > 0)].reset_index(drop=True)
    stata.load(**{name: frame[name].to_numpy(float) for name in frame})
    stata("xtset id t")
    return frame
