"""The first run: a spinner while inner loops compile, and compiling ahead at the prompt."""

import logging
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TextIO

import stcmd
from stcmd.keyboard import BEYOND_CTRL_C


class _Spinner(logging.Handler):
    """Hears from engines/jit.py, which only the commands that compile import."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream, self.shown = stream, ExitStack()

    def emit(self, record: logging.LogRecord) -> None:
        from stcmd.output.progress import spinner

        self.shown.close()
        if record.msg == "started":
            self.shown.enter_context(spinner(self._stream, "compiling"))


@contextmanager
def spinner_while_compiling(stream: TextIO) -> Iterator[None]:
    logger, handler = logging.getLogger("stcmd.compiling"), _Spinner(stream)
    logger.setLevel(logging.DEBUG)
    logger.propagate = False
    logger.addHandler(handler)
    try:
        with handler.shown:
            yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Fill numba's cache from another process, so that typing stays smooth."""
    import subprocess

    process = None
    with suppress(OSError, RuntimeError):  # without a home or a process, commands compile as usual
        if not (marker := _marker()).exists():
            marker.parent.mkdir(parents=True, exist_ok=True)
            nowhere = subprocess.DEVNULL
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "stcmd.ui.rehearsal", marker],
                stdin=nowhere, stdout=nowhere, stderr=nowhere, **BEYOND_CTRL_C,
            )  # fmt: skip
    try:
        yield
    finally:
        if process:
            process.kill()
            process.wait()


def _marker() -> Path:
    """A file that says that this installation's loops are compiled."""
    engines = Path(stcmd.__file__).with_name("engines")
    newest = max(path.stat().st_mtime for path in engines.rglob("*.py"))
    key = zlib.crc32(f"{engines} {newest} {sys.version}".encode())
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "stcmd" / f"compiled-{key:08x}"
