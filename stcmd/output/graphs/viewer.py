"""Showing graphs to someone at a terminal: in a window, as an inline picture, or as text."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from stcmd.keyboard import BEYOND_CTRL_C
from stcmd.output.graphs.model import Drawing

_WAYS = ("window", "kitty", "iterm", "sixel", "text")


class TerminalViewer:
    """A viewer for `Gallery`. The variable STCMD_GRAPHS overrides how it shows graphs."""

    def __init__(self, stream: TextIO, environment: Mapping[str, str] = os.environ) -> None:
        self.stream = stream
        self.environment = environment
        chosen = environment.get("STCMD_GRAPHS")
        self.way = chosen if chosen in _WAYS else "window" if has_display(environment) else None
        self._windows: subprocess.Popen[bytes] | None = None

    def __call__(self, name: str, drawing: Drawing) -> None:
        if self.way == "window" and self._in_window(name, drawing):
            return
        from stcmd.output.graphs import inline

        if self.way in ("window", None):
            self.way = inline.protocol(self.stream, self.environment)
        columns, rows = shutil.get_terminal_size()
        if self.way == "text":
            from stcmd.output.graphs.cells import as_text

            coloured = (
                not self.environment.get("NO_COLOR") and self.environment.get("TERM") != "dumb"
            )
            text = as_text(drawing, min(columns - 1, 110), min(rows - 3, 30), coloured)
            encoding = self.stream.encoding or "utf-8"
            self.stream.write(text.encode(encoding, "replace").decode(encoding))
        else:
            self.stream.write(inline.escape_codes(self.way, drawing, self.stream, columns, rows))
        self.stream.write("\n")
        self.stream.flush()

    def close(self, pattern: str) -> None:
        """Close the windows whose names match."""
        self._send(pattern, b"")

    def _in_window(self, name: str, drawing: Drawing) -> bool:
        """Windows live in a process of their own, so they neither block nor end with the prompt."""
        from stcmd.output.graphs.pictures import picture

        if self._windows is None or self._windows.poll() is not None:
            self._windows = subprocess.Popen(
                [sys.executable, "-P", str(Path(__file__).with_name("window.py"))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=dict(self.environment),
                **BEYOND_CTRL_C,
            )
            assert self._windows.stdout is not None
            with self._windows.stdout as answer:
                if not answer.readline():
                    self._windows.communicate()
                    self._windows = None
                    return False
        return self._send(name, picture(drawing, "png").content)

    def _send(self, name: str, png: bytes) -> bool:
        if self._windows and self._windows.stdin:
            with suppress(OSError):
                self._windows.stdin.write(f"{len(png)} {name}\n".encode() + png)
                self._windows.stdin.flush()
                return True
        return False


def has_display(environment: Mapping[str, str]) -> bool:
    if sys.platform in ("darwin", "win32"):
        return "SSH_CONNECTION" not in environment
    return bool(environment.get("DISPLAY") or environment.get("WAYLAND_DISPLAY"))
