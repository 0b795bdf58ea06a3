import base64
import io
import re

import numpy as np
import pytest
from PIL import Image

from stcmd.output.graphs.inline import protocol, sixel
from stcmd.output.graphs.viewer import TerminalViewer


@pytest.fixture
def shown(stata, monkeypatch):
    """What a graph command writes to a terminal of 80 by 24 cells with these variables set."""
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")

    def run(command, **environment):
        stream = io.StringIO()
        stata.workspace.graphs.viewer = TerminalViewer(
            stream, {"SSH_CONNECTION": "", **environment}
        )
        stata(f"sysuse auto\n{command}")
        return stream.getvalue()

    return run


@pytest.mark.parametrize(
    ("environment", "way"),
    [
        ({"TERM": "xterm-kitty"}, "kitty"),
        ({"LC_TERMINAL": "iTerm2"}, "iterm"),
        ({"KITTY_WINDOW_ID": "1", "TMUX": "x"}, "text"),
        ({"TERM": "xterm"}, "text"),
    ],
)
def test_the_protocol_follows_the_terminal(environment, way):
    assert protocol(io.StringIO(), environment) == way


def test_character_cells_put_points_beside_their_labels(shown):
    command = 'twoway scatteri 0 0 10 4, title("{bf:Two}") xlabel(0 4) ylabel(0 10) note(end)'
    lines = shown(command, NO_COLOR="1").splitlines()
    dotted = [line for line in lines if re.search("[\u2801-\u28ff]", line)]
    assert re.fullmatch("10 ┤ +⠈", dotted[0]) and dotted[1:] == [" 0 ┤⡀"]
    assert (lines[0].strip(), lines[-2].split(), lines[-1]) == ("Two", ["0", "4"], "end")


@pytest.mark.parametrize(
    "command",
    [
        "lpoly mpg weight, ci xline(3000)",
        "twoway (sc mpg weight, mlabel(make)) (line price weight, sort yaxis(2))",
        "graph hbox mpg, over(rep78) over(foreign)",
        "histogram mpg, by(foreign) name(a) nodraw\ngraph combine a a",
    ],
)
def test_character_cells_fit_the_terminal(shown, command):
    text = shown(command)
    assert "\x1b[38;5;" in text and "Mileage (mpg)" in text
    assert max(map(len, re.sub(r"\x1b\[[\d;]*m", "", text).splitlines())) < 80


@pytest.mark.parametrize(
    ("way", "payload"), [("kitty", r"\x1b_G[^;]*;([^\x1b]{1,4096})\x1b\\"), ("iterm", r":(.*)\a")]
)
def test_inline_pictures_hold_a_whole_png(shown, way, payload):
    text = shown("scatter mpg weight", STCMD_GRAPHS=way)
    image = Image.open(io.BytesIO(base64.b64decode("".join(re.findall(payload, text)))))
    assert np.asarray(image).shape[:2] == (900, 1500)


def test_sixel_codes_each_colour_of_a_band():
    pixels = np.zeros((7, 5, 3), np.uint8)
    pixels[0, :, 0] = pixels[6, 1, 0] = 255
    png = io.BytesIO()
    Image.fromarray(pixels).save(png, "png")
    text = sixel(png.getvalue())
    red, black = (re.search(rf"(#\d+);2;{r};0;0", text)[1] for r in (100, 0))
    bands = re.sub(r'.*"1;1;5;7|#\d+;2;\d+;\d+;\d+', "", text).split("-")
    first, second = (set(band.split("$")) - {""} for band in bands[:2])
    assert first == {f"{red}!5@", f"{black}!5}}"}
    assert second == {f"{red}?@", f"{black}@?@@@"}


def test_without_a_working_display_the_graph_comes_to_the_terminal(shown):
    assert "Mileage (mpg)" in shown("scatter mpg weight", STCMD_GRAPHS="window")
