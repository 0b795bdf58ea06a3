"""Regular expressions. regexs() reads what the last match found in the same row."""

import re
import sys
import unicodedata
import warnings
from functools import cache, lru_cache, partial
from itertools import groupby
from typing import Any
from weakref import ref

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.errors import StataError
from stcmd.language.expressions.functions import Family, for_each_row
from stcmd.language.expressions.scope import Scope

family = Family(__name__)
_PIECE = re.compile(r"\\[pP]\{\w+\}|\\x\{\w+\}|\\.|\[:\w+:\]|\(\?<(?![=!])|\[\^?\]?|.", re.DOTALL)
_REFERENCE = re.compile(r"\\(.)|\$(\d)")
_CLASSES = {
    "alpha": "L", "upper": "Lu", "lower": "Ll", "digit": "Nd", "punct": "P", "alnum": "L Nd",
    "cntrl": "Cc", "letter": "L", "mark": "M", "number": "N", "punctuation": "P", "symbol": "S",
    "separator": "Z", "control": "Cc", "nonspacing_mark": "Mn", "uppercase_letter": "Lu",
    "lowercase_letter": "Ll", "graph": "L M N P S", "print": "L M N P S Zs",
}  # fmt: skip
_PLAIN_CLASSES = {"space": r"\s", "blank": r" \t", "xdigit": "0-9A-Fa-f", "ascii": r"\x00-\x7f"}


class LastMatches:
    """The last match of regexm() and of ustrregexm(): one, or one for each row of the data."""

    def __init__(self) -> None:
        self.by_kind: dict[bool, Any] = {}
        self._data: dict[bool, ref[Dataset]] = {}

    def of_this_command(self, unicode: bool, data: Dataset) -> Array:
        """Each row's match so far. A command works on its own copy of the data, which marks it."""
        earlier = self._data.get(unicode)
        if not (earlier and earlier() is data and np.shape(self.by_kind[unicode]) == (data.nobs,)):
            self.by_kind[unicode], self._data[unicode] = np.full(data.nobs, None), ref(data)
        return self.by_kind[unicode]


@cache
def _category_ranges(name: str) -> str:
    """What stands in brackets for a named class or a Unicode category."""
    if name.lower() in _PLAIN_CLASSES:
        return _PLAIN_CLASSES[name.lower()]
    wanted = tuple(_CLASSES.get(name.lower(), name).split())
    characters = map(chr, range(min(sys.maxunicode, 0x1FFFF)))
    runs = groupby(characters, lambda c: unicodedata.category(c).startswith(wanted))
    members = [list(run) for inside, run in runs if inside]
    if not members:
        raise re.error(f"unknown class {name}")
    return "".join(f"{re.escape(run[0])}-{re.escape(run[-1])}" for run in members)


def _translated(pattern: str) -> str:
    """The pattern with named classes and other ICU spellings put as Python spells them."""
    pieces, in_brackets = [], False
    for piece in _PIECE.findall(pattern):
        if piece[:3] in (r"\p{", r"\P{") or piece[:2] == "[:":
            negated, ranges = (
                piece[1] == "P",
                _category_ranges(
                    piece.strip("\\[:]").removeprefix("p{").removeprefix("P{").rstrip("}")
                ),
            )
            if negated and in_brackets:
                raise re.error(r"\P inside brackets is not supported")
            piece = ranges if in_brackets else f"[{'^' * negated}{ranges}]"
        elif piece.startswith(r"\x{"):
            piece = rf"\U{piece[3:-1]:0>8}"
        elif piece[0] == "[":
            piece, in_brackets = "\\" * in_brackets + piece, not (in_brackets and piece[-1] == "]")
        elif piece == "]":
            in_brackets = False
        elif not in_brackets:
            piece = {"(?<": "(?P<", r"\z": r"\Z"}.get(piece, piece)
        pieces.append(piece)
    return "".join(pieces)


@lru_cache(maxsize=256)
def _compiled(pattern: str, ignore_case: bool) -> re.Pattern[str]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return re.compile(_translated(pattern), re.IGNORECASE if ignore_case else 0)
    except (re.error, OverflowError) as error:
        raise StataError(198, "invalid regular expression", str(error), pattern) from None


def _search(text: str, pattern: str, ignore_case: float = 0) -> re.Match[str] | None:
    return _compiled(pattern, ignore_case != 0).search(text)


def _matches(unicode: bool, scope: Scope, *arguments: Any) -> Any:
    found = for_each_row(_search, "s", *arguments)
    last = scope.workspace.state(LastMatches)
    if not isinstance(found, np.ndarray):
        if found:
            last.by_kind[unicode] = found
        return found is not None
    matched = found.astype(bool)
    if found.size:  # a failure leaves the row's earlier match, as in regexm(a) | regexm(b)
        rows = scope.row_numbers()[matched]
        last.of_this_command(unicode, scope.workspace.data)[rows] = found[matched]
    return matched


def _group(match: re.Match[str] | None, number: float) -> str:
    return (match[int(number)] or "") if match and 0 <= number <= match.re.groups else ""


def _subexpression(unicode: bool, scope: Scope, number: Any) -> Any:
    found = scope.workspace.state(LastMatches).by_kind.get(unicode)
    if isinstance(found, np.ndarray):
        if scope.rows is not None and len(found) == scope.workspace.data.nobs:
            found = found[scope.rows]
        else:
            found = next(filter(None, found[::-1]), None)
    return for_each_row(_group, "s", found, number)


def _replace(count: int, text: str, pattern: str, new: str, ignore_case: float = 0) -> str:
    """`$1` in the new text stands for a subexpression."""

    def filled(match: re.Match[str]) -> str:
        return _REFERENCE.sub(lambda mark: mark[1] or _group(match, int(mark[2])), new)

    plain = "$" not in new and "\\" not in new
    return _compiled(pattern, ignore_case != 0).sub(new if plain else filled, text, count)


def _replace_literally(count: int, text: str, pattern: str, new: str) -> str:
    return _compiled(pattern, False).sub(new.replace("\\", r"\\"), text, count)


family.whole("regexm regexmatch", "ss", scoped=True)(partial(_matches, False))
family.whole("ustrregexm", "ss|n", scoped=True)(partial(_matches, True))
family.whole("regexs regexcapture", "n", scoped=True)(partial(_subexpression, False))
family.whole("ustrregexs", "n", scoped=True)(partial(_subexpression, True))
family.each("regexr", "sss", "s")(partial(_replace_literally, 1))
family.each("ustrregexrf regexreplace", "sss|n", "s")(partial(_replace, 1))
family.each("ustrregexra regexreplaceall", "sss|n", "s")(partial(_replace, 0))
