import sys
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def jump(stata):
    rng = np.random.default_rng(1)
    x = rng.uniform(0, 2, 300)
    y = x + (x >= 1) + rng.normal(size=300) / 3
    stata.load(y=y, x=x)
    return y, x


def test_a_given_bandwidth_gives_the_gap_between_two_lines(stata, jump):
    pytest.importorskip("rdrobust")
    y, x = jump
    stata("rdrobust y x, c(1) h(.4 .5) kernel(uniform)")
    sides = (x > 0.6) & (x < 1), (x >= 1) & (x < 1.5)
    left, right = (np.polyfit(x[own] - 1, y[own], 1)[1] for own in sides)
    assert stata.value("_b[RD_Estimate]") == pytest.approx(right - left)
    stata("rdplot y x, c(1) genvars hide\negen double own = mean(y), by(rdplot_id)")
    assert stata.column("own") == pytest.approx(stata.column("rdplot_mean_y"))


def test_without_the_extra_the_error_gives_the_install_line(stata, jump, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdrobust", None)
    assert stata.error("rdrobust y x, c(1)").hint.endswith("-m pip install rdrobust")
    Path("pipx_metadata.json").touch()
    monkeypatch.setattr(sys, "prefix", ".")
    assert stata.error("rdrobust y x, c(1)").hint.endswith("pipx inject stcmd rdrobust")
