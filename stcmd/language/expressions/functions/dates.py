"""Functions of dates and times. The literals td(), tc() and their kin belong to the grammar."""

from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from stcmd.data.dates import calendar
from stcmd.data.dates.calendar import DAY, day_of_month, month_of_day, valid_day, within
from stcmd.data.dates.date_parsing import parse_clock, parse_date, parse_literal, parse_period
from stcmd.data.missing import MISSING
from stcmd.data.time_series import Timing
from stcmd.errors import StataError
from stcmd.language.expressions.functions import Family, for_each_row
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import Node
from stcmd.language.expressions.values import strictly

family = Family(__name__)
_MILLISECONDS = {"hours": 3_600_000, "minutes": 60_000, "seconds": 1000}
_CLOCK_UNITS = {
    **dict.fromkeys(["d", "day"], DAY),
    **dict.fromkeys(["h", "hour"], 3_600_000),
    **dict.fromkeys(["m", "min", "minute"], 60_000),
    **dict.fromkeys(["s", "sec", "second"], 1000),
    **dict.fromkeys(["ms", "millisecond"], 1),
}


def _number_in_year(unit: str, day: Any) -> Any:
    return calendar.period_of_day(unit, day) % calendar.PERIODS_IN_YEAR[unit] + 1


for _unit, _name in {"w": "week", "m": "month", "q": "quarter", "h": "halfyear"}.items():
    family.strict(_name, "n", partial(_number_in_year, _unit))
    family.strict(f"y{_unit}", "nn", partial(calendar.period, _unit))
    family.strict(f"{_unit}ofd", "n", partial(calendar.period_of_day, _unit))
    family.strict(f"dof{_unit}", "n", partial(calendar.day_of_period, _unit))
    family.each(f"{_name}ly", "ss|n", "n")(partial(parse_period, _unit))
family.each("yearly", "ss|n", "n")(partial(parse_period, "y"))
family.each("date daily", "ss|n", "n")(parse_date)
family.each("clock", "ss|n", "n")(parse_clock)
family.whole("Clock", "ss|n")(
    lambda *text: strictly(calendar.with_leap_seconds, for_each_row(parse_clock, "n", *text))
)

family.strict("mdy", "nnn", calendar.date)
family.strict("dmy", "nnn", lambda day, month, year: calendar.date(month, day, year))
family.strict("year yofd", "n", calendar.year)
family.strict("dofy", "n", lambda year: calendar.date(1, 1, year))
family.strict("day", "n", calendar.day_in_month)
family.strict("doy", "n", calendar.day_in_year)
family.strict("dow", "n", lambda day: (valid_day(day) + 5) % 7)
family.strict("daysinmonth", "n", lambda day: calendar.days_in_month(month_of_day(day)))
family.strict("firstdayofmonth", "n", lambda day: day_of_month(month_of_day(day)))
family.strict("lastdayofmonth", "n", lambda day: day_of_month(month_of_day(day) + 1) - 1)
family.strict("isleapyear", "n", lambda y: calendar.days_in_month(calendar.period("m", y, 2)) - 28)


def _time(hour: Any, minute: Any, second: Any) -> Any:
    milliseconds = within(np.rint(second * 1000), 0, 59_999)
    return (within(hour, 0, 23) * 60 + within(minute, 0, 59)) * 60_000 + milliseconds


def _day_and_time(day: Any, *time: Any) -> Any:
    return valid_day(day) * DAY + _time(*time)


def _date_and_time(*parts: Any) -> Any:
    return _day_and_time(calendar.date(*parts[:3]), *parts[3:])


def _counting_leap_seconds(convert: Any, *arguments: Any) -> Any:
    return calendar.with_leap_seconds(convert(*arguments))


def _from_leap_seconds(convert: Any, clock: Any) -> Any:
    return convert(calendar.without_leap_seconds(clock))


for _name, _leaping, _kinds, _convert in (
    ("hms", "Chms", "nnn", _time),
    ("dhms", "Cdhms", "nnnn", _day_and_time),
    ("mdyhms", "Cmdyhms", "nnnnnn", _date_and_time),
    ("cofd", "Cofd", "n", lambda day: valid_day(day) * DAY),
):
    family.strict(_name, _kinds, _convert)
    family.strict(_leaping, _kinds, partial(_counting_leap_seconds, _convert))
for _name, _leaping, _part in (
    ("dofc", "dofC", lambda clock: valid_day(clock // DAY)),
    ("hh", "hhC", lambda clock: clock % DAY // 3_600_000),
    ("mm", "mmC", lambda clock: clock % 3_600_000 // 60_000),
    ("ss", "ssC", lambda clock: np.floor(clock % 60_000) / 1000),
):
    family.strict(_name, "n", _part)
    family.strict(_leaping, "n", partial(_from_leap_seconds, _part))
family.strict("Cofc", "n", calendar.with_leap_seconds)
family.strict("cofC", "n", calendar.without_leap_seconds)
for _name, _length in _MILLISECONDS.items():
    family.strict(_name, "n", partial(lambda length, span: span / length, _length))
    family.strict(f"msof{_name}", "n", partial(np.multiply, _length))


def _months_later(day: Any, months: Any) -> Any:
    """The same day of a later month; where that month is too short, the 1st of the next."""
    month = month_of_day(day) + months
    return np.minimum(day_of_month(month) + calendar.day_in_month(day) - 1, day_of_month(month + 1))


def _difference(months_in_unit: int, exact: bool, start: Any, end: Any) -> Any:
    """Whole years or months between two days, or with `exact` their fraction too."""
    first, last = valid_day(np.minimum(start, end)), valid_day(np.maximum(start, end))
    if months_in_unit:
        count = (month_of_day(last) - month_of_day(first)) // months_in_unit
        count = count - (_months_later(first, count * months_in_unit) > last)
        before, after = (_months_later(first, (count + i) * months_in_unit) for i in (0, 1))
        count = count + exact * (last - before) / (after - before)
    else:
        count = last - first
    return np.where(end < start, -count, count)


def _unit_of(typed: Any, units: dict[str, int]) -> int:
    if not isinstance(typed, str) or typed.lower() not in units:
        raise StataError(198, "invalid unit", "give one of " + ", ".join(units))
    return units[typed.lower()]


def _datediff(exact: bool, start: Any, end: Any, unit: Any) -> Any:
    months = _unit_of(unit, {"d": 0, "day": 0, "m": 1, "mon": 1, "month": 1, "y": 12, "year": 12})
    return strictly(partial(_difference, months, exact), start, end)


def _clockdiff(exact: bool, start: Any, end: Any, unit: Any) -> Any:
    length = _unit_of(unit, _CLOCK_UNITS)
    return strictly(
        lambda a, b: (b - a) / length if exact else np.trunc((b - a) / length), start, end
    )


def _age(exact: bool, birth: Any, day: Any) -> Any:
    return np.where(day >= birth, _difference(12, exact, birth, day), np.nan)


for _suffix in ("", "_frac"):
    family.whole(f"datediff{_suffix}", "nns")(partial(_datediff, bool(_suffix)))
    family.whole(f"clockdiff{_suffix}", "nns")(partial(_clockdiff, bool(_suffix)))
    family.strict(f"age{_suffix}", "nn", partial(_age, bool(_suffix)))
family.strict("birthday", "nn", lambda day, y: _months_later(day, 12 * (y - calendar.year(day))))


@family.whole("now", "")
def _now() -> float:
    return (datetime.now() - datetime(1960, 1, 1)).total_seconds() // 1 * 1000


family.whole("today", "")(lambda: _now() // DAY)


def _in_period(inclusive: bool, scope: Scope, *ends: Node) -> Any:
    """tin() and twithin(): the ends are typed in the format of the time variable."""
    from stcmd.data.formats import parse_format
    from stcmd.language.expressions.evaluator import evaluate

    name = Timing.of(scope.workspace.data).time
    if name not in scope.workspace.data:
        raise StataError(111, "time variable not set", "declare it with tsset or xtset")
    unit = parse_format(scope.workspace.data[name].format).kind[1:]
    low, high = (
        _end(end.value, unit, blank) for end, blank in zip(ends, (-MISSING, MISSING), strict=True)
    )
    time: Any = evaluate(Node("name", name), scope)
    inside = (low <= time) & (time <= high) if inclusive else (low < time) & (time < high)
    return inside & (time < MISSING)


def _end(text: str, unit: str, blank: float) -> float:
    if not text:
        return blank
    if unit in ("", "y", "g"):
        value = float(text) if text.removeprefix("-").isdecimal() else MISSING
    else:
        value = parse_literal(unit, text)
    if value >= MISSING:
        raise StataError(
            198, "invalid syntax", f"{text} is not in the time variable's format", text
        )
    return float(calendar.with_leap_seconds(value)) if unit == "C" else value


family.whole("tin", "ww", scoped=True)(partial(_in_period, True))
family.whole("twithin", "ww", scoped=True)(partial(_in_period, False))
