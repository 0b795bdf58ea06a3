import io
import subprocess
from unittest.mock import Mock

from stcmd.engines.jit import compiled
from stcmd.ui import compiling, rehearsal
from stcmd.ui.cli import main


def test_a_spinner_shows_while_a_loop_compiles(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("TERM", "xterm")
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    with compiling.spinner_while_compiling(terminal):
        assert compiled(lambda x: x + 1)(1) == 2
        assert "compiling" in terminal.getvalue()
        assert terminal.getvalue().endswith("\x1b[2K")  # the line is wiped


def test_the_prompt_compiles_ahead_until_that_has_succeeded(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(subprocess, "Popen", start := Mock())
    with compiling.compiling_ahead():
        start.return_value.kill.assert_not_called()
    start.return_value.kill.assert_called_once()
    start.call_args.args[0][-1].touch()
    with compiling.compiling_ahead():
        start.assert_called_once()


def test_the_rehearsal_runs():
    assert main(["-c", rehearsal.REHEARSAL]) == 0
