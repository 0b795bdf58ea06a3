"""The SMCL that graph text may hold: {bf:}, {it:}, {sub:}, {sup:}, {&beta} and {c -(}."""

import re
from dataclasses import dataclass, replace
from html.entities import html5
from typing import Any


@dataclass(frozen=True)
class Run:
    """A stretch of text in one face."""

    text: str = ""
    bold: bool = False
    italic: bool = False
    shift: int = 0  # 1 for a superscript, -1 for a subscript


_FACES: dict[str, dict[str, Any]] = {
    "bf": {"bold": True},
    "it": {"italic": True},
    "sf": {"bold": False, "italic": False},
    "sup": {"shift": 1},
    "superscript": {"shift": 1},
    "sub": {"shift": -1},
    "subscript": {"shift": -1},
    **{name: {} for name in ("stSans", "stSerif", "stMono", "stSymbol", "fontface")},
}
_SYMBOLS = {"degree": "°", "function": "ƒ", "infinity": "∞", "bullet": "•", "plusminus": "±"}
_SYMBOLS |= {"sqrt": "√", "element": "∈", "multiply": "×", "trademark": "™"}
_CHARACTERS = {"-(": "{", ")-": "}", "S|": "$", "'g": "`", "-": "─", "|": "│"}
_TOKEN = re.compile(r'\{(?:&(\w+)\}|c(?:har)? +([^}]+)\}|(\w+)(?: +"[^"]*")?\s*([:}]))|.', re.S)


def runs(line: str) -> list[Run]:
    """Split a line into runs. Braces that hold nothing we know stay as typed."""
    if "{" not in line:
        return [Run(line)]
    found: list[Run] = []
    faces = [(Run(), "")]  # the open tags, each with what its closing brace shows
    for token in _TOKEN.finditer(line):
        text, (symbol, character, tag, ending) = token[0], token.groups()
        face = faces[-1][0]
        if symbol:
            text = _SYMBOLS.get(symbol) or html5.get(f"{symbol};", text)
        elif character:
            code = int(character) if character.isdecimal() else 0
            text = chr(code) if 32 <= code < 256 else _CHARACTERS.get(character, text)
        elif tag in _FACES:
            text, changed = "", replace(face, **_FACES[tag])
            faces.append((changed, "" if ending == ":" else faces.pop()[1]))
        elif text == "{" or ending == ":":
            faces.append((face, "}"))
        elif text == "}" and len(faces) > 1:
            text = faces.pop()[1]
        if found and replace(found[-1], text="") == face:
            text = found.pop().text + text
        if text:
            found.append(replace(face, text=text))
    return found or [Run()]


def without_markup(line: str) -> str:
    return "".join(run.text for run in runs(line))
