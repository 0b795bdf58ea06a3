"""The macro function `: list`, which treats macros as lists of words."""

import re
from collections import Counter
from collections.abc import Callable

from stcmd.errors import StataError
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.words import Word, quote_if_needed, read_words
from stcmd.language.workspace import Workspace

_NAME = r"(\w+\(\s*\w+\s*\)|\w+)"
_UNARY = re.compile(rf"(\w+)\s+{_NAME}")
_BINARY = re.compile(rf"{_NAME}\s*(===?|[|&-]|\sin\s)\s*{_NAME}")
_POSITION = re.compile(rf"posof\s+(.*?)\s+in\s+{_NAME}")
_Words = list[Word]


def list_function(workspace: Workspace, text: str) -> str:
    macros = workspace.macros

    def words(name: str) -> _Words:
        kind, _, inside = name.rstrip(")").partition("(")
        table = macros.globals if inside and "global".startswith(kind) else macros.locals
        return read_words(table.get(inside.strip() or name, ""))

    if found := _POSITION.fullmatch(text):
        texts, sought = _texts(words(found[2])), unquote(found[1])
        return str(texts.index(sought) + 1 if sought in texts else 0)
    if found := _BINARY.fullmatch(text):
        return _BINARY_RULES[found[2].strip()](words(found[1]), words(found[3]))
    if (found := _UNARY.fullmatch(text)) and found[1] in _UNARY_RULES:
        return _UNARY_RULES[found[1]](words(found[2]))
    raise StataError(198, "invalid syntax", "`: list` takes the names of macros, without quotes")


def _texts(words: _Words) -> list[str]:
    return [word.text for word in words]


def _joined(words: _Words) -> str:
    return " ".join(word.typed for word in words)


def _first_and_repeats(words: _Words) -> tuple[_Words, _Words]:
    first: dict[str, Word] = {}
    repeats = [word for word in words if first.setdefault(word.text, word) is not word]
    return list(first.values()), repeats


def _shared_and_rest(words: _Words, others: _Words) -> tuple[_Words, _Words]:
    """Each of `others` pairs off with one word at most, so repeats count."""
    unpaired = Counter(_texts(others))
    shared: _Words = []
    rest: _Words = []
    for word in words:
        (shared if unpaired[word.text] > 0 else rest).append(word)
        unpaired[word.text] -= 1
    return shared, rest


_UNARY_RULES: dict[str, Callable[[_Words], str]] = {
    "uniq": lambda words: _joined(_first_and_repeats(words)[0]),
    "dups": lambda words: _joined(_first_and_repeats(words)[1]),
    "sort": lambda words: _joined(sorted(words)),
    "retok": _joined,
    "retokenize": _joined,
    "clean": lambda words: " ".join(map(quote_if_needed, _texts(words))),
    "sizeof": lambda words: str(len(words)),
}
_BINARY_RULES: dict[str, Callable[[_Words, _Words], str]] = {
    "|": lambda a, b: _joined(a + _shared_and_rest(b, a)[1]),
    "&": lambda a, b: _joined(_shared_and_rest(a, b)[0]),
    "-": lambda a, b: _joined(_shared_and_rest(a, b)[1]),
    "==": lambda a, b: str(int(_texts(a) == _texts(b))),
    "===": lambda a, b: str(int(sorted(_texts(a)) == sorted(_texts(b)))),
    "in": lambda a, b: str(int(not _shared_and_rest(a, b)[1])),
}
