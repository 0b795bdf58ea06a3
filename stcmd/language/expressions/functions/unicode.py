"""Functions of strings that count characters, not bytes."""

import re
import unicodedata
from typing import Any

from stcmd.language.expressions.functions import Family
from stcmd.language.expressions.functions.strings import part_of, substitute, word_at

family = Family(__name__)
# Words with their inner marks (it's, 3.14), and every other sign by itself.
_WORD = re.compile(r"\w+(?:(?:['.’]|(?<=\d),(?=\d))\w+)*|\S")
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|x([0-9a-fA-F]{2})|([ntr\\]))")


def _character(code: float) -> str:
    return chr(int(code)) if 0 <= code < 0x110000 and not 0xD800 <= code < 0xE000 else ""


def _columns(text: str) -> int:
    shown = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in shown)


@family.each("ustrpos", "ss|n", "n")
def _position(text: str, part: str, start: float = 1) -> int:
    return text.find(part, int(min(max(start, 1), len(text) + 2)) - 1) + 1


@family.each("ustrright", "sn", "s")
def _right(text: str, count: float) -> str:
    return part_of(text[::-1], 1, count)[::-1]


@family.each("ustrnormalize", "ss", "s")
def _normalize(text: str, form: Any) -> str:
    known = form in ("nfc", "nfd", "nfkc", "nfkd")
    return unicodedata.normalize(form.upper(), text) if known else ""


@family.each("ustrto", "ssn", "s")
def _to_encoding(text: str, encoding: str, mode: float) -> str:
    """The text without what the encoding lacks: mode 1 substitutes, 2 skips, 4 escapes."""

    def kept(character: str) -> str:
        if character.encode(encoding, "ignore"):
            return character
        return {1: "\x1a", 2: "", 4: f"\\u{ord(character):04X}"}[int(mode)]

    try:
        return "".join(map(kept, text))
    except (LookupError, UnicodeError):
        return ""


@family.each("ustrunescape", "s", "s")
def _unescape(text: str) -> str:
    def character(match: re.Match[str]) -> str:
        if match[4]:
            return {"n": "\n", "t": "\t", "r": "\r"}.get(match[4], "\\")
        return _character(int(match[1] or match[2] or match[3], 16))

    return _ESCAPE.sub(character, text)


@family.each("ustrtohex", "s", "s")
def _to_hexadecimal(text: str) -> str:
    return "".join(f"\\u{n:04x}" if n < 0x10000 else f"\\U{n:08x}" for n in map(ord, text[:200]))


@family.each("ustrtoname", "s|n", "s")
def _to_name(text: str, prefix: float = 1) -> str:
    name = re.sub(r"\W", "_", text)
    return ("_" + name if prefix and name[:1].isdigit() else name)[:32]


family.each("uchar", "n", "s")(_character)
family.each("ustrlen", "s", "n")(len)
family.each("udstrlen", "s", "n")(_columns)
family.each("usubstr", "snn", "s")(part_of)
family.each("usubinstr", "sssn", "s")(substitute)
family.each("ustrleft", "sn", "s")(lambda s, count: part_of(s, 1, count))
family.each("ustrrpos", "ss", "n")(lambda s, part: s.rfind(part) + 1)
family.each("ustrlower", "s", "s")(str.lower)
family.each("ustrupper", "s", "s")(str.upper)
family.each("ustrtitle", "s", "s")(lambda s: _WORD.sub(lambda word: word[0].capitalize(), s))
family.each("ustrreverse", "s", "s")(lambda s: s[::-1])
family.each("ustrtrim", "s", "s")(str.strip)
family.each("ustrltrim", "s", "s")(str.lstrip)
family.each("ustrrtrim", "s", "s")(str.rstrip)
family.each("ustrword", "sn", "s")(lambda s, place: word_at(_WORD.findall(s), place))
family.each("ustrwordcount", "s", "n")(lambda s: len(_WORD.findall(s)))
family.each("uisdigit", "s", "n")(lambda s: s[:1].isdecimal())
family.each("uisletter", "s", "n")(lambda s: s[:1].isalpha())
