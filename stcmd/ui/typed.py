"""Finding one's way in a line that is still being typed, which no grammar would accept yet."""

import re
from dataclasses import dataclass

from stcmd.commands.registry import modules_by_spelling
from stcmd.language.parsing.words import abbreviates

_WORD = re.compile(r"[\s}]*(\w+)")
_BARE_PREFIXES = ("QUIetly", "Noisily", "CAPture", "else")
_COLON_PREFIXES = ("by", "BYSort", "eststo", "collect", "version", "xi")
_STRUCTURE = re.compile(r'"[^"]*"?|\w*\(|[\[\]),]')


def command_start(line: str) -> int:
    """Where the innermost command begins, after any prefixes."""
    at = 0
    while word := _WORD.match(line, at):
        rest = line[word.end() :]
        if any(abbreviates(word[1], p) for p in _BARE_PREFIXES) and rest[:1] in (" ", ":"):
            at = len(line) - len(rest.lstrip(" :"))
        elif any(abbreviates(word[1], p) for p in _COLON_PREFIXES) and ":" in rest:
            at = word.end() + rest.index(":") + 1
        else:
            return word.start(1)
    return len(line) - len(line[at:].lstrip())


def spellings_of(word: str) -> list[str]:
    """The commands that a first word may begin. This loads none of them."""
    return [s for s in modules_by_spelling() if abbreviates(word, s.split()[0])]


@dataclass(frozen=True)
class Place:
    """What surrounds the end of a command's text."""

    in_options: bool
    openers: tuple[str, ...]  # the word before each open parenthesis, outermost first
    quoted: str | None  # the text so far, if a string is open


def place_at_end(text: str) -> Place:
    in_options, quoted = False, None
    openers: list[str] = []
    for mark in _STRUCTURE.findall(text):
        if mark.startswith('"'):
            quoted = mark[1:] if mark.count('"') == 1 else None
        elif mark[-1] in "([":
            openers.append(mark[:-1])
        elif mark in ")]":
            del openers[-1:]
        elif not openers:
            in_options = not in_options
    return Place(in_options, tuple(openers), quoted)
