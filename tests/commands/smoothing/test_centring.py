import numpy as np
import pytest


@pytest.fixture
def counted(stata):
    """The bandwidth with x counted from 0."""
    rng = np.random.default_rng(0)
    x = rng.integers(0, 40, 600)
    stata.load(y=np.sin(x / 5) + rng.normal(size=600) / 5, x=x, day=x + 22_000, tiny=x / 1e9)
    assert not stata("lpoly y x, degree(1) nograph")
    return stata.value("r(bwidth)")


@pytest.mark.parametrize(("name", "unit"), [("day", 1), ("tiny", 1e-9**0.8)])
def test_a_note_gives_the_bandwidth_of_center(stata, counted, name, unit):
    shown = stata(f"lpoly y {name}, degree(1) nograph")
    assert f"{counted * unit:.3g}." in shown and stata.value("r(warnings)") == "off_center"
    assert not stata(f"lpoly y {name}, degree(1) nograph center")
    assert stata.value("r(bwidth)") == pytest.approx(counted * unit, rel=1e-9)
    assert "warnings" not in stata.workspace.r.values


def test_the_note_needs_a_difference_of_over_a_quarter(stata, counted):
    warned = []
    for degree in (1, 3, 5):
        stata(f"lpoly y x, degree({degree}) nograph center")
        centred = stata.value("r(bwidth)")
        for shift in range(0, 400, 40):
            shown = stata(
                f"quietly replace day = x + {shift}\nlpoly y day, degree({degree}) nograph"
            )
            warned.append("option center" in " ".join(shown.split()))
            assert warned[-1] == (abs(stata.value("r(bwidth)") / centred - 1) > 0.25)
    assert set(warned) == {True, False}


def test_a_given_bandwidth_needs_no_note_unless_the_pilot_does(stata, counted):
    assert not stata("lpoly y day, bwidth(2) nograph")
    assert "Note:" in stata("lpoly y day, bwidth(2) nograph ci")


@pytest.mark.parametrize("plot", ["lpoly", "lpolyci"])
def test_the_twoway_forms(stata, counted, plot):
    assert stata(f"twoway {plot} y day || lpoly y x").count("Note:") == 1
    assert stata.value("r(warnings)") == "off_center"
    assert "Note:" not in stata(f"twoway {plot} y day, center")
    assert "warnings" not in stata.workspace.r.values
