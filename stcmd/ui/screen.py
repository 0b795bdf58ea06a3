"""Standard output as the transcript's screen."""

import io
import os
import shutil
import sys

from stcmd.output.transcript import Transcript, Writer

_NARROWEST, _WIDEST = 40, 255  # the range of `set linesize`


def standard_screen(silent: bool) -> Writer:
    """Plain text, or colour and drawn lines on a terminal."""
    is_narrow = sys.platform == "win32" or sys.stdout.encoding == "ascii"
    if is_narrow and "PYTHONIOENCODING" not in os.environ:
        for stream in (sys.stdout, sys.stderr):  # a code page or the C locale would lose letters
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors=stream.errors)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a label must not stop a run in another encoding
    if silent:
        return Writer(None, sys.stderr)
    if sys.stdout.isatty():
        from stcmd.output.terminal import TerminalWriter

        return TerminalWriter(sys.stdout, sys.stderr)
    return Writer(sys.stdout, sys.stderr)


class LinesizeFollower:
    """Keeps the linesize at the terminal's width, until the user sets it."""

    def __init__(self, out: Transcript) -> None:
        self._out = out
        self._last = out.linesize

    def follow(self) -> None:
        stream = self._out.screen.stream
        if self._out.linesize == self._last and stream and stream.isatty():
            columns = shutil.get_terminal_size().columns
            self._out.linesize = self._last = min(max(columns - 1, _NARROWEST), _WIDEST)
