"""Showing dates and times: %td, %tc and their kin, with detail codes."""

import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache

from stcmd.data.dates.calendar import (
    DAY,
    MONTHS,
    PERIODS_IN_YEAR,
    WEEKDAYS,
    is_leap_second,
    without_leap_seconds,
)

_EPOCH = datetime(1960, 1, 1)
_DEFAULT_DETAILS = {
    "tc": "DDmonCCYY_HH:MM:SS",
    "tC": "DDmonCCYY_HH:MM:SS",
    "td": "DDmonCCYY",
    "tw": "CCYY!www",
    "tm": "CCYY!mnn",
    "tq": "CCYY!qq",
    "th": "CCYY!hh",
    "ty": "CCYY",
}
_Piece = tuple[int, Callable[[datetime], str]]  # its greatest width, and its text


def _day_in_year(moment: datetime) -> int:
    return moment.timetuple().tm_yday


def _numbers(
    padded: str, plain: str, width: int, of: Callable[[datetime], int]
) -> dict[str, _Piece]:
    return {padded: (width, lambda t: f"{of(t):0{width}}"), plain: (width, lambda t: str(of(t)))}


def _words(code: str, width: int, of: Callable[[datetime], str]) -> dict[str, _Piece]:
    return {
        code: (width, lambda t: of(t)[:width]),
        code.lower(): (width, lambda t: of(t)[:width].lower()),
    }


def _month(moment: datetime) -> str:
    return MONTHS[moment.month - 1]


def _weekday(moment: datetime) -> str:
    return WEEKDAYS[moment.isoweekday() % 7]


def _half_day(morning: str) -> _Piece:
    afternoon = morning.replace("a", "p").replace("A", "P")
    return len(morning), lambda t: morning if t.hour < 12 else afternoon


def _fraction(digits: int) -> _Piece:
    return digits + 1, lambda t: f".{t.microsecond:06}"[: digits + 1]


def _literal(text: str) -> _Piece:
    return len(text), lambda t: text


_CODES: dict[str, _Piece] = {
    **_numbers("CC", "cc", 2, lambda t: t.year // 100),
    **_numbers("YY", "yy", 2, lambda t: t.year % 100),
    **_numbers("JJJ", "jjj", 3, _day_in_year),
    **_numbers("NN", "nn", 2, lambda t: t.month),
    **_numbers("DD", "dd", 2, lambda t: t.day),
    **_numbers("WW", "ww", 2, lambda t: min((_day_in_year(t) + 6) // 7, 52)),
    **_numbers("HH", "hH", 2, lambda t: t.hour),
    **_numbers("Hh", "hh", 2, lambda t: (t.hour - 1) % 12 + 1),
    **_numbers("MM", "mm", 2, lambda t: t.minute),
    **_numbers("SS", "ss", 2, lambda t: t.second + t.fold),  # `fold` marks a leap second
    **_words("Month", 9, _month),
    **_words("Mon", 3, _month),
    **_words("Dayname", 9, _weekday),
    **_words("Day", 3, _weekday),
    **_words("Da", 2, _weekday),
    "DAYNAME": (9, lambda t: _weekday(t).rjust(9)),
    "h": (1, lambda t: str((t.month + 5) // 6)),
    "q": (1, lambda t: str((t.month + 2) // 3)),
    **{code: _half_day(code) for code in ("am", "a.m.", "AM", "A.M.")},
    **{"." + "s" * digits: _fraction(digits) for digits in (1, 2, 3)},
    **{mark: _literal(mark) for mark in ".,:-/\\"},
    "_": _literal(" "),
    "+": _literal(""),
}
# The one-letter codes of Stata 9 and before, which old data sets still carry.
_OLD_CODES = {
    "C": "CC", "c": "cc", "Y": "YY", "y": "yy", "M": "Month", "m": "Mon", "L": "month", "l": "mon",
    "N": "NN", "n": "nn", "D": "DD", "d": "dd", "J": "JJJ", "j": "jjj", "W": "WW", "w": "ww",
}  # fmt: skip
_CODES |= {old: _CODES[new] for old, new in _OLD_CODES.items()}
_CODE = re.compile("|".join(["!.", *map(re.escape, sorted(_CODES, key=len, reverse=True))]))


def date_width(unit: str, details: str) -> int:
    """The room that a format needs; 0 if its details are invalid."""
    return 9 if unit == "tg" else sum(width for width, _ in _pieces(unit, details))


def date_text(value: float, unit: str, details: str) -> str | None:
    """The date as text, or None if it lies outside the years 100 to 9999."""
    try:
        moment = None if unit == "tg" else _moment(math.floor(value), unit[1])
    except (OverflowError, ValueError):
        return None
    if moment is None or moment.year < 100:
        return None
    return "".join([show(moment) for _, show in _pieces(unit, details)])


@lru_cache(maxsize=128)
def _pieces(unit: str, details: str) -> tuple[_Piece, ...]:
    details = details or _DEFAULT_DETAILS[unit]
    codes = _CODE.findall(details)
    if "".join(codes) != details:
        return ()
    return tuple(_literal(code[1]) if code[0] == "!" else _CODES[code] for code in codes)


def _moment(count: int, unit: str) -> datetime:
    if unit == "C":
        moment = _moment(int(without_leap_seconds(float(count))), "c")
        return moment.replace(fold=int(is_leap_second(float(count))))
    if unit in "cd":
        return _EPOCH + timedelta(milliseconds=count * DAY if unit == "d" else count)
    if unit == "y":
        return datetime(count, 1, 1)
    years, place = divmod(count, PERIODS_IN_YEAR[unit])
    if unit == "w":
        return datetime(1960 + years, 1, 1) + timedelta(weeks=place)
    return datetime(1960 + years, 1 + place * 12 // PERIODS_IN_YEAR[unit], 1)
