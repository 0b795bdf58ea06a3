"""Values whose squares overflow. pytest turns numpy's warnings into errors."""

import numpy as np
import pytest

from stcmd.data.missing import MISSING


@pytest.fixture(params=[1e160, 1e300, 6e306])
def huge(stata, request):
    rows = np.arange(12.0)
    stata.load(y=(rows + 1) * request.param, t=rows + 1, g=rows // 4, half=rows // 6)
    return stata


@pytest.mark.parametrize(
    ("command", "result"),
    [
        ("summarize y, detail", "r(skewness)"),
        ("tabstat y, statistics(kurtosis) save", "r(StatTotal)[1,1]"),
        ("ttest y == 0", "r(t)"),
        ("ttest y, by(half)", "r(p)"),
        ("ttest y, by(half) welch", "r(p)"),
        ("ttesti 10 1e300 1e300 10 0 1e200", "r(t)"),
        ("oneway y g [aweight=t], tabulate welch", "r(F)"),
    ],
)
def test_what_overflows_is_missing(huge, command, result):
    huge(command)
    assert huge.value(result) == MISSING


@pytest.mark.parametrize(
    "command", ["histogram y, normal kdensity", "kdensity y, normal", "graph box y"]
)
def test_graphs_are_still_made(huge, command):
    huge(command)
    assert huge.workspace.graphs.current.layers


def test_weights_too_large_to_compute_with_are_refused(stata):
    stata("sysuse auto")
    assert stata.error("tabulate rep78 foreign [fw = 1e20], exact").code == 459
    assert stata.error("summarize mpg [aw = 1e300]").code == 459
    stata("summarize mpg [aw = 1e20 * rep78]")
    assert stata.value("r(N)") == 69
