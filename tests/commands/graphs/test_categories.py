import numpy as np
import pytest

from stcmd.output.graphs.shapes import shapes_of


@pytest.fixture
def drawn(stata):
    stata.load(y=[1, 3, 8, np.nan, -2], z=[1, 1, 2, 4, 2], g=[1, 1, 2, 2, 3], h=[0, 1, 0, 1, 1])

    def draw(line):
        stata(f"{line}\ngraph save kept, replace\ngraph use kept\ngraph export kept.svg, replace")
        return stata.workspace.graphs.find("kept")

    return draw


@pytest.mark.parametrize(
    ("line", "heights"),
    [
        ("graph bar y, over(g)", [[2, 8, -2]]),
        ("graph hbar (sum) y (max) z, over(g, sort(1) descending)", [[8, 4, -2], [4, 1, 2]]),
        ("graph bar, over(g)", [[40, 40, 20]]),
        ("graph bar (count) [fweight=z], over(h) over(g) asyvars stack", [[1, 2, 0], [2, 6, 2]]),
        (
            "graph bar z, over(h) over(g) asyvars percentages",
            [[50, 100 / 3, np.nan], [50, 200 / 3, 100]],
        ),
        ("graph dot (median) z, over(h)", [[1.5, 2]]),
    ],
)
def test_heights_are_the_groups_statistics(drawn, line, heights):
    np.testing.assert_allclose([layer.y for layer in drawn(line).layers], heights)


def test_each_panel_has_its_own_percentages(drawn):
    panels = drawn("graph bar, over(g) by(h) blabel(bar, format(%3.0f))").panels
    assert [panel.layers[1].texts for panel in panels] == [("50", "50", "0"), ("33", "33", "33")]


def test_asis_needs_one_row_for_each_bar(stata, drawn):
    assert stata.error("graph bar (asis) y, over(g)").code == 459


def test_a_slices_area_is_its_share(drawn):
    def area(layer):
        x, y = shapes_of(layer).areas[0].T
        return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 / np.pi

    layers = drawn("graph pie z, over(g) pie(2, explode)").layers
    assert list(map(area, layers)) == pytest.approx([0.2, 0.6, 0.2], rel=1e-3)


def test_a_matrix_has_each_pair(drawn):
    parts = drawn("graph matrix z g h, half").parts
    assert [len(part.layers[0].x) for part in parts] == [0, 0, 0, 5, 0, 0, 5, 5, 0]
    assert (parts[7].layers[0].x.tolist(), parts[7].layers[0].y.tolist()) == (
        [1, 1, 2, 2, 3],
        [0, 1, 0, 1, 1],
    )


def test_the_time_axis_takes_dates(stata, drawn):
    stata("generate t = tq(2000q1) + _n\ntsset t, quarterly")
    graph = drawn('tsline z, tline(2000q3) tlabel(2000q2(2)2001q2 2002q1 "2002q1")')
    assert graph.layers[0].x.tolist() == [161, 162, 163, 164, 165]
    assert graph.x.guides[0].value == 162
    assert graph.x.ticks.values == (161, 163, 165, 168)


def test_arrows_run_from_the_first_point_to_the_second(drawn):
    arrow, label = drawn('twoway pcarrowi 1 2 3 4 (9) "here"').layers
    assert (arrow.x[:2].tolist(), arrow.y[:2].tolist(), label.texts) == ([2, 4], [1, 3], ("here",))
    assert drawn("twoway pcarrow z g h y").layers[0].x[:2].tolist() == [1, 1]


def test_grc1leg_shows_one_legend(drawn):
    combined = drawn("scatter y z g, name(a)\nscatter z h g, name(b)\ngrc1leg a b, legendfrom(b)")
    assert [part.legend_keys() for part in combined.parts] == [[], []]
    assert combined.legend_from.legend_keys() == [(1, ("z",)), (2, ("h",))]
