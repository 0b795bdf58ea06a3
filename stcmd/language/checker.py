"""--check: finding the lines that could not run, without running any."""

from collections.abc import Iterable, Iterator

from stcmd.errors import StataError
from stcmd.language.binding import check_syntax
from stcmd.language.declaration import Form
from stcmd.language.interpreter import Interpreter
from stcmd.language.reader import statements


def check_lines(lines: Iterable[str], interpreter: Interpreter) -> Iterator[tuple[int, StataError]]:
    """The number and the fault of each line that could not run."""
    for statement in statements(lines):
        try:
            if statement.text and not set(statement.text) & set("`$"):
                _check(statement.text, interpreter)
        except StataError as error:
            yield statement.line, error


def _check(text: str, interpreter: Interpreter) -> None:
    command, rest = interpreter.find(text)
    if command.name in ("quietly", "noisily", "capture"):
        _check(rest.lstrip(" :"), interpreter)
    elif command.form is Form.PREFIX:
        _check(check_syntax(command, rest).command, interpreter)
    elif command.form is Form.STANDARD:
        check_syntax(command, rest)
