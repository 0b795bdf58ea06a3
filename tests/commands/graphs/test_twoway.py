import re
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal

from stcmd.output.graphs.model import Color, Size
from stcmd.output.graphs.shapes import shapes_of
from stcmd.ui.cli import main

pytestmark = pytest.mark.usefixtures("auto")


@pytest.mark.parametrize(
    "command",
    [
        'twoway (scatter mpg weight if foreign) (line turn weight in 1/5), title("a || (b)")',
        'graph twoway scatter mpg weight if foreign || line turn weight in 1/5, ti("a || (b)")',
        'sc mpg weight if foreign, title("a || (b)")||line turn weight in 1/5',
        'tw(sc mpg weight if foreign || li turn weight in 1/5) || , title("a || (b)")',
    ],
)
def test_ways_to_separate_plots(auto, draw, command):
    graph = draw(command)
    points, line = graph.layers
    assert_array_equal(points.y, auto.column("mpg")[auto.column("foreign") == 1])
    assert_array_equal(line.y, auto.column("turn")[:5])
    assert (points.kind, line.kind, graph.titles.title.lines) == ("scatter", "line", ("a || (b)",))


def test_an_if_for_the_whole_graph_narrows_each_plot(draw):
    graph = draw("twoway (scatter mpg weight if mpg > 30) (scatter mpg weight) if foreign")
    assert [len(layer.x) for layer in graph.layers] == [4, 22]


def test_sort_keeps_weights_and_labels_with_their_points(auto, draw):
    (layer,) = draw("scatter mpg price [aw=turn], sort mlabel(make)").layers
    order = np.argsort(auto.column("price"))
    assert_array_equal(layer.y, auto.column("mpg")[order])
    assert_array_equal(layer.weights, auto.column("turn")[order])
    assert list(layer.texts) == list(auto.column("make")[order])


@pytest.mark.parametrize(("plot", "degree"), [("lfitci", 1), ("qfitci", 2)])
@pytest.mark.parametrize("weight", ["", "aweight", "fweight", "pweight"])
def test_fits_and_bands_agree_with_statsmodels(auto, draw, plot, degree, weight):
    typed = f"[{weight}=trunk]" if weight else ""
    band, line = draw(f"twoway {plot} mpg turn {typed}, level(90)").layers
    y, x, w = (auto.column(name) for name in ("mpg", "turn", "trunk"))
    if weight == "fweight":
        y, x = np.repeat(y, w.astype(int)), np.repeat(x, w.astype(int))
    model = sm.WLS(y, np.vander(x, degree + 1), w if weight in ("aweight", "pweight") else 1)
    fit = model.fit(cov_type="HC1" if weight == "pweight" else "nonrobust", use_t=True)
    expected = fit.get_prediction(np.vander(line.x, degree + 1))
    assert (line.x[0], line.x[-1]) == (x.min(), x.max())
    assert_allclose(line.y, expected.predicted_mean)
    assert_allclose(np.column_stack([band.y, band.y2]), expected.conf_int(alpha=0.1))


def test_a_forecast_band_over_a_range(auto, draw):
    band, line = draw(
        "twoway lfitci mpg turn, stdf range(20 .) n(5) clcolor(red) fcolor(blue)"
    ).layers
    fit = sm.OLS(auto.column("mpg"), np.vander(auto.column("turn"), 2)).fit()
    expected = fit.get_prediction(np.vander(np.linspace(20, 51, 5), 2)).conf_int(obs=True)
    assert_allclose(np.column_stack([band.y, band.y2]), expected)
    assert (line.style.line_color.rgb, band.style.fill.rgb) == ((255, 0, 0), (0, 0, 255))


def test_a_parabola_far_from_zero_keeps_its_digits(stata, draw):
    x = 2e9 + np.arange(20.0)
    stata.load(x=x, y=(x - x[7]) ** 2)
    (line,) = draw("twoway qfit y x, n(20)").layers
    assert_allclose(line.y, (x - x[7]) ** 2, atol=1e-9)


def test_function_leaves_the_data_alone(auto, draw):
    (line,) = draw("scalar k = 3\ntwoway function f = k*x^2 if foreign, range(mpg) n(4)").layers
    assert_allclose([line.x, line.y], [[14, 23, 32, 41], 3 * line.x**2])
    assert line.label == "f"
    assert auto.error("twoway function nothing").code == 111
    assert auto.value("_N") == 74


def test_missing_values_break_a_line_only_on_request(stata, draw):
    stata.load(x=[1, 2, 3], y=[1, np.nan, 2])
    assert shapes_of(draw("line y x").layers[0]).line.tolist() == [[1, 1], [3, 2]]
    assert np.isnan(shapes_of(draw("line y x, cmissing(n)").layers[0]).line[1]).any()
    steps = shapes_of(draw("line y x, connect(J)").layers[0]).line
    assert steps.tolist() == [[1, 1], [3, 1], [3, 2]]


def test_range_plots(stata, draw):
    stata.load(x=[1, 2], low=[0, 1], high=[3, 5])
    area, caps = map(shapes_of, draw("twoway rarea low high x || rcap low high x, horiz").layers)
    assert area.areas[0].tolist() == [[1, 0], [2, 1], [2, 5], [1, 3]]
    assert caps.caps.tolist() == [[0, 1], [3, 1], [1, 2], [5, 2]]


def test_by_draws_a_panel_for_each_group(draw, drawn_texts):
    graph = draw("scatter mpg weight || lfit mpg weight ||, by(foreign, total rows(1) title(All))")
    assert [(p.heading, len(p.layers[0].x)) for p in graph.panels] == [
        ("Domestic", 52),
        ("Foreign", 22),
        ("Total", 74),
    ]
    assert graph.panels[1].layers[1].x.max() == 3420
    assert drawn_texts()[-2:] == ["All", "Graphs by Car type"]
    assert len(draw("scatter mpg weight, by(rep78)").panels) == 5
    assert draw("scatter mpg weight, by(rep78, missing)").panels[-1].heading == "."


@pytest.mark.parametrize(
    ("typed", "color"),
    [
        ("navy", Color((26, 71, 111))),
        ("stc2%40", Color((212, 17, 89), 0.4)),
        ("%30", Color(None, 0.3)),
        ("gs8*.5", Color((128, 128, 128), intensity=0.5)),
        ('"1 2 3%50"', Color((1, 2, 3), 0.5)),
        ('"1 2 3"%50', Color((1, 2, 3), 0.5)),
        ("1 2 3", Color((1, 2, 3))),
        ('"#ff8000"', Color((255, 128, 0))),
        ('"hsv 120 1 1"', Color((0, 255, 0))),
    ],
)
def test_colours(draw, typed, color):
    assert draw(f"scatter mpg weight, mcolor({typed})").layers[0].style.marker_fill == color


def test_lists_of_styles_go_to_the_y_variables_in_turn(draw):
    graph = draw("scatter mpg turn trunk weight, ms(Oh . square) msize(2pt ..) lpattern(dash =)")
    styles = [layer.style for layer in graph.layers]
    assert [style.symbol for style in styles] == ["Oh", None, "S"]
    assert [style.marker_size for style in styles] == [Size(2, "pt")] * 3
    assert [style.line_pattern for style in styles] == ["-", "-", None]


def test_legend_order_and_labels(draw):
    plots = "scatter mpg turn trunk weight"
    graph = draw(f'{plots}, legend(label(1 "A") order(3 "C" "c" - "gap" 1)) legend(rows(1))')
    assert graph.legend_keys() == [(3, ("C", "c")), (0, ("gap",)), (1, ("A",))]
    assert draw(f"{plots}, legend(off)").legend_keys() == []
    assert draw("scatter mpg weight").legend_keys() == []


@pytest.mark.parametrize(
    ("command", "texts"),
    [
        ("scatter mpg weight", "2,000|3,000|4,000|5,000|10|20|30|40|Weight (lbs.)|Mileage (mpg)"),
        ("scatter mpg foreign, ysc(off)", "Domestic|Foreign|Car type"),
        ("scatter mpg foreign, ysc(off) xlabel(0 1, novaluelabel) xtitle(a b)", "0|1|a b"),
        (
            'scatter mpg turn, ysc(off) xlabel(30(10)50 35 "x", format(%4.1f)) xti("")',
            "30.0|x|40.0|50.0",
        ),
        ("scatter mpg turn, xlabel(minmax) ylabel(none) xtitle(x) ytitle(y)", "31|51|x|y"),
        ("generate t = 10^(_n/20)\nscatter mpg t, ysc(off) xsc(log)", "1|10|100|1000|t"),
        ("generate t = 2018 + mod(_n, 3)\nscatter mpg t, ysc(off)", "2018|2019|2020|t"),
        (
            "generate t = tm(2009m11) + _n\nformat t %tm\nline mpg t, ysc(off)",
            "2010m1|2012m1|2014m1|2016m1|t",
        ),
        (
            "generate t = td(30dec2019) + 5*_n\nformat t %td\nline mpg t, ysc(off)",
            "01jan2020|01apr2020|01jul2020|01oct2020|01jan2021|t",
        ),
        (
            "generate t = _n/74\nformat t %3.0f\nline mpg t, ysc(off)",
            "0|.2|.4|.6|.8|1|t",
        ),
    ],
)
def test_axis_labels(draw, drawn_texts, command, texts):
    draw(command)
    assert "|".join(drawn_texts()) == texts


def test_text_is_drawn_as_typed(draw, drawn_texts):
    draw(r'scatter mpg weight, title("$5 to $10" "a_b^c \alpha {x} <&>") note("{it:n} = {&beta}")')
    assert drawn_texts()[-4:] == ["$5 to $10", r"a_b^c \alpha {x} <&>", "n", " = β"]


def test_a_cosmetic_option_that_we_lack_is_named_once(auto, draw):
    graph = draw("scatter mpg weight, by(foreign) mcolor(puce) legend(symxsize(3)) bgcolor(white)")
    assert len(graph.panels) == 2
    assert [auto.hints.count(word) for word in ("puce", "symxsize(3)", "bgcolor")] == [1, 1, 1]


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("twoway", 198),
        ("twoway scater mpg weight", 198),
        ("twoway contour mpg weight", 199),
        ("twoway (scatter mpg weight", 132),
        ("scatter mpg", 102),
        ("scatter mpg make", 109),
        ("scatter mpg nothing", 111),
        ("scatter mpg weight, degree(1)", 198),
        ("scatter mpg weight, xaxis(2)", 198),
        ("scatter mpg weight, legend(nonsense)", 198),
        ("scatter mpg weight, xlabel(a)", 121),
        ("scatter mpg weight, xsize(0)", 198),
        ("scatter mpg weight, recast(rarea)", 198),
        ("scatter mpg foreign, xscale(log)", 411),
        ("scatter mpg weight if 0, by(foreign)", 2000),
        ("twoway lpoly mpg weight [pw=turn]", 101),
        ("lpoly mpg weight, by(foreign)", 198),
        ("lpoly mpg weight, addplot(lfit mpg weight, by(foreign))", 198),
        ("sc mpg weight, by(foreign) || sc turn weight, by(rep78)", 198),
    ],
)
def test_a_refused_graph_leaves_the_last_one(auto, draw, command, code):
    before = draw("scatter price turn")
    assert auto.error(command).code == code
    assert auto.workspace.graphs.current is before


@pytest.mark.parametrize("sample", ["if 0", "in 1", "in 1/2", "if rep78 == ."])
def test_too_few_observations_still_draw(auto, draw, drawn_texts, sample):
    plots = "(sc rep78 turn) (qfitci rep78 turn) (lpolyci rep78 turn) (hist rep78) (kdensity rep78)"
    draw(f"twoway {plots} (rarea rep78 mpg turn) {sample}, title(few)")
    assert drawn_texts()[-1] == "few"


def test_check_reads_graph_commands_without_data(capsys):
    good = ["tw (sc a b, ms(O)) (lfit a b), by(c) name(d)", "hist a, by(b) lcolor(red)"]
    bad = [
        "scatter a b, wrong",
        "tw contour a b",
        "graph box a, wrong",
        "graph export a.png, wrong",
    ]
    Path("graphs.do").write_text("\n".join(good + bad))
    assert main(["--check", "graphs.do"]) == 1
    assert re.findall(r"graphs.do:(\d+)", capsys.readouterr().out) == ["3", "4", "5", "6"]


@pytest.mark.parametrize("command", ["scatter mpg weight", "graph box mpg", "graph combine a a"])
def test_titles_on_the_four_sides(auto, drawn_texts, command):
    auto("histogram mpg, name(a)")
    auto(f"{command}, b1title(Under) l1title(Left) l2(Far left) t1(Over) r1title(Right)")
    assert {"Under", "Left", "Far left", "Over", "Right"} <= set(drawn_texts())


def test_addplot_below_is_named_and_drawn_on_top(auto, draw):
    assert len(draw("lpoly mpg weight, addplot(lfit mpg weight, below)").layers) == 3
    assert "lacks the graph option below" in auto.hints
