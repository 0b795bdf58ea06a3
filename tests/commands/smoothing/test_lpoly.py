import numpy as np
import pytest
from scipy import integrate, stats

from stcmd.commands.registry import load
from stcmd.engines.smoothing.kernels import KERNELS
from stcmd.errors import StataError


@pytest.fixture
def wave(stata):
    rng = np.random.default_rng(1)
    x = rng.uniform(0, 10, 150)
    columns = {"y": np.sin(x) + rng.normal(size=150) / 3, "x": x, "w": rng.integers(1, 4, 150)}
    stata.load(**columns)
    return columns


def textbook_fit(y, x, w, at, kernel, width, degree):
    """The smooth, its variance factor and the residual variance, from the matrix formulas."""
    k = KERNELS[kernel]((x - at) / width) / width
    powers = np.vander(x - at, degree + 1, increasing=True)
    inverse = np.linalg.inv(powers.T @ (powers * (k * w)[:, None]))
    meat = powers.T @ (powers * (k * k * w)[:, None])
    beta = inverse @ powers.T @ (k * w * y)
    variance = (k * w) @ (y - powers @ beta) ** 2 / (k @ w - np.trace(inverse @ meat))
    return beta[0], (inverse @ meat @ inverse)[0, 0], variance


def test_default_bandwidth_is_the_published_one(stata):
    stata("sysuse motorcycle\nlpoly accel time, degree(1) kernel(epan2) nograph")
    assert stata.value("r(bwidth)") == pytest.approx(3.42, abs=0.005)
    assert list(stata.workspace.r.values) == ["degree", "ngrid", "N", "bwidth", "kernel"]


@pytest.mark.parametrize("name", KERNELS)
def test_kernels_are_densities(name):
    kernel = KERNELS[name]
    assert integrate.quad(kernel, 0, kernel.limit)[0] == pytest.approx(0.5)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize(("degree", "weights"), [(0, ""), (1, "[aw=w]"), (2, "[fw=w]")])
def test_smooth_and_errors_follow_the_formulas(stata, wave, kernel, degree, weights):
    options = f"kernel({kernel}) degree({degree}) bwidth(2) pwidth(3) n(7)"
    stata(f"lpoly y x {weights}, {options} generate(g s) se(e) nograph")
    y, x, w = wave.values()
    w = {"": np.ones(150), "[aw=w]": w / w.mean(), "[fw=w]": w}[weights]
    assert stata.value("r(N)") == pytest.approx(w.sum())
    assert stata.column("g")[:7] == pytest.approx(np.linspace(x.min(), x.max(), 7))
    for row, at in enumerate(stata.column("g")[:7]):
        value, factor, _ = textbook_fit(y, x, w, at, kernel, 2, degree)
        variance = textbook_fit(y, x, w, at, kernel, 3, degree + 2)[2]
        assert stata.column("s")[row] == pytest.approx(value)
        assert stata.column("e")[row] == pytest.approx(np.sqrt(factor * variance))
    assert np.isnan(stata.column("s")[7:]).all()


def test_at_ignores_if_and_takes_a_bandwidth_and_variance_for_each_row(stata, wave):
    stata("generate double h = 1 + w if _n != 3\ngenerate double p = x if _n != 5")
    stata("lpoly y x if x < 8, at(p) bwidth(h) var(w) generate(s) se(e) nograph")
    assert stata.value("r(ngrid)") == 148
    assert stata.value("missing(r(bwidth)) & missing(s[3]) & missing(s[5])")
    y, x, w = wave.values()
    row = x.argmax()
    value, factor, _ = textbook_fit(y, x, 1.0 * (x < 8), x[row], "epanechnikov", 1 + w[row], 0)
    assert stata.column("s")[row] == pytest.approx(value)
    assert stata.column("e")[row] == pytest.approx(np.sqrt(factor * w[row]))


def test_new_variables_are_labelled_doubles(stata):
    stata('sysuse auto\nlabel variable mpg "Miles"\nlpoly mpg weight, gen(g s) se(e) nograph')
    new = [stata.workspace.data[name] for name in "gse"]
    assert [v.label for v in new] == ["lpoly smoothing grid", "lpoly smooth: Miles", "lpoly SEs"]
    assert {v.storage for v in new} == {"double"}
    assert stata.value("r(pwidth) / r(bwidth)") == pytest.approx(1.5)


def test_grid_is_capped_at_the_number_of_rows(stata, wave):
    assert stata("lpoly y x in 1/60, n(500) bwidth(3) nograph") == "(n() set to 150)\n"
    assert stata.value("r(ngrid)") == 150


def test_a_window_needs_two_rows_strictly_inside(stata):
    stata.load(y=[1, 2, 4, 8], x=[0, 1, 2, 2])
    stata("lpoly y x, kernel(rectangle) bwidth(1) degree(2) at(x) generate(s) nograph")
    assert stata.column("s") == pytest.approx([np.nan, np.nan, 6, 6], nan_ok=True)


def test_default_bandwidth_depends_on_the_origin_only_far_from_zero(stata, wave):
    widths = []
    for shift in (0, -5, 2000):
        stata(f"generate double x{abs(shift)} = x + {shift}\nlpoly y x{abs(shift)}, nograph")
        widths.append(stata.value("r(bwidth)"))
    assert widths[1] == pytest.approx(widths[0])
    assert widths[2] != pytest.approx(widths[0], rel=0.05)


def test_no_rule_of_thumb_is_a_warning(stata):
    stata("sysuse auto\nlpoly mpg foreign, nograph")
    assert stata.value("missing(r(bwidth))")
    assert "give bwidth()" in stata.hints


@pytest.mark.parametrize("option", ["ci level(90)", "level(90)", "level(90) pwidth(1)"])
def test_band_is_the_smooth_within_normal_limits(stata, wave, option):
    stata(f"lpoly y x, {option}")
    band, points, line = stata.workspace.graphs.current.layers
    stata(f"lpoly y x, {option} generate(g s) se(e) nograph")
    assert (band.label, points.kind, line.label) == ("90% CI", "scatter", "lpoly smooth")
    assert band.y2 - line.y == pytest.approx(stats.norm.ppf(0.95) * stata.column("e")[:50])


def test_line_runs_in_order_of_at(stata, wave):
    stata("lpoly y x, at(x) noscatter bwidth(.004)")
    graph = stata.workspace.graphs.current
    assert [layer.x.tolist() for layer in graph.layers] == [sorted(wave["x"])]
    assert graph.titles.note.lines == ("kernel = epanechnikov, degree = 0, bandwidth = .004",)


@pytest.mark.parametrize(
    ("rest", "code"),
    [
        *(
            (f"y x, {option}", 198)
            for option in [
                "kernel(Gauss)",
                "n(0)",
                "bwidth(-1)",
                "pwidth(0)",
                "degree(-1)",
                "var(-1)",
                "generate(a b c)",
                "generate(a)",
                "se(a)",
                "bwidth(w)",
                "var(w)",
                "at(x) bwidth(y)",
                "by(w)",
                "nograph nonsense",
            ]
        ),
        ("y x [pw=w]", 101),
        ("y", 102),
        ("y x, generate(a w)", 110),
        ("y x, generate(a b) se(a)", 110),
        ("y x, at(nothing)", 111),
        ("y x [fw=x]", 401),
        ("y x [aw=y]", 402),
        ("y x if 0", 2000),
    ],
)
def test_errors_leave_the_data_alone(stata, wave, rest, code):
    assert stata.error(f"lpoly {rest}").code == code
    assert stata.workspace.data.names == ["y", "x", "w"]


def test_options_can_be_checked_without_data():
    check = load("lpoly").check
    check("y x, deg(1) msymbol(Oh) mlabel(x) title(A) name(a) lineopts(lcolor(red))")
    with pytest.raises(StataError, match="option bandwith"):
        check("y x, bandwith(2)")
