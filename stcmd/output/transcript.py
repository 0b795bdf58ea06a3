"""The transcript: what commands print, and where it goes."""

import errno
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TextIO

from stcmd.errors import StataError
from stcmd.output.diagnosis import diagnosis
from stcmd.output.text import Line, Span, Table, as_line, plain


def _raise_if_pipe_closed(error: OSError) -> None:
    """Windows reports a pipe whose reader has left as an invalid argument."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        raise BrokenPipeError(errno.EPIPE, "Broken pipe") from error


class Writer:
    """Writes the transcript as plain text, and hints to a second stream if there is one."""

    def __init__(self, stream: TextIO | None, hints: TextIO | None = None) -> None:
        self.stream = stream
        self.hints = hints

    def write(self, lines: Sequence[Line], end: str = "\n") -> None:
        if self.stream:
            texts = [plain(line).rstrip(" ") if end else plain(line) for line in lines]
            try:
                self.stream.write("\n".join(texts) + end)
            except OSError as error:
                _raise_if_pipe_closed(error)
                raise

    def hint(self, text: str) -> None:
        if self.hints:
            self.flush()
            print(text, file=self.hints)

    def flush(self) -> None:
        if self.stream:
            try:
                self.stream.flush()
            except OSError as error:
                _raise_if_pipe_closed(error)
                raise

    @property
    def shows_progress(self) -> bool:
        return bool(self.hints and self.hints.isatty())

    def progress(self, title: str, total: int) -> AbstractContextManager[Callable[[], None]]:
        """Show the progress of `total` steps; call the result after each."""
        if self.hints and self.shows_progress:
            from stcmd.output.progress import progress_bar

            self.flush()
            return progress_bar(self.hints, title, total)
        return nullcontext(lambda: None)


class FileWriter(Writer):
    """Writes the transcript to a file. When that fails it closes, and tells `on_failure`."""

    def __init__(
        self,
        stream: TextIO | None,
        path: Path,
        on_failure: Callable[[StataError], None],
        hints: TextIO | None = None,
    ) -> None:
        super().__init__(stream, hints)
        self._path, self._on_failure = path, on_failure

    def write(self, lines: Sequence[Line], end: str = "\n") -> None:
        with self._closed_on_failure():
            super().write(lines, end)

    def flush(self) -> None:
        with self._closed_on_failure():
            super().flush()

    def close(self) -> None:
        self.flush()
        self._drop_stream()

    @contextmanager
    def _closed_on_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._drop_stream()
            hint = f"{error.strerror}; the log is closed, and lacks its end"
            self._on_failure(StataError(693, f"file {self._path} could not be written", hint))

    def _drop_stream(self) -> None:
        stream, self.stream = self.stream, None
        if stream:
            with suppress(OSError):  # what is still in its buffer fails once more
                stream.close()


class Transcript:
    def __init__(self, screen: Writer) -> None:
        self.screen = screen
        self.logs: list[Writer] = []
        self.linesize = 79
        self.quiet = False  # under `quietly`: only errors show
        self.captured = False  # under `capture`: nothing shows
        self._mid_line = False
        self._postponed: list[StataError] = []

    @contextmanager
    def volume(self, quiet: bool, captured: bool) -> Iterator[None]:
        before = self.quiet, self.captured
        self.quiet, self.captured = quiet, captured
        try:
            yield
        finally:
            self.quiet, self.captured = before

    def line(self, *parts: str | Span, end: str = "\n") -> None:
        """Print one line; with no parts, a blank one."""
        if not self.quiet:
            self._write([as_line(*parts)], end)

    def table(self, table: Table) -> None:
        if not self.quiet and table.lines:
            self._write(table.lines)

    def note(self, text: str) -> None:
        """A `Note:` paragraph, as under an estimation table."""
        for line in textwrap.wrap(text, 78, initial_indent="Note: ", subsequent_indent=" " * 6):
            self.line(line)

    def finish_line(self) -> None:
        """End a line that was left open, as by `display _continue`."""
        if self._mid_line:
            self.line()

    def error_line(self, text: str) -> None:
        """Text that shows even under `quietly`."""
        if not self.captured:
            if self._mid_line:
                self._write([()])
            self._write([(Span(line, "error"),) for line in text.split("\n")])

    def error(self, error: StataError) -> None:
        """Show an error's message, once, and its hint."""
        if error.shown or self.captured:
            return
        error.shown = True
        if error.message:
            self.error_line(error.message)
        if text := diagnosis(error):
            self.hint(text)

    def postpone(self, error: StataError) -> None:
        """Keep a failure of the output until the command has ended, so that its work stays."""
        self._postponed.append(error)

    def raise_postponed(self) -> None:
        """Raise what `postpone` kept, unless `capture` would hide it."""
        if self._postponed and not self.captured:
            *others, last = self._postponed
            self._postponed = []
            for error in others:
                self.error(error)
            raise last

    def return_code(self, code: int) -> None:
        self.error_line(f"r({code});")

    def hint(self, text: str) -> None:
        """What Stata would not print. It goes to standard error."""
        if not self.captured:
            self.screen.hint(text)

    def _write(self, lines: Sequence[Line], end: str = "\n") -> None:
        for writer in (self.screen, *self.logs):
            writer.write(lines, end)
        self._mid_line = not end
