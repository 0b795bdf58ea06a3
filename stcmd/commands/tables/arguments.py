"""The kinds of argument that the table commands' options take."""

import re
from collections.abc import Sequence
from typing import Any

from stcmd.data.formats import parse_format
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import parse_options, split_pieces, unquote
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import read_options
from stcmd.language.parsing.words import next_word
from stcmd.language.workspace import Workspace

StarLevels = list[tuple[float, str]]  # (p-value to be under, symbol), the largest first


def words(text: str) -> list[str]:
    """Split at spaces outside quotes and parentheses, and drop the quotes."""
    found, at = [], 0
    while (word := next_word(text, at, bind=True)).typed:
        found.append(word.text)
        at = word.end
    return found


def cut_at(text: str, sign: str) -> tuple[str, str | None]:
    """What stands before and after the first such sign outside quotes and parentheses."""
    at = next((piece.start for piece in split_pieces(text) if piece.text == sign), None)
    return (text.strip(), None) if at is None else (text[:at].strip(), text[at + 1 :].strip())


def command_after_colon(text: str) -> str | None:
    """For --check: the command that a prefix runs, if there is one."""
    return cut_at(text, ":")[1]


def with_suboptions(
    text: str, declared: Sequence[Option], workspace: Workspace
) -> tuple[str, dict[str, Any]]:
    """Read `something, suboptions`."""
    main, options = cut_at(text, ",")
    return main, read_options(parse_options(options or ""), declared, workspace)


def listing(placeholder: str, *suboptions: Option) -> Argument:
    """Words and then suboptions. Reads as the suboptions' values, with the words under "words"."""

    def read(text: str, workspace: Workspace) -> dict[str, Any]:
        main, values = with_suboptions(text, suboptions, workspace)
        return {"words": words(main), **values}

    return Argument(placeholder, read)


def pairs(text: str) -> list[tuple[str, str]]:
    found = words(text)
    if len(found) % 2:
        raise ValueError("it takes pairs; put quotes around a text that holds spaces")
    return list(zip(found[::2], found[1::2], strict=True))


def star_levels(levels: Sequence[tuple[str, str]]) -> StarLevels:
    """From (p-value, symbol) pairs as typed."""
    found = []
    for level, symbol in levels:
        p = parse_number(level)
        if p is None or not 0 < p <= 1:
            raise ValueError(f"{level} is not a p-value")
        found.append((p, symbol))
    return sorted(found, reverse=True)


def checked_format(text: str) -> str:
    """A number format as esttab takes it: 3 for three decimals, a3 for adaptive, or a %fmt."""
    if re.fullmatch(r"\d{1,2}", text) and int(text) <= 20:
        return f"%{int(text) + 20}.{int(text)}f"
    if not re.fullmatch(r"a[1-9]", text) and parse_format(text).kind == "s":
        raise ValueError("it takes a format for numbers")
    return text


def _statistic_formats(text: str, workspace: Workspace) -> list[str]:
    """A string format holds the place of a statistic that is a text."""
    return ["a3" if re.fullmatch(r"%[-~]?[\d#]*s", f) else checked_format(f) for f in words(text)]


def _lines(text: str, workspace: Workspace) -> list[str]:
    return words(text) if text.startswith(('"', '`"')) else [text]


def _without_suboptions(text: str) -> str:
    """Otherwise a comma and what follows it would pass for more titles or labels."""
    if cut_at(text, ",")[1] is not None:
        raise ValueError("it takes no suboptions; put quotes around a text that holds a comma")
    return text


WORDS = Argument("list", lambda text, workspace: words(_without_suboptions(text)))
LINES = Argument('"text" ...', _lines)
PAIRS = Argument("name text ...", lambda text, workspace: pairs(_without_suboptions(text)))
NUMBER_FORMAT = Argument("fmt", lambda text, workspace: checked_format(unquote(text)))
NUMBER_FORMATS = Argument("fmt ...", _statistic_formats)
