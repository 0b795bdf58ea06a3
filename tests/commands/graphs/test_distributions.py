import numpy as np
import pytest
from matplotlib.cbook import boxplot_stats
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

pytestmark = pytest.mark.usefixtures("auto")


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("mpg", "(bin=8, start=12, width=3.625)"),
        ("price", "(bin=8, start=3291, width=1576.875)"),
        ("mpg, width(5) start(10)", "(bin=7, start=10, width=5)"),
        ("mpg, discrete", "(start=12, width=1)"),
    ],
)
def test_histogram_reports_its_bins(auto, options, note):
    assert auto(f"histogram {options}") == note + "\n"


@pytest.mark.parametrize(
    ("height", "factor"),
    [("frequency", 1), ("fraction", 1 / 74), ("percent", 100 / 74), ("", 1 / 74 / 2.9)],
)
def test_histogram_agrees_with_numpy(auto, draw, height, factor):
    bars, normal = draw(f"histogram mpg, bin(10) {height} normal").layers
    mpg = auto.column("mpg")
    counts, edges = np.histogram(mpg, 10)
    assert_allclose(bars.x, (edges[:-1] + 1.45)[counts > 0])
    assert_allclose(bars.y, factor * counts[counts > 0])
    density = stats.norm.pdf(normal.x, mpg.mean(), mpg.std(ddof=1))
    assert_allclose(normal.y, density * factor * 74 * 2.9)


def test_a_value_on_an_edge_goes_to_the_bin_above(stata, draw):
    stata.load(x=[0, 0.3, 0.7, 1], n=[1, 2, 3, 4])
    (bars,) = draw("histogram x [fw=n], width(.1) frequency").layers
    assert_allclose([bars.x, bars.y], [[0.05, 0.35, 0.75, 0.95], [1, 2, 3, 4]])


def test_panels_share_their_bins_and_each_sums_to_100(draw):
    domestic, foreign = draw("histogram mpg, percent by(foreign)").layers
    assert_allclose([domestic.y.sum(), foreign.y.sum()], 100)
    assert domestic.x[0] == foreign.x[0]


def test_kdensity_agrees_with_scipy(auto, draw):
    mpg = auto.column("mpg")
    (line,) = draw("kdensity mpg [aw=turn], kernel(gaussian) bwidth(2) generate(x d)").layers
    turn = auto.column("turn")
    assert_allclose(line.x, np.linspace(10, 43, 50))
    assert_allclose(line.y, stats.norm.pdf(line.x[:, None], mpg, 2) @ turn / turn.sum())
    assert_array_equal(auto.column("d")[:50], line.y)
    assert np.isnan(auto.column("x")[50:]).all()


def test_kdensity_default_bandwidth(auto, drawn_texts):
    auto("kdensity mpg")
    assert auto.value("r(bwidth)") == pytest.approx(0.9 * (25 - 18) / 1.349 / 74**0.2)
    assert drawn_texts()[-2:] == [
        "Kernel density estimate",
        "kernel = epanechnikov, bandwidth = 1.9746",
    ]


def test_frequency_weights_repeat_observations_in_a_density(draw):
    (weighted,) = draw("twoway kdensity mpg [fw=trunk]").layers
    (expanded,) = draw("expand trunk\ntwoway kdensity mpg").layers
    assert_allclose(weighted.y, expanded.y)


def test_kdensity_at_given_points_without_a_graph(auto):
    auto("kdensity mpg, at(rep78) generate(d) bwidth(20) kernel(rectangle) nograph")
    at, mpg = auto.column("rep78"), auto.column("mpg")
    expected = (np.abs(mpg - at[:, None]) < 20).mean(axis=1) / 40
    assert_allclose(auto.column("d"), np.where(np.isnan(at), np.nan, expected))
    assert auto.workspace.graphs.current is None


def test_boxes_agree_with_matplotlib(stata, draw):
    # With 4k + 1 values a group, every rule for quartiles gives the same ones.
    values = np.random.default_rng(1).standard_t(2, (3, 41))
    stata.load(y=values.ravel(), g=np.repeat([1, 2, 3], 41))
    boxes, strokes, outside = draw("graph box y, over(g)").layers
    for at, expected in enumerate(boxplot_stats(values.T)):
        assert (boxes.y[at], boxes.y2[at]) == (expected["q1"], expected["q3"])
        ends = set(strokes.y[np.abs(strokes.x - at) < 0.5])
        assert ends == {expected[name] for name in ("whislo", "q1", "med", "q3", "whishi")}
        assert sorted(outside.y[outside.x == at]) == sorted(expected["fliers"])
    assert len(outside.y) and not len(draw("graph box y, over(g) nooutsides").layers[2].y)


@pytest.mark.parametrize(
    ("command", "texts"),
    [
        ("box mpg, over(foreign)", "Domestic|Foreign"),
        ("hbox mpg, over(foreign, sort(1) descending total)", "Foreign|Domestic|Total"),
        ('box mpg, over(foreign, relabel(2 "F")) nolabel', "0|F"),
        ("box mpg, over(rep78) over(foreign) nofill", "1|2|3|4|5|3|4|5|Domestic|Foreign"),
        ("box mpg if rep78 > 3, over(foreign) over(rep78) asyvars", "4|5|Domestic|Foreign"),
    ],
)
def test_box_categories(draw, drawn_texts, command, texts):
    draw(f"graph {command} yscale(off)")
    assert "|".join(drawn_texts()) == texts


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("histogram mpg if 0", 2000),
        ("histogram make", 109),
        ("histogram mpg, bin(3) width(2)", 198),
        ("histogram mpg, percent frequency", 198),
        ("histogram mpg, start(20)", 198),
        ("histogram price, width(1e-9)", 198),
        ("kdensity mpg in 1", 2001),
        ("kdensity mpg, generate(d)", 198),
        ("kdensity mpg, generate(x d) wrong", 198),
        ("graph box mpg if 0", 2000),
        ("graph box mpg, xlabel(1)", 198),
        ("graph box mpg, over(rep78) over(foreign) over(turn) over(trunk)", 198),
    ],
)
def test_refusals(auto, command, code):
    assert auto.error(command).code == code
    assert "d" not in auto.workspace.data


def test_outside_values_take_labels(auto, draw):
    markers = draw("graph box mpg if price > 4000, over(foreign) marker(1, mlabel(make))").layers[2]
    mileages = dict(zip(auto.column("make"), auto.column("mpg"), strict=True))
    assert "Plym. Champ" in markers.texts
    assert [mileages[make] for make in markers.texts] == list(markers.y)
    assert auto.error("graph box mpg, marker(1, title(a))").code == 198
