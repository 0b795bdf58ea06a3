"""Choosing round values to label an axis with."""

import math
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import count

_EPOCH = date(1960, 1, 1)
_LAST_DAY = (date.max - _EPOCH).days
_PERIODS_IN_YEAR = {"tw": 52, "tm": 12, "tq": 4, "th": 2}
_SECONDS = (1, 5, 15, 30, 60, 300, 900, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600)
_DAY = 86_400_000
# A step may fall this far short of the ideal, and a label may lie this many steps beyond the data.
_SLACK, _REACH = 1.3, 0.7


def round_ticks(low: float, high: float, wanted: int, whole: bool = False) -> list[float]:
    """About `wanted` multiples of 1, 2 or 5 times a power of ten, in or near the range."""
    ideal = (high - low) / max(wanted - 1, 1)
    return _multiples(low, high, _step(max(ideal, 1) if whole else ideal), _REACH)


def log_ticks(low: float, high: float, wanted: int) -> list[float]:
    if high < 8 * low:
        return [value for value in round_ticks(low, high, wanted) if value > low / 1.5]
    decades = math.log10(high) - math.log10(low)
    leads = (1, 2, 5) if 3 * decades <= wanted + 2 else (1,)
    powers = _multiples(math.log10(low), math.log10(high), _step(max(decades / wanted, 1)), 1)
    values = (float(f"{lead}e{power:.0f}") for power in powers for lead in leads)
    return [value for value in values if low / 1.6 <= value <= high * 1.6]


def calendar_ticks(low: float, high: float, wanted: int, unit: str) -> list[float]:
    """Ticks at the starts of years, months or hours, for the unit of a %t format."""
    ideal = (high - low) / max(wanted - 1, 1)
    if unit in _PERIODS_IN_YEAR:
        periods = _PERIODS_IN_YEAR[unit]
        parts = [part for part in (1, 2, 3, 6, 13, 26) if periods % part == 0]
        step = _first_fit(parts, ideal) or periods * _step(max(ideal / periods, 1))
        return _multiples(low, high, step, 0.3, origin=-1960 * periods)
    if unit in ("tc", "tC") and ideal >= 500:
        if step := _first_fit((1000 * seconds for seconds in _SECONDS), ideal):
            return _multiples(low, high, step, 0.3)
        return [day * _DAY for day in calendar_ticks(low / _DAY, high / _DAY, wanted, "td")]
    if unit == "td" and ideal > 20 and low > -600_000 and high < _LAST_DAY - 400_000:
        months = calendar_ticks(_month(low), _month(high), wanted, "tm")
        return [_first_day(int(month)) for month in months]
    return round_ticks(low, high, wanted, whole=True)


def _month(day: float) -> float:
    when = _EPOCH + timedelta(day)
    return (when.year - 1960) * 12 + when.month - 1 + (when.day - 1) / 31


def _first_day(month: int) -> float:
    return (date(min(max(1960 + month // 12, 1), 9999), month % 12 + 1, 1) - _EPOCH).days


def _first_fit(steps: Iterable[float], ideal: float) -> float:
    return next((step for step in steps if step * _SLACK >= ideal), 0)


def _step(ideal: float) -> float:
    powers = count(math.floor(math.log10(ideal)))
    return _first_fit((float(f"{lead}e{power}") for power in powers for lead in (1, 2, 5)), ideal)


def _multiples(
    low: float, high: float, step: float, reach: float, origin: float = 0
) -> list[float]:
    first = math.ceil((low - origin) / step - reach)
    last = math.floor((high - origin) / step + reach)
    return [float(f"{origin + i * step:.15g}") for i in range(first, last + 1)]
