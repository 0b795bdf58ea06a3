"""Reading the description that follows `syntax` in a program."""

import re
from dataclasses import dataclass
from functools import lru_cache

from stcmd.errors import StataError
from stcmd.language.parsing.words import abbreviates, group_end, next_word
from stcmd.language.sample import WEIGHT_SPELLINGS

LISTS = ("varlist", "varname", "newvarlist", "newvarname", "namelist", "name", "anything")
_WORD = re.compile(r"\s*(=\s*/?\s*exp\b|\w+/?|\S)")
_OPTION_KINDS = ("INTeger", "real", "numlist", "STRing", "passthru", "cilevel", *LISTS[:-1])
_LIMIT = re.compile(r'(\w+)\s*=\s*("[^"]*"|[^\s,]+)')


@dataclass(frozen=True)
class Element:
    """One part of a description, such as `[varlist(max=2)]`, `if/` or `Level(real 95)`."""

    word: str
    optional: bool
    bare: bool  # marked with a slash: its local leaves out the keyword
    detail: str | None  # what stands in its parentheses

    @property
    def flags(self) -> list[str]:
        return _LIMIT.sub(" ", self.detail or "").replace(",", " ").split()

    def has(self, spelling: str) -> bool:
        return any(abbreviates(flag, spelling) for flag in self.flags)

    def setting(self, name: str) -> str | None:
        """The value after `name=` in the parentheses."""
        return next((v.strip('"') for n, v in _LIMIT.findall(self.detail or "") if n == name), None)

    @property
    def kind(self) -> str:
        """What an option takes, spelt out; empty for a switch."""
        if self.detail is None:
            return ""
        typed = next_word(self.detail).text
        kinds = [kind.lower() for kind in _OPTION_KINDS if abbreviates(typed, kind)]
        if not kinds:
            raise _invalid(typed or self.word)
        return kinds[0]


@dataclass(frozen=True)
class Description:
    parts: dict[str, Element]  # by "list", "if", "in", "using" and "exp"
    weights: dict[str, Element]  # by kind
    options: tuple[Element, ...]
    takes_other_options: bool


@lru_cache(maxsize=256)
def read_description(text: str) -> Description:
    parts: dict[str, Element] = {}
    weights: dict[str, Element] = {}
    options: list[Element] = []
    at, optional, after_comma, star = 0, False, False, False
    while found := _WORD.match(text, at):
        word, at, detail = found[1], found.end(), None
        if word in ("[", "]"):
            if optional == (word == "["):
                raise _invalid(word)
            optional = not optional
        elif word == ",":
            after_comma = True
        elif word == "*" and after_comma:
            star = True
        elif word != "/":
            if text[at:].lstrip().startswith("("):
                start = text.index("(", at)
                at = group_end(text, start) or 0
                if not at:
                    raise _invalid(word)
                detail = text[start + 1 : at - 1].strip()
            bare = "/" in word or text[at:].lstrip().startswith("/")
            element = Element("exp" if word[0] == "=" else word.rstrip("/"), optional, bare, detail)
            if after_comma:
                if not element.word.isidentifier() or element.kind is None:
                    raise _invalid(word)
                options.append(element)
            else:
                _place(element, parts, weights)
    if optional:
        raise _invalid("[")
    return Description(parts, weights, tuple(options), star)


def _place(element: Element, parts: dict[str, Element], weights: dict[str, Element]) -> None:
    word = element.word
    kinds = [kind for spelling, kind in WEIGHT_SPELLINGS.items() if abbreviates(word, spelling)]
    if word in LISTS or word in ("if", "in", "using", "exp"):
        parts["list" if word in LISTS else word] = element
    elif kinds:
        weights[kinds[0]] = element
    else:
        raise _invalid(word)


def _invalid(word: str) -> StataError:
    return StataError(197, "invalid syntax", "the fault is in the program's syntax line", word)
