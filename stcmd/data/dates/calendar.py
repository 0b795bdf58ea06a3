"""Stata's calendar: days, weeks, months and milliseconds counted from 1 January 1960.

Functions take and return doubles, singly or in arrays, with NaN for what is no date.
"""

from typing import Any

import numpy as np

FIRST_DAY, LAST_DAY = -679_350, 2_936_549  # 01jan0100 and 31dec9999
DAY = 86_400_000  # milliseconds
PERIODS_IN_YEAR = {"w": 52, "m": 12, "q": 4, "h": 2}
MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
WEEKDAYS = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")
_DAYS_TO_1970, _MONTHS_TO_1970 = 3653, 120

# The months that began right after a leap second (IERS Bulletin C).
_AFTER_LEAP_SECONDS = np.array([
    "1972-07", "1973-01", "1974-01", "1975-01", "1976-01", "1977-01", "1978-01", "1979-01",
    "1980-01", "1981-07", "1982-07", "1983-07", "1985-07", "1988-01", "1990-01", "1991-01",
    "1992-07", "1993-07", "1994-07", "1996-01", "1997-07", "1999-01", "2006-01", "2009-01",
    "2012-07", "2015-07", "2017-01",
], dtype="datetime64[D]")  # fmt: skip
_LEAPS = (_AFTER_LEAP_SECONDS.astype(np.int64) + _DAYS_TO_1970) * float(DAY)
_LEAP_STARTS = _LEAPS + 1000 * np.arange(len(_LEAPS))


def within(value: Any, low: Any, high: Any) -> Any:
    """The value rounded down, or NaN outside the range."""
    value = np.floor(value)
    return np.where((value >= low) & (value <= high), value, np.nan)


def valid_day(day: Any) -> Any:
    return within(day, FIRST_DAY, LAST_DAY)


def month_of_day(day: Any) -> Any:
    return _converted(valid_day(day) - _DAYS_TO_1970, "D", "M") + _MONTHS_TO_1970


def day_of_month(month: Any) -> Any:
    """The first day of a month counted from January 1960. One month past the range is allowed."""
    return _converted(within(month, -22_320, 96_480) - _MONTHS_TO_1970, "M", "D") + _DAYS_TO_1970


def year(day: Any) -> Any:
    return 1960 + np.floor(month_of_day(day) / 12)


def day_in_month(day: Any) -> Any:
    return np.floor(day) - day_of_month(month_of_day(day)) + 1


def day_in_year(day: Any) -> Any:
    return np.floor(day) - day_of_month((year(day) - 1960) * 12) + 1


def days_in_month(month: Any) -> Any:
    return day_of_month(month + 1) - day_of_month(month)


def period(unit: str, calendar_year: Any, number: Any) -> Any:
    """The week, month, quarter or half-year with this number in its year."""
    count = PERIODS_IN_YEAR[unit]
    return (within(calendar_year, 100, 9999) - 1960) * count + within(number, 1, count) - 1


def date(month: Any, day: Any, calendar_year: Any) -> Any:
    months = period("m", calendar_year, month)
    return day_of_month(months) + within(day, 1, days_in_month(months)) - 1


def period_of_day(unit: str, day: Any) -> Any:
    if unit == "w":  # week 1 starts on 1 January, and week 52 takes the days left over
        return period("w", year(day), np.minimum((day_in_year(day) + 6) // 7, 52))
    return np.floor(month_of_day(day) / (12 // PERIODS_IN_YEAR[unit]))


def day_of_period(unit: str, value: Any) -> Any:
    value = np.floor(value)
    if unit == "w":
        return valid_day(day_of_month(np.floor(value / 52) * 12) + value % 52 * 7)
    return valid_day(day_of_month(value * (12 // PERIODS_IN_YEAR[unit])))


def with_leap_seconds(clock: Any) -> Any:
    """%tc to %tC."""
    return clock + 1000 * np.searchsorted(_LEAPS, clock, side="right")


def without_leap_seconds(clock: Any) -> Any:
    """%tC to %tc. A leap second repeats the second before it."""
    return clock - 1000 * np.searchsorted(_LEAP_STARTS, clock, side="right")


def is_leap_second(clock: Any) -> Any:
    return without_leap_seconds(clock) == without_leap_seconds(clock - 1000)


def _converted(count: Any, unit: str, new_unit: str) -> Any:
    known = ~np.isnan(count)
    moments = np.where(known, count, 0).astype(np.int64).astype(f"datetime64[{unit}]")
    return np.where(known, moments.astype(f"datetime64[{new_unit}]").astype(np.int64), np.nan)
