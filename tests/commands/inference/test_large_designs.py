"""On large designs the plugin takes shortcuts. They must select what the full sweeps select."""

import numpy as np
import pytest

from stcmd.engines.lasso import sample
from stcmd.engines.lasso.newton import NewtonDescent
from stcmd.engines.lasso.working_set import WorkingSet

ROWS, WIDTH = 900, 110


def columns(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(WIDTH, ROWS)).cumsum(axis=0) / np.sqrt(np.arange(1, WIDTH + 1))[:, None]
    x += rng.normal(size=x.shape)
    female, region, firm = (rng.integers(k, size=ROWS) for k in (2, 4, 60))
    signal = rng.normal(size=11) @ x[::10] / 3 + female + region / 2
    d = signal + x[-1] + rng.normal(size=ROWS)
    index = (d + signal) / 2
    return {
        "y": index + rng.normal(size=ROWS) * (1 + female),
        "yb": 1.0 * (rng.logistic(size=ROWS) < index - 2),
        "count": 1.0 * rng.poisson(np.exp(index / 4)),
        "d": d,
        "female": 1.0 * female,
        "region": 1.0 * region,
        "firm": 1.0 * firm,
        "twice": 2 * x[0],
        "rare": 1.0 * (index < np.sort(index)[25]),
        **{f"x{j}": column + 1e4 * (j == 20) for j, column in enumerate(x)},
    }


def both_ways(stata, monkeypatch, command):
    found = []
    for cells in (np.inf, 0):
        monkeypatch.setattr(sample, "_LARGE_CELLS", cells)
        stata(f"{command} xfolds(3) rseed(1)")
        selected = [lasso.fit.selected.tolist() for lasso in stata.workspace.e.detail.lassos]
        found.append((selected, stata.workspace.e.matrices["b"].values))
    assert found[0][0] == found[1][0]
    np.testing.assert_allclose(found[0][1], found[1][1], rtol=1e-7)


def answers_of(monkeypatch, owner, name):
    """Whether each call of this shortcut gave a result."""
    seen, original = [], getattr(owner, name)

    def of_work(*arguments):
        result = yield from original(*arguments)
        seen.append(result is not None)
        return result

    def of_call(*arguments):
        seen.append((result := original(*arguments)) is not None)
        return result

    monkeypatch.setattr(owner, name, of_work if owner is WorkingSet else of_call)
    return seen


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "command",
    [
        "xporegress y d, controls(i.female x* twice i.region)",
        "xporegress y d, controls((x3 x4) x5-x109 i.female) vce(cluster firm)",
        "xporegress y d, controls(x*) lasso(*, selection(plugin, homoskedastic))",
        "xpoivregress y (d = x100-x109), controls(i.female x0-x99)",
        "xpologit yb d, controls(x* i.female i.region)",
        "xpologit yb d, controls(x*) vce(cluster firm)",
        "xpopoisson count d, controls(x* i.female) offset(region)",
    ],
)
def test_the_shortcuts_change_no_selection(stata, monkeypatch, command, seed):
    stata.load(**columns(seed))
    seen = answers_of(monkeypatch, WorkingSet, "solve_as_sweeps")
    both_ways(stata, monkeypatch, command)
    assert np.mean(seen) > 0.5


def test_a_solution_that_is_not_unique_is_left_to_the_sweeps(stata, monkeypatch):
    data = columns(0)
    stata.load(**data, male=1 - data["female"])
    seen = answers_of(monkeypatch, WorkingSet, "solve_as_sweeps")
    both_ways(stata, monkeypatch, "xporegress y d, controls(female x* male)")
    assert not all(seen)


@pytest.mark.parametrize(
    ("always", "quick"), [("region", True), ("rare", False), ("i.female", False)]
)
def test_a_refit_that_separates_or_is_collinear_takes_the_long_way(
    stata, monkeypatch, always, quick
):
    data = columns(1)
    stata.load(**data | {"yb": data["yb"] * (1 - data["rare"])})
    seen = answers_of(monkeypatch, NewtonDescent, "without_penalty")
    both_ways(stata, monkeypatch, f"xpologit yb d, controls(({always}) x*)")
    assert seen == [quick] * 3
