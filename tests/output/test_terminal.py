import io

import pytest

from stcmd.errors import StataError
from stcmd.output.diagnosis import diagnosis
from stcmd.output.line_drawing import LineDrawer
from stcmd.output.terminal import TerminalWriter
from stcmd.output.text import Span, frame, plain, result


class Terminal(io.TextIOWrapper):
    def __init__(self, encoding="utf-8"):
        super().__init__(io.BytesIO(), encoding, newline="\n")

    def isatty(self):
        return True

    def shown(self):
        self.flush()
        return self.buffer.getvalue().decode(self.encoding)


@pytest.fixture(autouse=True)
def colour_terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: False)


def drawn(*rows):
    lines = [tuple(frame(c) if c in "-|+" else Span(c) for c in row) for row in rows]
    return [plain(line) for line in LineDrawer().draw(lines)]


def test_a_box_gets_corners_and_junctions():
    assert drawn("+-----+", "| a | |", "|---+-|", "| b | |", "+-----+") == [
        "┌───┬─┐",
        "│ a │ │",
        "├───┼─┤",
        "│ b │ │",
        "└───┴─┘",
    ]


def test_a_box_printed_in_parts_still_closes():
    drawer = LineDrawer()
    parts = [drawer.draw([(frame(row),)])[0] for row in ("+-+", "| |", "+-+")]
    assert [plain(line) for line in parts] == ["┌─┐", "│ │", "└─┘"]


def test_only_frames_are_drawn_and_no_column_moves(stata):
    expected = stata("sysuse apple\noneway weight treatment, tabulate bonferroni\nlist")
    screen = Terminal()
    stata.workspace.out.screen = writer = TerminalWriter(screen, screen)
    writer._coloured = False
    stata.workspace.interpreter.run_lines(
        ["sysuse apple", "oneway weight treatment, tabulate bonferroni", "list"]
    )
    back = str.maketrans("─┬┴│├┤┼┌┐└┘", "---|||+++++")
    assert "┼" in screen.shown()
    assert "-59" in screen.shown()
    assert screen.shown().translate(back) == expected


def test_a_label_cannot_style_the_terminal():
    screen = Terminal()
    TerminalWriter(screen, screen).write([(Span("[red]a[/] \x1b[31mb\x9b\r"), result("7"))])
    assert screen.shown() == "[red]a[/] ␛[31mb\ufffd␍\x1b[1m7\x1b[0m\n"


def test_an_old_windows_console_gets_no_escape_codes(monkeypatch):
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: True)
    screen = Terminal()
    TerminalWriter(screen, screen).write([(result("7"),)])
    assert screen.shown() == "7\n"


def test_no_color_and_an_ascii_terminal(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    screen = Terminal("ascii")
    TerminalWriter(screen, screen).write([(frame("-+-"), result("7"))])
    assert screen.shown() == "-+-7\n"


@pytest.mark.parametrize("padding", [0, 200])
def test_the_marks_stand_under_the_culprit(padding):
    error = StataError(111, "variable pg not found", "did you mean mpg?", "pg")
    error.command = "summarize mpg " + "x " * padding + "pg" + " y" * padding
    line, marks, hint = diagnosis(error).splitlines()
    start = marks.index("^")
    assert (line[start - 1 : len(marks)], hint) == (" pg", "hint: did you mean mpg?")
    assert len(line) < 90
