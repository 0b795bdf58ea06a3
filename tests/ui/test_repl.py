"""The prompt, driven through a pseudo-terminal and read from an emulated screen."""

import os
import sys
import time
from pathlib import Path

import pytest

pytest.importorskip("termios", reason="needs a Unix pseudo-terminal")
pexpect = pytest.importorskip("pexpect")
pyte = pytest.importorskip("pyte")

CTRL_C, CTRL_D, CTRL_R, UP = "\x03", "\x04", "\x12", "\x1b[A"
PATIENCE = 60  # seconds; only a failing test waits this long


class Terminal:
    def __init__(self, folder, arguments, columns, program, **variables):
        environment = {key: value for key, value in os.environ.items() if key != "NO_COLOR"}
        environment |= {"TERM": "xterm", "XDG_STATE_HOME": str(folder), "PYTHONUTF8": "1"}
        environment.pop("COLUMNS", None)
        self.child = pexpect.spawn(
            sys.executable,
            [*program, *arguments],
            cwd=folder,
            env=environment | variables,
            dimensions=(100, columns),
            encoding="utf-8",
        )
        self.screen = pyte.Screen(columns, 100)
        self.screen.write_process_input = self.child.send  # answers "where is the cursor?"
        self._stream = pyte.Stream(self.screen)
        self.wait_for_prompt()

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display)

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, self.text.strip()
            try:
                self._stream.feed(self.child.read_nonblocking(65536, 0.05))
            except pexpect.TIMEOUT:
                continue

    def wait_for(self, text):
        self.wait_until(lambda: text in self.text)

    def wait_for_prompt(self, below=-1):
        cursor = self.screen.cursor
        self.wait_until(
            lambda: (
                cursor.y > below
                and (cursor.x, self.screen.display[cursor.y].strip()) == (2, ".")
                and self.screen.display[-1].strip()
            )
        )

    def type(self, keys):
        """Type keys that end a command, and return the screen once the next prompt is there."""
        row = self.screen.cursor.y
        self.child.send(keys)
        self.wait_for_prompt(below=row)
        return self.text

    def leave(self, keys):
        self.child.send(keys)
        self.child.expect(pexpect.EOF, PATIENCE)
        return self.child.wait()

    def colour_of(self, text):
        row = next(i for i, line in enumerate(self.screen.display) if text in line)
        return self.screen.buffer[row][self.screen.display[row].index(text)].fg


@pytest.fixture
def start(tmp_path):
    started = []

    def start(*arguments, columns=80, program=("-m", "stcmd"), **variables):
        started.append(Terminal(tmp_path, arguments, columns, program, **variables))
        return started[-1]

    yield start
    for terminal in started:
        terminal.child.close(force=True)


def test_completion_tables_and_errors(start):
    terminal = start("-u", "apple")
    assert "apple.dta | 10 observations, 2 variables" in terminal.text
    for keys, line in [("onew\t", "oneway"), (" wei\t", "oneway weight"), (" tr\t", "treatment")]:
        terminal.child.send(keys)
        terminal.wait_for(line)
    terminal.child.send(", tabu\t")
    terminal.wait_for(". oneway weight treatment, tabulate")
    assert "────────────┼────" in terminal.type("\r")
    assert terminal.colour_of("oneway") == "blue"
    assert "summarize wieght\n              ^^^^^^\n" in terminal.type("summarize wieght\r")
    assert terminal.colour_of("r(111);") == "red"
    assert terminal.leave("exit\r") == 0


def test_blocks_pastes_and_breaks(start):
    terminal = start()
    assert "\n11\n22\n" in terminal.type("forvalues i = 1/2 {\rdisplay 11 * `i'\r}\r")
    pasted = "* a do-file\nlocal a 6\n\tdisplay `a' /// times\n * 7\n"
    assert "\n42\n" in terminal.type(f"\x1b[200~{pasted}\x1b[201~\r")
    assert "\n7\n" not in terminal.type("display 3 + 4" + CTRL_C)
    terminal.child.send("if 1 {\rdisplay 50 + 5\rwhile 1 {\r}\r}\r")
    terminal.wait_for("\n55\n")
    assert "--Break--\nr(1);" in terminal.type(CTRL_C)
    assert "\n66\n" in terminal.type("display `a' * 11\r")
    assert terminal.leave(CTRL_D) == 0


def test_unsaved_data_are_protected_and_history_is_kept(start):
    terminal = start("-u", "apple")
    assert "unsaved changes" in terminal.type("generate twice = 2 * weight\r")
    assert terminal.type("exit\r").count("r(4);") == 1
    assert terminal.type(CTRL_D).count("r(4);") == 2
    assert terminal.leave("exit, clear\r") == 0
    later = start("-u", "apple")
    later.child.send(UP)
    later.wait_for(". exit, clear")
    later.type(CTRL_C)
    assert "3 variables" in later.type(CTRL_R + "twice\r\r")
    assert "unsaved changes" not in later.type("save mine\r")
    assert later.leave("exit\r") == 0


def test_no_color_and_the_width_of_the_terminal(start):
    terminal = start(columns=120, NO_COLOR="1")
    assert "\n119\n" in terminal.type("display c(linesize)\r")
    terminal.type("nonsense\r")
    assert {terminal.colour_of(text) for text in ("display", "r(199);")} == {"default"}
    terminal.type("set linesize 70\r")
    assert "\n70\n" in terminal.type("display c(linesize)\r")


def test_a_graph_shows_in_the_terminal(start):
    terminal = start("-u", "motorcycle", STCMD_GRAPHS="text")
    assert "Local polynomial smooth" in terminal.type("lpoly accel time\r")


def test_a_bug_does_not_end_the_session(start, tmp_path):
    Path(tmp_path, "faulty.py").write_text(
        "import stcmd.commands.session.help as module\n"
        "from stcmd.ui.cli import main\n"
        "module.subjects = None\n"
        "main()\n"
    )
    terminal = start("-u", "apple", program=["faulty.py"])
    assert "this is a bug in stcmd" in terminal.type("help contents\r")
    assert "Traceback" not in terminal.text
    assert "\n10\n" in terminal.type("count\r").replace("  10", "10")


def test_browse_scrolls_and_cls_clears(start):
    terminal = start("-u", "auto")
    terminal.child.send("browse make foreign if price > 4000\r")
    terminal.wait_for("Rows 1 to 63 of 63")
    assert "AMC Concord  Domestic" in terminal.text
    terminal.child.send("\x1b[C")
    terminal.wait_until(lambda: "AMC Concord" not in terminal.text and "Domestic" in terminal.text)
    terminal.child.send("qdisplay 6 * 7\r")
    terminal.wait_for("\n42")
    terminal.child.send("cls\r")
    terminal.wait_until(lambda: "42" not in terminal.text)
    terminal.child.send('replace make = "two  gaps" + char(10) + "end" in 1\rbrowse make\r')
    terminal.wait_for("two  gaps␊end")
    terminal.child.send("qkeep foreign\rset obs 10000000\rbrowse\r")
    terminal.wait_for("Rows 1 to 98 of 10,000,000")
    terminal.child.send("\x1b[F")
    terminal.wait_for("Rows 9,999,903 to 10,000,000")
