"""Cutting the lines of a text file into the fields that a layout describes."""

from collections.abc import Callable
from unicodedata import normalize

from stcmd.data.files.dictionaries import Layout
from stcmd.data.files.imported import Imported, lines_named
from stcmd.data.files.raw_text import fixed_values

# What a file's writer may have counted as a column: a character, one with its accents, or a byte.
# Each has a way to write a line with one character to a column, and a way back.
_COLUMNS: list[tuple[Callable[[str], str], Callable[[str], str]]] = [
    (str, str),
    (lambda line: normalize("NFC", line), str),
    (
        lambda line: line.encode().decode("ascii", "surrogateescape"),
        lambda cell: cell.encode(errors="surrogateescape").decode(errors="replace"),
    ),
]


def data_lines(text: str, layout: Layout, imported: Imported) -> list[str]:
    """Without the blank lines that can be no part of an observation."""
    lines = text.removesuffix("\n").split("\n")[layout.first_line - 1 :] if text else []
    blank = [number for number, line in enumerate(lines, layout.first_line) if not line.strip()]
    if layout.height > 1:
        used = max((n for n, line in enumerate(lines, 1) if line.strip()), default=0)
        return lines[: used + -used % layout.height]
    if blank and len(layout.fields) == 1:  # a missing value, or a file that is read line by line
        imported.warnings.append(f"blank {lines_named(blank)} read as missing")
        return lines
    if blank:
        imported.warnings.append(f"blank {lines_named(blank)} left out")
    return [line for line in lines if line.strip()]


def cut_fields(
    lines: list[str], layout: Layout, encoding: str, imported: Imported
) -> list[list[str]]:
    """Each field's texts. Lines of one length show what the file counts as a column."""

    def cut(write: Callable[[str], str], read: Callable[[str], str]) -> list[list[str]]:
        columns = fixed_values(list(map(write, lines)), layout.fields, layout.height)
        return [list(map(read, column)) for column in columns]

    by_characters = fixed_values(lines, layout.fields, layout.height)
    if encoding != "UTF-8" or all(map(str.isascii, lines)):
        return by_characters
    for write, read in _COLUMNS:
        lengths = {(n % layout.height, len(write(line))) for n, line in enumerate(lines)}
        if len(lengths) <= layout.height:
            return cut(write, read)
    if cut(*_COLUMNS[-1]) != by_characters:
        line = next(line for line in lines if not line.isascii())
        imported.warnings.append(
            f'columns were counted in characters, where Stata counts bytes; check "{line[:40]}", '
            "or pad the lines to one length, which settles it"
        )
    return by_characters
