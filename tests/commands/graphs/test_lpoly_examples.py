"""Every graph in the Quick start and the examples of Stata's manual entry for lpoly."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

TITLE = "Local polynomial smooth"
X_TITLE, Y_TITLE = "Time (msec)", "Acceleration (g)"


@pytest.fixture(autouse=True)
def motorcycle(stata):
    stata("sysuse motorcycle\ngenerate double y = accel\ngenerate double x = time")


def plain_smooth(stata, degree, width, kernel):
    """The smooth on the default grid, by one weighted polyfit a point."""
    x, y = stata.column("x"), stata.column("y")
    grid, values = np.linspace(x.min(), x.max(), 50), []
    for point in grid:
        u = (x - point) / width / (1 if kernel == "epan2" else np.sqrt(5))
        near = np.abs(u) < 1
        enough = near.sum() > 1 and len(set(x[near])) > degree
        weights = np.sqrt(1 - u[near] ** 2)
        values.append(np.polyfit(u[near], y[near], degree, w=weights)[-1] if enough else np.nan)
    return grid, np.array(values)


def check_smooth(stata, layer, degree, width, kernel):
    grid, values = plain_smooth(stata, degree, width, kernel)
    known = ~np.isnan(values)
    assert layer.kind == "line" and known.sum() > 35
    assert_allclose(layer.x, grid, rtol=1e-6)
    assert_allclose(layer.y[known], values[known], atol=2e-3)  # generate() may round the grid


def check_scatter(stata, layer):
    assert layer.kind == "scatter"
    assert_array_equal(layer.x, stata.column("x"))
    assert_array_equal(layer.y, stata.column("y"))


def keys(graph):
    return [" ".join(lines) for _, lines in graph.legend_keys()]


@pytest.mark.parametrize(
    ("command", "degree", "kernel", "width"),
    [
        ("lpoly y x", 0, "epanechnikov", "1.53"),
        ("lpoly y x, bwidth(2)", 0, "epanechnikov", "2"),
        ("lpoly y x, bwidth(2) degree(1)", 1, "epanechnikov", "2"),
        ("lpoly y x, bwidth(2) degree(1) kernel(epan2)", 1, "epan2", "2"),
        ("lpoly y x, bwidth(2) degree(1) kernel(epan2) generate(g s)", 1, "epan2", "2"),
        ("lpoly accel time, degree(3)", 3, "epanechnikov", "3.08"),
        ("lpoly accel time, degree(3) kernel(epan2)", 3, "epan2", "6.88"),
    ],
)
def test_one_smooth(stata, draw, drawn_texts, command, degree, kernel, width):
    graph = draw(command)
    points, line = graph.layers
    check_scatter(stata, points)
    check_smooth(stata, line, degree, stata.value("r(bwidth)"), kernel)
    note = f"kernel = {kernel}, degree = {degree}, bandwidth = {width}"
    titles = [X_TITLE, Y_TITLE] if "accel" in command else ["x", "y"]
    x_labels, y_labels = ["0", "20", "40", "60"], ["-150", "-100", "-50", "0", "50", "100"]
    assert drawn_texts() == [*x_labels, *y_labels, *titles, TITLE, note]


@pytest.mark.parametrize(
    ("smooth", "looks", "name", "note"),
    [
        ("lpoly y x,", "", "y", "degree = 0, bandwidth = 1.53, pwidth = 2.29"),
        (
            "lpoly accel time, degree(3) kernel(epan2)",
            "legend(cols(2) pos(6))",
            Y_TITLE,
            "degree = 3, bandwidth = 6.88, pwidth = 10.33",
        ),
    ],
)
def test_confidence_bands(stata, draw, drawn_texts, smooth, looks, name, note):
    stata(f"{smooth} generate(g s) se(e) nograph")
    graph = draw(f"{smooth} ci {looks}")
    band, points, line = graph.layers
    fit, margin = stata.column("s")[:50], 1.959963985 * stata.column("e")[:50]
    check_scatter(stata, points)
    assert band.kind == "rarea"
    assert_allclose([band.y, line.y, band.y2], [fit - margin, fit, fit + margin], atol=1e-6)
    assert keys(graph) == ["95% CI", name, "lpoly smooth"]
    assert (graph.legend.columns, graph.legend.position) == ((2, 6) if looks else (None, None))
    texts = drawn_texts()
    assert texts[-5:-1] == [*keys(graph), TITLE] and texts[-1].endswith(note)


def test_smooths_added_from_variables(stata, draw, drawn_texts):
    graph = draw(
        """
        lpoly accel time, degree(1) kernel(epan2) bwidth(1) generate(at smooth1) nograph
        lpoly accel time, degree(1) kernel(epan2) bwidth(7) at(at) generate(smooth2) nograph
        label variable smooth1 "Smooth: width = 1"
        label variable smooth2 "Smooth: width = 7"
        lpoly accel time, degree(1) kernel(epan2) at(at) addplot(line smooth* at) ///
            legend(label(2 "Smooth: width = 3.42 (ROT)") cols(2) pos(6)) ///
            note("kernel = epan2, degree = 1")
        """
    )
    points, default, narrow, wide = graph.layers
    check_scatter(stata, points)
    check_smooth(stata, default, 1, stata.value("r(bwidth)"), "epan2")
    for layer, name in ((narrow, "smooth1"), (wide, "smooth2")):
        assert_array_equal([layer.x, layer.y], [stata.column("at"), stata.column(name)])
    check_three_widths(graph, drawn_texts())


def check_three_widths(graph, texts):
    legend = [Y_TITLE, *(f"Smooth: width = {width}" for width in ("3.42 (ROT)", 1, 7))]
    assert keys(graph) == legend
    assert (graph.legend.columns, graph.legend.position) == (2, 6)
    assert texts[-8:] == [X_TITLE, Y_TITLE, *legend, TITLE, "kernel = epan2, degree = 1"]


def check_overlaid_smooths(stata, graph):
    points, *lines = graph.layers
    check_scatter(stata, points)
    for line, width in zip(lines, (3.4203, 1, 7), strict=True):
        check_smooth(stata, line, 1, width, "epan2")


def test_twoway_with_titles_and_legend(stata, draw, drawn_texts):
    graph = draw(
        """
        twoway scatter accel time || ///
            lpoly accel time, degree(1) kernel(epan2) lpattern(solid) || ///
            lpoly accel time, degree(1) kernel(epan2) bwidth(1) || ///
            lpoly accel time, degree(1) kernel(epan2) bwidth(7) || ///
            , legend(label(2 "Smooth: width = 3.42 (ROT)") ///
            label(3 "Smooth: width = 1") label(4 "Smooth: width = 7") cols(2) pos(6)) ///
            title("Local polynomial smooth") note("kernel = epan2, degree = 1") ///
            xtitle("Time (msec)") ytitle("Acceleration (g)")
        """
    )
    check_overlaid_smooths(stata, graph)
    check_three_widths(graph, drawn_texts())


def test_twoway_that_ends_in_bars(stata, draw, drawn_texts):
    graph = draw(
        """
        twoway scatter y x || ///
            lpoly y x, degree(1) kernel(epan2) || ///
            lpoly y x, degree(1) kernel(epan2) bwidth(1) || ///
            lpoly y x, degree(1) kernel(epan2) bwidth(7) ||
        """
    )
    check_overlaid_smooths(stata, graph)
    assert drawn_texts()[-6:] == ["x", "y", "y", *["lpoly smooth: y"] * 3]


def test_lpolyci_draws_what_lpoly_does(draw):
    band, _, line = draw("lpoly y x, degree(1) ci level(90) pwidth(5)").layers
    own_band, own_line = draw("twoway lpolyci y x, degree(1) level(90) pwidth(5)").layers
    assert_array_equal([own_band.y, own_band.y2, own_line.y], [band.y, band.y2, line.y])
    assert own_band.label == "90% CI"
