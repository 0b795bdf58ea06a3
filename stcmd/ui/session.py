"""The Python API."""

from __future__ import annotations

import io
import os
import sys
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from stcmd.commands.registry import Registry
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING, missing_to_nan
from stcmd.errors import StataError
from stcmd.language.interpreter import Exit
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.diagnosis import diagnosis
from stcmd.output.text import Line
from stcmd.output.transcript import Transcript, Writer
from stcmd.ui.numeric_warnings import without_numeric_warnings

if TYPE_CHECKING:
    import pandas as pd

    from stcmd.output.graphs.model import Drawing


class Result:
    """What one `Session.run` printed and left behind. Later runs do not change it.

    `text` is the transcript, and `hints` what the command line would send to standard error.
    In `r` and `e` a scalar is a float (NaN if missing), a macro a str, and a matrix a DataFrame.
    """

    def __init__(
        self, text: str, hints: str, workspace: Workspace, drawings: Sequence[Drawing]
    ) -> None:
        self.text = text
        self.hints = hints
        self._r, self._e = workspace.r, workspace.e
        self._png, self._drawings = workspace.graphs.png, drawings

    @cached_property
    def r(self) -> dict[str, Any]:
        return _as_python(self._r)

    @cached_property
    def e(self) -> dict[str, Any]:
        return _as_python(self._e)

    @cached_property
    def graphs(self) -> list[bytes]:
        """Each graph that the run drew, as the bytes of a PNG file."""
        return [self._png(drawing) for drawing in self._drawings]

    def __repr__(self) -> str:
        return self.text


class CommandError(StataError):
    """A command failed. `code` is Stata's return code, and `result` holds the run up to there."""

    def __init__(self, cause: StataError, result: Result) -> None:
        super().__init__(cause.code, cause.message, cause.hint, cause.culprit)
        self.command, self.location = cause.command, cause.location
        self.result = result
        if note := diagnosis(cause):
            self.add_note(note)

    def __reduce__(self) -> tuple[Any, ...]:
        """Between processes it travels as a plain StataError, without the session's state."""
        return StataError, (self.code, self.message, self.hint, self.culprit)


class Session:
    """Data, macros, results, settings and a random-number stream, shared with no other session."""

    def __init__(self, data: pd.DataFrame | None = None) -> None:
        self._workspace = Workspace(Registry(), Transcript(Writer(None)))
        self._folder: str | None = None  # where `cd` went, if it was used
        weakref.finalize(self, self._workspace.close)
        if data is not None:
            self.data = data

    @property
    def data(self) -> pd.DataFrame:
        """A copy of the data in memory. Assign a DataFrame to replace them."""
        return self.to_frame()

    @data.setter
    def data(self, frame: pd.DataFrame) -> None:
        import pandas as pd

        from stcmd.data.files.frames import from_frame

        if not isinstance(frame, pd.DataFrame):
            raise TypeError(f"the data must be a pandas DataFrame, not {type(frame).__name__}")
        self._workspace.data = from_frame(frame)
        self._workspace.data.changed = False

    def to_frame(self, labels: bool = True) -> pd.DataFrame:
        """A copy of the data. Labelled variables are categoricals, or else their numbers."""
        from stcmd.data.files.frames import to_frame

        return to_frame(self._workspace.data, labels)

    def run(self, commands: str, *, echo: bool = False, show: bool = False) -> Result:
        """Run one line or many, as in a do-file; raise CommandError at the first that fails.

        `echo` puts each command into the transcript; `show` also prints it as it grows.
        """
        workspace, recorder = self._workspace, _Recorder(show)
        drawings: list[Drawing] = []
        workspace.out.screen = recorder
        workspace.graphs.viewer = lambda name, drawing: drawings.append(drawing)
        failure = None
        try:
            with self._own_folder(), without_numeric_warnings(), suppress(Exit):
                workspace.interpreter.run_lines(commands.splitlines(), echo=echo)
        except StataError as error:
            failure = error
        workspace.out.finish_line()
        result = Result(recorder.text.getvalue(), recorder.said.getvalue(), workspace, drawings)
        if failure:
            raise CommandError(failure, result) from None
        return result

    def close(self) -> None:
        """Close logs and remove temporary files. Leaving a `with` block does this."""
        self._workspace.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextmanager
    def _own_folder(self) -> Iterator[None]:
        """`cd` moves this session alone, and not the program that holds it."""
        outside = os.getcwd()
        if self._folder is not None and os.path.isdir(self._folder):
            os.chdir(self._folder)
        start = os.getcwd()
        try:
            yield
        finally:
            if os.getcwd() != start:
                self._folder = os.getcwd()
            os.chdir(outside)


class _Recorder(Writer):
    def __init__(self, show: bool) -> None:
        self.text, self.said = io.StringIO(), io.StringIO()
        super().__init__(self.text, self.said)
        self._shown = Writer(sys.stdout, sys.stderr) if show else Writer(None)

    def write(self, lines: Sequence[Line], end: str = "\n") -> None:
        super().write(lines, end)
        self._shown.write(lines, end)

    def hint(self, text: str) -> None:
        super().hint(text)
        self._shown.hint(text)


def _as_python(results: Results) -> dict[str, Any]:
    return {name: _value(value) for name, value in results.values.items()}


def _value(stored: Stored) -> float | str | pd.DataFrame:
    if isinstance(stored, Matrix):
        import pandas as pd

        return pd.DataFrame(missing_to_nan(stored.values), list(stored.rows), list(stored.columns))
    return stored if isinstance(stored, str) or stored < MISSING else float("nan")
