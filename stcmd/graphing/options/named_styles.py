"""Stata's names for sizes, widths, symbols, patterns, angles and positions."""

import re
from collections.abc import Mapping
from typing import Any

from stcmd.graphing.options.rules import UnknownStyle
from stcmd.language.declaration import Argument
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import integer, real
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import SYMBOLS, Size

_SIZE = re.compile(r"(\*?)\s*(\d+\.?\d*|\.\d+)(pt|in|cm|rs|)")
_POINTS_IN = {"pt": 1.0, "in": 72.0, "cm": 72 / 2.54}


def _size(placeholder: str, **percentages: float) -> Argument:
    def read(text: str, workspace: Workspace) -> Size:
        text = unquote(text)
        if text in percentages:
            return Size(percentages[text], "%")
        match = _SIZE.fullmatch(text)
        if match is None:
            raise UnknownStyle
        times, value, unit = match[1], float(match[2]), match[3]
        if value > 1000:
            raise ValueError("that is too large")
        if unit in _POINTS_IN:
            return Size(value * _POINTS_IN[unit], "pt")
        return Size(value, "*" if times else "%")

    return Argument(placeholder, read)


def _named(placeholder: str, values: Mapping[str, Any], otherwise: str = "(?!)") -> Argument:
    """One of some names; or text that matches `otherwise`, which reads as itself."""

    def read(text: str, workspace: Workspace) -> Any:
        text = unquote(text)
        if text not in values and not re.fullmatch(otherwise, text):
            raise UnknownStyle
        return values.get(text, text)

    return Argument(placeholder, read)


TEXT_SIZE = _size(
    "size", zero=0, minuscule=0.7, quarter_tiny=0.35, third_tiny=0.46, half_tiny=0.7, tiny=1.39,
    vsmall=2.08, small=2.78, medsmall=3.47, medium=3.82, med=3.82, medlarge=4.17, large=4.86,
    vlarge=5.56, huge=6.94, vhuge=9.72,
)  # fmt: skip
MARKER_SIZE = _size(
    "size", zero=0, vtiny=0.2, tiny=0.4, vsmall=0.7, small=1.05, medsmall=1.3, medium=1.52,
    med=1.52, medlarge=1.9, large=2.6, vlarge=3.3, huge=4.2, vhuge=5.3, ehuge=7,
)  # fmt: skip
WIDTH = _size(
    "width", none=0, vvvthin=0.02, vvthin=0.06, vthin=0.15, thin=0.2, medthin=0.25, medium=0.3,
    med=0.3, medthick=0.45, thick=0.8, vthick=1.4, vvthick=2.6, vvvthick=4.2,
)  # fmt: skip

_SHAPES = {"circle": "O", "diamond": "D", "triangle": "T", "square": "S"}
SYMBOL = _named(
    "symbol",
    {
        prefix + name + suffix: (short.lower() if prefix else short) + suffix[1:2]
        for name, short in _SHAPES.items()
        for prefix in ("", "sm")
        for suffix in ("", "_hollow")
    }
    | {"plus": "+", "lgx": "X", "smx": "x", "point": "p", "none": "i", "pipe": "|"}
    | {"arrowf": "A", "arrow": "a", "smv": "v"},
    SYMBOLS,
)
PATTERN = _named(
    "pattern",
    {
        "solid": "l", "dash": "-", "dot": ".", "dash_dot": "-.", "shortdash": "s",
        "shortdash_dot": "s.", "longdash": "_", "longdash_dot": "_.", "blank": "#",
        "dash_dot_dot": "-..", "dash_3dot": "-...", "shortdash_dot_dot": "s..",
        "longdash_dot_dot": "_..", "longdash_3dot": "_...", "longdash_shortdash": "_s",
        "vshortdash": "s", "tight_dot": ".",
    },
    "[-l_.#]+",
)  # fmt: skip
CONNECT = _named(
    "style",
    {"i": "none", "l": "direct", "L": "ascending", "J": "stairstep"},
    "none|direct|ascending|stairstep|stepstair",
)
_ANGLES = {"horizontal": 0.0, "vertical": 90.0, "rvertical": 270.0, "forty_five": 45.0}
_COMPASS = {
    "c": 0, "center": 0, "n": 12, "north": 12, "ne": 1, "neast": 1, "e": 3, "east": 3,
    "se": 5, "seast": 5, "s": 6, "south": 6, "sw": 7, "swest": 7, "w": 9, "west": 9,
    "nw": 11, "nwest": 11, "top": 12, "right": 3, "bottom": 6, "left": 9,
}  # fmt: skip


def _angle(text: str, workspace: Workspace) -> float:
    if parse_number(text) is not None:
        return real(-360, 360).read(text, workspace)
    for name, angle in _ANGLES.items():
        if text and name.startswith(text):
            return angle
    raise UnknownStyle


def _clock(text: str, workspace: Workspace) -> int:
    return _COMPASS[text] if text in _COMPASS else integer(0, 12).read(text, workspace)


def _inches(text: str, workspace: Workspace) -> float:
    match = _SIZE.fullmatch(text)
    inches = float(match[2]) * _POINTS_IN.get(match[3], 72) / 72 if match and not match[1] else 0
    if not 1 <= inches <= 100:
        raise ValueError("it takes a length from 1 to 100 inches")
    return inches


ANGLE = Argument("angle", _angle)
CLOCK = Argument("clock", _clock)
INCHES = Argument("inches", _inches)
