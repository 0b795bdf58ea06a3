import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

pytestmark = pytest.mark.usefixtures("auto")


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF"), ("eps", b"%!PS")]
)
def test_export_formats(auto, kind, start):
    assert auto(f"scatter mpg weight\ngraph export g.{kind}") == (
        f"file g.{kind} saved as {kind.upper()} format\n"
    )
    assert Path(f"g.{kind}").read_bytes().startswith(start)
    assert not auto.hints


def test_as_overrides_the_suffix(auto):
    auto('scatter mpg weight\ngraph export "my graph.dat", as(svg)\ngraph export bare, as(svg)')
    assert Path("my graph.dat").read_text() == Path("bare.svg").read_text()


@pytest.mark.parametrize(
    ("graph", "export", "size"),
    [
        ("", "width(333)", (333, 200)),
        ("", "width(301) height(407)", (301, 407)),
        ("xsize(4) ysize(8)", "height(200)", (100, 200)),
        ("xsize(2) ysize(2.54cm)", "", (400, 200)),
    ],
)
def test_sizes(auto, graph, export, size):
    auto(f"scatter mpg weight, {graph}\ngraph export g.png, {export}")
    with Image.open("g.png") as image:
        assert image.size == size


def test_a_marker_lands_where_its_axes_say(stata):
    stata.load(x=[0, 10, 2.5], y=[1, 100, 10])
    plots = "(sc y x in 1, mc(red)) (sc y x in 2, mc(lime)) (sc y x in 3, mc(blue))"
    stata(f"twoway {plots}, legend(off) yscale(log) xscale(reverse)\ngraph export g.png")
    with Image.open("g.png") as image:
        pixels = np.asarray(image.convert("RGB"))
    red, green, blue = (
        np.argwhere((pixels == 255 * c).all(axis=2)).mean(axis=0) for c in np.eye(3)
    )
    assert green[0] < red[0] and green[1] < red[1]
    assert (blue - red) / (green - red) == pytest.approx([0.5, 0.25], abs=0.003)


def test_export_refuses_and_leaves_nothing_behind(auto):
    assert auto.error("graph export g.png").code == 693
    Path("g.png").write_text("mine")
    auto("scatter mpg weight")
    refused = {"g.png": 602, "g.emf": 198, "h.png, name(no)": 111, "h.pdf, width(2000)": 198}
    assert {typed: auto.error(f"graph export {typed}").code for typed in refused} == refused
    assert [path.name for path in Path().iterdir()] == ["g.png"]
    assert Path("g.png").read_text() == "mine"


def test_a_million_points_give_small_vector_files(stata):
    x, y = np.random.default_rng(0).normal(size=(2, 1_000_000))
    stata.load(x=x, y=y)
    stata("scatter y x\ngraph export g.pdf\ngraph export g.svg")
    assert max(Path(name).stat().st_size for name in ("g.pdf", "g.svg")) < 500_000
    assert ">y</text>" in Path("g.svg").read_text()


def test_eps_keeps_opacity_by_a_bitmap(auto):
    auto("scatter mpg weight, mcolor(%30)\ngraph export g.eps")
    assert "bitmap" in auto.hints


def test_named_graphs(auto):
    auto("scatter mpg weight, name(a)\nhistogram mpg, name(b)\nscatter price turn")
    gallery = auto.workspace.graphs
    assert auto.error("scatter mpg weight, name(a)").code == 110
    auto("line mpg weight, name(a, replace)\ngraph rename b c\ngraph display c")
    assert gallery.current.layers[0].kind == "bar"
    auto("graph drop Graph\ngraph dir")
    assert auto.value("r(list)") == "a c"
    assert auto.error("graph drop a nothing").code == 111 and "a" in gallery.named
    auto("set scheme s1mono\nclear all")
    assert (auto.workspace.graphs.named, auto.workspace.graphs.scheme) == ({}, "s1mono")


def test_a_saved_graph_draws_the_same_picture(auto, new_stata):
    auto(
        """
        twoway (lfitci mpg weight) (sc mpg weight [aw=turn], mlabel(foreign) mc(red%50)), ///
            by(foreign) legend(order(3 "Cars" 1)) xline(3000) text(30 4000 "x") saving(one)
        graph hbox mpg, over(rep78) name(two) scheme(s2color)
        graph combine one.gph two, title(Both) cols(1)
        graph save both
        graph export first.svg
        """
    )
    new_stata()("graph use both\ngraph export second.svg, name(both)")
    assert Path("first.svg").read_text() == Path("second.svg").read_text()
    assert auto.error("scatter mpg weight, saving(one)").code == 602


@pytest.mark.parametrize(
    "damage",
    [
        lambda index: index.update(version=99),
        lambda index: index["graph"].update(type="Popen"),
        lambda index: index["graph"].update(panels=[]),
        lambda index: index["graph"].update(aspect="wide"),
        lambda index: index["graph"]["panels"][0]["layers"][0].update(kind="pie"),
        lambda index: index["graph"]["panels"][0]["layers"][0].update(x={"array": 7}),
    ],
)
def test_a_damaged_graph_is_refused(auto, damage):
    auto("scatter mpg weight, saving(good)")
    with zipfile.ZipFile("good.gph") as good, zipfile.ZipFile("bad.gph", "w") as bad:
        index = json.loads(good.read("graph.json"))
        damage(index)
        for name in good.namelist():
            bad.writestr(name, json.dumps(index) if name == "graph.json" else good.read(name))
    assert auto.error("graph use bad").code == 610


def test_a_graph_saved_by_stata_is_refused(auto):
    Path("theirs.gph").write_text("StataFileTM:00001:01000:LiveGPH:")
    assert "Stata saved it" in auto.error("graph use theirs").hint


def test_combine_with_a_common_axis(draw, drawn_texts):
    draw("sc mpg turn if mpg < 20, name(a) xsc(off)\nsc mpg turn if mpg > 25, name(b) xsc(off)")
    draw("graph combine a b, ycommon")
    assert drawn_texts() == ["10", "20", "30", "40", "Mileage (mpg)"] * 2


def test_who_sees_a_graph(auto):
    gallery, seen = auto.workspace.graphs, []
    auto("scatter mpg weight, nodraw")
    assert gallery.reminder() is None
    auto("scatter mpg weight")
    assert "graph export" in gallery.reminder() and not list(Path().iterdir())
    auto("graph export g.svg")
    assert gallery.reminder() is None
    gallery.viewer = lambda name, drawing: seen.append(name)
    auto("sc mpg turn, name(a)\nsc mpg turn, name(b) nodraw\nset graphics off\nsc mpg turn")
    assert seen == ["a"]
