"""Display formats: the one number formatter."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from stcmd.data.dates.date_formats import date_text, date_width
from stcmd.data.missing import MISSING, missing_name
from stcmd.errors import StataError, type_mismatch

_NUMBER_FORMAT = re.compile(r"%([-~]?)(0?)([1-9]\d{0,3})(?:([.,])(\d{1,3}))?([efg])(c?)")
_STRING_FORMAT = re.compile(r"%([-~]?)(\d{0,4})s")
_DATE_FORMAT = re.compile(r"%(-?)(t[cCdwmqhyg]|d)(\S*)")
_SMALLEST_FIXED_EXPONENT = -5


@dataclass(frozen=True)
class Format:
    kind: str  # "g", "f", "e", "x", "s", or a calendar unit such as "td"
    width: int = 0
    digits: int = 0
    align: str = ""  # "-" left, "~" centred
    zeros: bool = False
    commas: bool = False
    decimal_comma: bool = False
    details: str = ""  # the codes after a calendar unit

    @property
    def is_date(self) -> bool:
        return self.kind.startswith("t")


@lru_cache(maxsize=512)
def parse_format(text: str) -> Format:
    if number := _NUMBER_FORMAT.fullmatch(text):
        align, zero, width, point, digits, kind, commas = number.groups()
        style = bool(zero), bool(commas), point == ","
        return Format(kind, int(width), int(digits or 0), align, *style)
    if text == "%21x":
        return Format("x", 21)
    if string := _STRING_FORMAT.fullmatch(text):
        return Format("s", int(string[2] or 0), align=string[1])
    if date := _DATE_FORMAT.fullmatch(text):
        unit = "td" if date[2] == "d" else date[2]
        if width := date_width(unit, date[3]):
            return Format(unit, width, align=date[1], details=date[3])
    raise StataError(120, "invalid %format", culprit=text)


def format_value(value: float | str, format: str) -> str:
    """A number or text in a display format, padded to the format's width. NaN shows as `.`."""
    spec = parse_format(format)
    if isinstance(value, str) != (spec.kind == "s"):
        raise type_mismatch()
    text = value if isinstance(value, str) else _number_text(float(value), spec)
    if spec.align == "~":
        return (" " * ((spec.width - len(text)) // 2) + text).ljust(spec.width)
    return text.ljust(spec.width) if spec.align == "-" else text.rjust(spec.width)


def general(value: float, width: int = 9) -> str:
    """A number in %#.0g, unpadded."""
    if abs(value) < 1e15 and value == int(value) and len(whole := str(int(value))) < width - 1:
        return whole
    return _number_text(float(value), Format("g", width))


def macro_text(value: float) -> str:
    """A number as it reads when stored in a macro."""
    return str(int(value)) if abs(value) < 1e15 and value == int(value) else general(value, 18)


def _number_text(value: float, spec: Format) -> str:
    if not abs(value) < MISSING:
        return missing_name(value)
    value += 0.0  # no negative zero
    if spec.is_date:
        return date_text(value, spec.kind, spec.details) or general(value)
    if spec.kind == "x":
        return _hexadecimal(value)
    if spec.kind == "f":
        text = _fixed(value, spec)
    elif spec.kind == "e":
        text = _exponential(value, spec.width, spec.digits)
    else:
        text = _general(value, spec.width or 9, spec.digits, spec.commas)
    if spec.decimal_comma:
        text = text.translate(str.maketrans(".,", ",."))
    return text.zfill(spec.width) if spec.zeros and not spec.align else text


def _hexadecimal(value: float) -> str:
    fraction, exponent = math.frexp(abs(value))
    digits = f"{int(fraction * 2**53):014x}"
    power = exponent - 1 if value else -1023
    return f"{'-' if value < 0 else '+'}{digits[0]}.{digits[1:]}X{power:+04x}"


def _fixed(value: float, spec: Format) -> str:
    if spec.commas and len(text := f"{value:,.{spec.digits}f}") <= spec.width:
        return text
    text = f"{value:.{spec.digits}f}"
    # A fixed format may overflow its width, up to the size of the shortest e-form and a little.
    if len(text) > spec.width and len(text.lstrip("-").partition(".")[0]) > max(spec.width - 3, 6):
        return _exponential(value, max(spec.width, 8))
    return text


def _exponential(value: float, width: int, decimals: int = 0) -> str:
    room = width - 7 - (value != 0 and not 1e-99 <= abs(value) < 1e100)
    return f"{value:.{max(min(decimals, room) if decimals else room, 1)}e}"


def _general(value: float, width: int, significant: int, commas: bool) -> str:
    """As many digits as fit beside a sign and a decimal point, in the form that shows more."""
    if value == 0:
        return "0"
    room = max(width - 2, 1)
    exponent = int(f"{value:.{max(min(significant or room, room), 1) - 1}e}".partition("e")[2])
    if exponent >= max(room, 5) or exponent < _SMALLEST_FIXED_EXPONENT:
        return _exponential(value, width, max(significant - 1, 0))
    decimals = room - max(exponent + 1, 0)
    commas = commas and exponent >= 3 and decimals >= exponent // 3 - 1
    if commas:
        decimals -= exponent // 3
    if significant:
        decimals = min(decimals, significant - exponent - 1)
    text = f"{value:{',' if commas else ''}.{max(decimals, 0)}f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    if text.lstrip("-") == "0":
        return _exponential(value, width)
    return text.replace("0.", ".", 1) if text.lstrip("-").startswith("0.") else text
