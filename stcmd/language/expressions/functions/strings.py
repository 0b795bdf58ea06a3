"""Functions of strings. Lengths and positions count the bytes of UTF-8, as Stata's do."""

import re
from functools import lru_cache
from itertools import groupby
from typing import TypeVar

from stcmd.data.formats import format_value, general
from stcmd.data.missing import MISSING, MISSING_BY_NAME, number_or_missing
from stcmd.data.variable import abbreviate
from stcmd.errors import StataError
from stcmd.language.expressions.functions import Family
from stcmd.language.expressions.values import repeated

family = Family(__name__)
_Text = TypeVar("_Text", str, bytes)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?")
_WORD = re.compile(r'"[^"]*"|[^ ]+')
_SOUNDS = str.maketrans("BFPVCGJKQSXZDTLMNRAEIOUY", "111122222222334556000000", "HW")


def _bytes(text: str) -> bytes:
    return text.encode(errors="replace")


def _text(raw: bytes) -> str:
    return raw.decode(errors="replace")


def part_of(text: _Text, start: float, length: float) -> _Text:
    """From `start`, counted from 1 or, if negative, from the end; a missing length is the rest."""
    first = int(start) - 1 if start >= 0 else len(text) + int(start)
    if not 0 <= first < len(text) or length < 1:
        return text[:0]
    return text[first:] if length >= len(text) else text[first : first + int(length)]


def word_at(words: list[str], place: float) -> str:
    if not 1 <= abs(place) < len(words) + 1:
        return ""
    return words[int(place) - 1 if place > 0 else int(place)]


def _most(text: str, count: float) -> int:
    return int(min(max(count, 0), len(text)))


@family.each("substr", "snn", "s")
def _substr(text: str, start: float, length: float) -> str:
    if text.isascii():
        if start >= 1 <= length < MISSING:
            return text[(first := int(start) - 1) : first + int(length)]
        return part_of(text, start, length)
    return _text(part_of(_bytes(text), start, length))


@family.each("strlower lower", "s", "s")
def _lower(text: str) -> str:
    return text.lower() if text.isascii() else _text(_bytes(text).lower())


@family.each("strupper upper", "s", "s")
def _upper(text: str) -> str:
    return text.upper() if text.isascii() else _text(_bytes(text).upper())


@family.each("subinstr", "sssn", "s")
def substitute(text: str, old: str, new: str, count: float) -> str:
    return text.replace(old, new, _most(text, count)) if old else text


@family.each("subinword", "sssn", "s")
def _subinword(text: str, old: str, new: str, count: float) -> str:
    if not old or not _most(text, count):
        return text
    return re.sub(
        rf"(?<![^ ]){re.escape(old)}(?![^ ])", lambda _: new, text, count=_most(text, count)
    )


@family.each("string strofreal", "n|s", "s")
def _string(value: float, format: str | None = None) -> str:
    if format is None:
        return general(value)
    try:
        return format_value(value, format).strip()
    except StataError:
        return ""


@family.each("real", "s", "n")
def _real(text: str) -> float:
    text = text.strip()
    if _NUMBER.fullmatch(text):
        return number_or_missing(float(text.replace("d", "e").replace("D", "e")))
    return MISSING_BY_NAME.get(text, MISSING)


@lru_cache(maxsize=256)
def _wildcards(pattern: str) -> re.Pattern[str]:
    first, *rest = (re.escape(part).replace(r"\?", ".") for part in pattern.split("*"))
    # Atomic groups take each middle part at its first place, so that matching stays linear.
    middle = "".join(f"(?>.*?{part})" for part in rest[:-1])
    return re.compile(first + middle + (f".*{rest[-1]}" if rest else ""), re.DOTALL)


@family.each("strmatch match", "ss", "n")
def _strmatch(text: str, pattern: str) -> bool:
    return _wildcards(pattern).fullmatch(text) is not None


@family.each("abbrev", "sn", "s")
def _abbrev(text: str, width: float) -> str:
    return abbreviate(text, int(min(max(width, 8 if "." in text else 5), 2**31)))


@family.each("plural", "ns|s", "s")
def _plural(count: float, word: str, ending: str = "+s") -> str:
    if abs(count) == 1:
        return word
    if ending.startswith("-"):
        return word.removesuffix(ending[1:])
    return word + ending[1:] if ending.startswith("+") else ending


@family.each("strtoname", "s|n", "s")
def _strtoname(text: str, prefix: float = 1) -> str:
    name = re.sub(r"[^0-9A-Za-z_\x80-\U0010ffff]", "_", text)
    return ("_" + name if prefix and name[:1].isdigit() else name)[:32]


@family.each("indexnot", "ss", "n")
def _indexnot(text: str, allowed: str) -> int:
    raw = _bytes(allowed)
    return next((i for i, byte in enumerate(_bytes(text), 1) if byte not in raw), 0)


@family.each("soundex", "s", "s")
def _soundex(text: str) -> str:
    letters = re.sub("[^A-Z]", "", text.upper())
    if not letters:
        return ""
    sounds = (letters[0].translate(_SOUNDS) or "0") + letters[1:].translate(_SOUNDS)
    digits = "".join(sound for sound, _ in groupby(sounds))[1:].replace("0", "")
    return (letters[0] + digits).ljust(4, "0")[:4]


family.each("strlen length", "s", "n")(lambda s: len(s) if s.isascii() else len(_bytes(s)))
family.each("strpos index", "ss", "n")(lambda s, part: _bytes(s).find(_bytes(part)) + 1)
family.each("strrpos", "ss", "n")(lambda s, part: _bytes(s).rfind(_bytes(part)) + 1 if part else 1)
family.each("strproper proper", "s", "s")(lambda s: _text(_bytes(s).title()))
family.each("strreverse reverse", "s", "s")(lambda s: _text(_bytes(s)[::-1]))
family.each("strtrim trim", "s", "s")(lambda s: s.strip(" "))
family.each("strltrim ltrim", "s", "s")(lambda s: s.lstrip(" "))
family.each("strrtrim rtrim", "s", "s")(lambda s: s.rstrip(" "))
family.each("stritrim itrim", "s", "s")(lambda s: re.sub("(?<=[^ ]) {2,}(?=[^ ])", " ", s))
family.each("strdup", "sn", "s")(repeated)
family.each("word", "sn", "s")(lambda s, place: word_at(_WORD.findall(s), place))
family.each("wordcount", "s", "n")(lambda s: len(_WORD.findall(s)))
family.each("char", "n", "s")(lambda code: chr(int(code)) if 0 <= code < 256 else "")
