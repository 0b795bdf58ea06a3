"""Words as macros hold them: split at spaces, and bound by plain or compound quotes."""

from __future__ import annotations

import re
from typing import NamedTuple

_COMPOUND_QUOTE = re.compile('`"|"\'')
_SPACES = re.compile(r"\s*")


class Word(NamedTuple):
    text: str  # without its quotes
    typed: str
    end: int


def split_words(text: str, separators: str = " ") -> list[str]:
    """The words without their quotes. A separator other than a space is a word itself."""
    if separators == " " and '"' not in text:
        return text.split()
    return [word.text for word in read_words(text, separators)]


def typed_words(text: str) -> list[str]:
    """The words with the quotes that they were typed with."""
    return [word.typed for word in read_words(text)] if '"' in text else text.split()


def read_words(text: str, separators: str = " ") -> list[Word]:
    words, at = [], 0
    while (word := next_word(text, at, separators)).typed:
        words.append(word)
        at = word.end
    return words


def next_word(text: str, at: int = 0, separators: str = " ", bind: bool = False) -> Word:
    """The word that starts at or after `at`. With `bind`, brackets hold it whole."""
    start = end = _SPACES.match(text, at).end()  # type: ignore[union-attr]
    if (closed := string_end(text, start)) is not None:
        quote = 2 if text[start] == "`" else 1
        return Word(text[start + quote : closed - quote], text[start:closed], closed)
    while end < len(text):
        letter = text[end]
        if bind and letter in "([":
            end = group_end(text, end) or len(text)
        elif (" " if letter.isspace() else letter) in separators:
            if end == start:
                end += 2 if text.startswith("==", start) else 1
            break
        else:
            end += 1
    return Word(text[start:end], text[start:end], end)


def string_end(text: str, start: int) -> int | None:
    """Where the quoted string that opens at `start` ends; None if none opens, or it never ends."""
    if text.startswith('"', start):
        return text.find('"', start + 1) + 1 or None
    if text.startswith('`"', start):
        depth = 0
        for quote in _COMPOUND_QUOTE.finditer(text, start):
            depth += 1 if quote[0] == '`"' else -1
            if not depth:
                return quote.end()
    return None


def group_end(text: str, start: int) -> int | None:
    """Where the parenthesis or bracket that opens at `start` is closed."""
    depth, at = 0, start
    while at < len(text):
        depth += (text[at] in "([") - (text[at] in ")]")
        at = string_end(text, at) or at + 1
        if not depth:
            return at
    return None


def compound_quoted(text: str) -> str:
    return f'`"{text}"\''


def quote_if_needed(word: str) -> str:
    if '"' in word:
        return compound_quoted(word)
    return word if word.split() == [word] else f'"{word}"'


def abbreviates(typed: str, spelling: str) -> bool:
    capitals = [i + 1 for i, letter in enumerate(spelling) if letter.isupper()]
    return len(typed) >= max(capitals, default=len(spelling)) and spelling.lower().startswith(typed)
