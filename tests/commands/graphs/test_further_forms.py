from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from stcmd.output.graphs.render import _edges


def drawn(stata, line):
    stata(f"sysuse auto, clear\ngenerate t = _n\ntsset t\n{line}")
    return stata.workspace.graphs.current


def test_jpeg_quality_and_tiff(stata):
    drawn(stata, "scatter mpg weight")
    stata("graph export a.jpg, width(300) quality(10)\ngraph export b.jpeg, width(300)")
    stata("graph export c.tif, width(100)")
    assert Path("a.jpg").stat().st_size < Path("b.jpeg").stat().st_size
    for name, kind in (("b.jpeg", "JPEG"), ("c.tif", "TIFF")):
        with Image.open(name) as picture:
            assert picture.format == kind
            assert min(picture.getpixel((1, 1))) > 250
    assert stata.error("graph export a.png, quality(50)").code == 198


def test_forced_sizes_leave_the_rest_to_the_others(stata):
    assert drawn(stata, "histogram mpg, fxsize(25)").page.forced_width == 25
    assert _edges(200, 2, [(0, 25), (1, None), (1, 30)], 2) == [0, 50, 200]
    assert drawn(stata, "graph combine Graph Graph, holes(2)").grid.places(2) == [0, 2]


def test_ascategory_names_the_variables_on_the_axis(stata):
    graph = drawn(stata, 'graph bar mpg turn, ascategory yvaroptions(relabel(2 "Turn"))')
    assert [text for _, text in graph.x.ticks.texts] == ["Mean of mpg", "Turn"]
    assert [layer.x[0] for layer in graph.layers] == list(graph.x.ticks.values)
    assert not graph.legend_keys()


@pytest.mark.parametrize(("gap", "widths"), [("0", 1), ("100", 2), ("*3", 3)])
def test_gap_is_in_percent_of_a_bar(stata, gap, widths):
    (bars,) = drawn(stata, f"graph bar mpg, over(foreign, gap({gap}))").layers
    assert np.diff(bars.x) == pytest.approx(widths * bars.style.bar_width)


def test_categories_take_time_series_operators(stata):
    (bars,) = drawn(stata, "graph bar (sum) D.mpg").layers
    assert bars.y[0] == stata.value("mpg[74] - mpg[1]")
    for line in ("graph box L.mpg", "graph pie L.mpg turn", "twoway pcarrow mpg t F.mpg F.t"):
        assert drawn(stata, line).layers


def test_matrix_by_group(stata):
    parts = drawn(stata, "graph matrix mpg L.weight, by(foreign)").parts
    assert [len(part.parts[1].layers[0].x) for part in parts] == [52, 22]


def test_fpfit_finds_a_fractional_polynomial(stata):
    (curve,) = drawn(stata, "generate double y = 3 / t + ln(t) / t\ntwoway fpfit y t").layers
    assert curve.y == pytest.approx((3 + np.log(curve.x)) / curve.x)


def test_median_bands(stata):
    (line,) = drawn(stata, "twoway mband mpg t, bands(2)").layers
    assert list(line.x) == [19, 56]
    assert list(line.y) == list(np.median(stata.column("mpg").reshape(2, -1), axis=1))


def test_binscatter_draws_the_slope_of_the_regression(stata):
    points, line = drawn(stata, "binscatter mpg weight, n(5) controls(price) absorb(rep78)").layers
    stata("regress mpg weight price i.rep78")
    assert len(points.x) == 5
    assert np.diff(line.y) / np.diff(line.x) == pytest.approx(stata.value("_b[weight]"))
    points, _ = drawn(stata, "binscatter mpg weight, nquantiles(4)").layers
    stata("xtile q = weight, nquantiles(4)\ncollapse mpg, by(q)")
    assert points.y == pytest.approx(stata.column("mpg"))
