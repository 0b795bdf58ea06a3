"""Macro functions on words and text."""

import re
import textwrap
import unicodedata

from stcmd.errors import StataError
from stcmd.language.declaration import Option
from stcmd.language.dofiles.macros import check_macro_name
from stcmd.language.parsing.arguments import parse_options, unquote
from stcmd.language.parsing.options import raw, read_options
from stcmd.language.parsing.words import abbreviates, next_word, split_words
from stcmd.language.workspace import Workspace

_SUBINSTR_OPTIONS = [
    Option("All", "replace every occurrence"),
    Option("Word", "replace whole words only"),
    Option("Count", "store the number of replacements", raw("local|global name")),
]


def matched(pattern: str, text: str, usage: str) -> re.Match[str]:
    found = re.fullmatch(pattern, text, re.DOTALL)
    if found is None:
        raise StataError(198, "invalid syntax", f"write : {usage}")
    return found


def word(workspace: Workspace, text: str) -> str:
    usage = "word count text, or : word # of text"
    place, rest = matched(r"(?:count|0*([1-9]\d*)\s+of)(?!\w)(.*)", text, usage).groups()
    words = split_words(rest)
    return "".join(words[int(place) - 1 : int(place)]) if place else str(len(words))


def piece(workspace: Workspace, text: str) -> str:
    pattern = r"([1-9]\d*)\s+([1-9]\d*)\s+of\s*(.*?)(\s*,\s*nob\w*)?"
    place, width, typed, whole = matched(pattern, text, 'piece # # of "text"').groups()
    pieces = textwrap.wrap(
        unquote(typed), int(width), break_long_words=not whole, break_on_hyphens=False
    )
    return "".join(pieces[int(place) - 1 : int(place)])


def _named_macro(text: str) -> tuple[bool, str, str]:
    """Read `local name` or `global name`: whether it is local, the name, and what follows."""
    kind, name, rest = matched(r"(\w+)\s+(\w+)(.*)", text, "... local name").groups()
    if not (abbreviates(kind, "LOCal") or abbreviates(kind, "GLobal")):
        raise StataError(198, "invalid syntax", "say local or global before the name", kind)
    check_macro_name(name, kind[0] == "l")
    return kind[0] == "l", name, rest


def copy(workspace: Workspace, text: str) -> str:
    is_local, name, _ = _named_macro(text)
    return (workspace.macros.locals if is_local else workspace.macros.globals).get(name, "")


def length_in_bytes(workspace: Workspace, text: str) -> str:
    return str(len(copy(workspace, text).encode(errors="replace")))


def length_in_characters(workspace: Workspace, text: str) -> str:
    return str(len(copy(workspace, text)))


def length_in_columns(workspace: Workspace, text: str) -> str:
    letters = (letter for letter in copy(workspace, text) if not unicodedata.combining(letter))
    return str(sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in letters))


def subinstr(workspace: Workspace, text: str) -> str:
    rest = _named_macro(text)[2]
    old = next_word(rest, 0, " ,")
    new = next_word(rest, old.end, " ,")
    usage = 'subinstr local name "from" "to" [, all word count(local name)]'
    typed = matched(r"\s*(?:,(.*))?", rest[new.end :] if new.typed else "?", usage)[1]
    options = read_options(parse_options(typed or ""), _SUBINSTR_OPTIONS, workspace)
    changed, count = copy(workspace, text), 0
    if old.text:
        pattern = rf"(?<!\S){re.escape(old.text)}(?!\S)" if options["word"] else re.escape(old.text)
        changed, count = re.subn(pattern, lambda _: new.text, changed, count=not options["all"])
    if options["count"]:
        is_local, name, _ = _named_macro(options["count"])
        (workspace.macros.set_local if is_local else workspace.macros.set_global)(name, str(count))
    return changed
