"""The arguments of the options that describe a text file."""

import re

from stcmd.data.files.imported import MOST_COLUMNS
from stcmd.language.declaration import Argument
from stcmd.language.parsing.arguments import split_pieces, unquote
from stcmd.language.parsing.numlists import parse_integers
from stcmd.language.parsing.options import choice, integer
from stcmd.language.workspace import Workspace

_DELIMITER_WORDS = {"tab": "\t", "comma": ",", "space": " ", "whitespace": " \t"}
_SPAN = re.compile(r"\s*(\d{1,10}|f)?\s*(?::\s*(\d{1,10}|l)?\s*)?")


def _characters(text: str) -> str:
    typed = unquote(text)
    characters = _DELIMITER_WORDS.get(typed) or typed.replace("\\t", "\t")
    if not characters or set(characters) & set('"\n\r'):
        raise ValueError('it takes characters in quotes, or tab; for example ";"')
    return characters


def _delimiters(text: str, workspace: Workspace) -> tuple[tuple[str, ...], bool]:
    """The delimiters, and whether a run of them counts as one."""
    comma = next((p for p in split_pieces(text)[1:] if p.text == ","), None)
    characters = _characters(text[: comma.start] if comma else text)
    words = set(text[comma.end :].split()) if comma else set()
    if words - {"collapse", "asstring"}:
        raise ValueError("only collapse or asstring may follow the comma")
    return (characters,) if "asstring" in words else tuple(characters), "collapse" in words


def _one_character(text: str, workspace: Workspace) -> str:
    character = _characters(text)
    if len(character) != 1 or character.isalnum() or character in "+-":
        raise ValueError("it takes one character that is no letter, digit or sign")
    return character


def _span(text: str, workspace: Workspace) -> tuple[int, int | None]:
    match = _SPAN.fullmatch(text)
    if match:
        first, last = (int(part) if part and part.isdigit() else None for part in match.groups())
        if first != 0 and (last is None or last >= (first or 1)):
            return first or 1, last
    raise ValueError("it takes first:last, counted from 1; either may be left out")


def _columns(text: str, workspace: Workspace) -> frozenset[int]:
    if text == "_all":
        return frozenset(range(1, MOST_COLUMNS + 1))
    numbers = frozenset(parse_integers(text))
    if not numbers or min(numbers) < 1:
        raise ValueError("it takes column numbers, counted from 1, or _all")
    return numbers


def _names_row(text: str, workspace: Workspace) -> int:
    return 0 if text in ("nonames", "noname", "non") else integer(0).read(text, workspace)


def _row_limit(text: str, workspace: Workspace) -> int:
    return 0 if text == "unlimited" else integer(0).read(text, workspace)


DELIMITERS = Argument('"chars"[, collapse|asstring]', _delimiters)
CHARACTER = Argument('"char"', _one_character)
SPAN = Argument("[first][:last]", _span)
COLUMNS = Argument("numlist|_all", _columns)
NAMES_ROW = Argument("#|nonames", _names_row)
ROW_LIMIT = Argument("#|unlimited", _row_limit)
CASE = choice("PREserve", "Lower", "Upper")
