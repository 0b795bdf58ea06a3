import numpy as np
import pytest

pytestmark = pytest.mark.usefixtures("auto")


@pytest.mark.parametrize(
    ("plot", "code"),
    [
        ("line mpg weight [aw=price]", 101),
        ("bar mpg weight [fw=rep78]", 101),
        ("scatter mpg weight [aw=price], recast(line)", 101),
        ("scatter mpg weight, base(10)", 198),
        ("bar mpg weight, connect(J)", 198),
        ("rcap mpg turn weight, cmissing(n)", 198),
    ],
)
def test_what_a_plot_cannot_honour_is_refused(auto, plot, code):
    assert auto.error(f"twoway {plot}").code == code


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("line mpg weight, msymbol(O)", "msymbol()"),
        ("scatter mpg weight, barw(2)", "barwidth()"),
        ("histogram mpg, mcolor(red) by(foreign)", "mcolor()"),
        ("lpoly mpg weight, lineopts(fcolor(red))", "fcolor()"),
    ],
)
def test_a_cosmetic_option_without_effect_is_named_once(auto, draw, command, name):
    assert draw(command).layers
    assert auto.hints.count(f"{name} does not apply") == 1


@pytest.mark.parametrize(
    "command",
    [
        "scatter mpg weight, base(10) fcolor(red) recast(bar)",
        "twoway rcap mpg turn weight, msize(large)",
        "twoway lfitci mpg weight, fcolor(red) lcolor(blue)",
        "graph box mpg, box(1, fcolor(red)) marker(1, msymbol(X))",
    ],
)
def test_options_that_apply_draw_no_remark(auto, command):
    auto(command)
    assert "does not apply" not in auto.hints


@pytest.mark.parametrize("kind", ["line", "bar", "spike", "area"])
def test_plots_without_markers_take_labels(auto, drawn_texts, kind):
    auto(f"twoway {kind} mpg weight in 1/3, mlabel(make)")
    assert "AMC Pacer" in drawn_texts()


@pytest.mark.parametrize("command", ["twoway qfitci y x", "histogram y"])
def test_huge_values_raise_no_warning(auto, draw, recwarn, command):
    auto.load(x=np.arange(6.0), y=np.array([1, 5, 2, 7, 3, 4]) * 1e300)
    assert len(draw(command).layers[0].x)
    assert not [w for w in recwarn if w.category is RuntimeWarning]


@pytest.mark.parametrize(("options", "hour"), [("", 12), ("horiz", 3), ("mlabpos(6)", 6)])
def test_the_label_of_a_bar_stands_beyond_its_end(draw, options, hour):
    (bars,) = draw(f"twoway bar mpg weight, mlabel(mpg) {options}").layers
    assert bars.style.label_position == hour


def test_an_outlier_that_dwarfs_the_rest_leaves_a_straight_fit(stata, draw):
    stata.load(x=[1.0, 2, 3, 1e300], y=[1.0, 2, 3, 9])
    assert draw("twoway qfit y x").layers[0].y[[0, -1]] == pytest.approx([2, 9])
