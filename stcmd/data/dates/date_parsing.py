"""Reading dates and times from text, by a mask such as "DMY" or "YMDhms"."""

import re
from datetime import date
from functools import lru_cache

from stcmd.data.dates.calendar import DAY, MONTHS, PERIODS_IN_YEAR
from stcmd.data.missing import MISSING

_MASK_CODE = re.compile(r"(?:\d\d)?Y|[MDhms#WQH]")
_WORD = re.compile(r"[0-9]{1,20}|[^\W\d_]+")
_HALF_DAY = re.compile(r"(?<![a-z])([ap])\.?m\b\.?")
_FRACTION = re.compile(r"(?:(?<=:\d)|(?<=:\d\d)|(?<=\d{6}))\.(\d+)")
_ISO_SEPARATOR = re.compile(r"(?<=\d)t(?=\d)")
_MONTH_NUMBERS = {
    name.lower()[:length]: number
    for number, name in enumerate(MONTHS, 1)
    for length in range(3, len(name) + 1)
}
_EPOCH = date(1960, 1, 1).toordinal()


def parse_clock(text: str, mask: str, top_year: float = MISSING) -> float:
    """Milliseconds since 1960. Parts that the mask leaves out are those of 01jan1960 00:00:00."""
    text, milliseconds, half_day = text.lower(), 0, None
    if "h" in mask:
        # The T of 2020-03-26T14:05 is a word for the # of "YMD#hm" to pass over.
        text = _ISO_SEPARATOR.sub(" t " if "#h" in mask.replace(" ", "") else " ", text)
        if half_day := _HALF_DAY.search(text):
            text = _HALF_DAY.sub(" ", text)
    if "s" in mask and (fraction := _FRACTION.search(text)):
        milliseconds = int(fraction[1][:3].ljust(3, "0"))
        text = _FRACTION.sub(" ", text)
    parts = _parts(_WORD.findall(text), mask, top_year)
    if parts is None:
        return MISSING
    hour, minute, second = parts.get("h", 0), parts.get("m", 0), parts.get("s", 0)
    if hour > (12 if half_day else 23) or minute > 59 or second > 59:
        return MISSING
    if half_day:
        hour = hour % 12 + 12 * (half_day[1] == "p")
    try:
        day = date(parts.get("Y", 1960), parts.get("M", 1), parts.get("D", 1)).toordinal() - _EPOCH
    except (ValueError, OverflowError):
        return MISSING
    return float(day * DAY + ((hour * 60 + minute) * 60 + second) * 1000 + milliseconds)


def parse_date(text: str, mask: str, top_year: float = MISSING) -> float:
    clock = parse_clock(text, mask, top_year)
    return clock // DAY if clock < MISSING else MISSING


def parse_period(unit: str, text: str, mask: str, top_year: float = MISSING) -> float:
    """A week, month, quarter or half-year since 1960, or with the unit "y" a year."""
    parts = _parts([word for word in _WORD.findall(text.lower()) if word != unit], mask, top_year)
    if parts is None or "Y" not in parts:
        return MISSING
    if unit == "y":
        return float(parts["Y"])
    count, number = PERIODS_IN_YEAR[unit], parts.get(unit.upper(), 0)
    return float((parts["Y"] - 1960) * count + number - 1) if 1 <= number <= count else MISSING


def parse_literal(unit: str, text: str) -> float:
    """What stands in td(), tc(), tm() and their kin; `unit` is the last letter."""
    if unit == "d":
        return parse_date(text, "DMY")
    if unit in "cC":
        return min(parse_clock(text, mask) for mask in ("DMYhms", "DMYhm", "hms", "hm"))
    return parse_period(unit, text, "Y" + unit.upper())


@lru_cache(maxsize=64)
def _codes(mask: str) -> tuple[str, ...]:
    codes = tuple(_MASK_CODE.findall(mask))
    return codes if "".join(codes) == mask.replace(" ", "") else ()


def _parts(words: list[str], mask: str, top_year: float) -> dict[str, int] | None:
    """The numbers by code. A # at the end of the mask passes over whatever follows, if anything."""
    codes, open_ended = _codes(mask.rstrip("# ")), mask.rstrip().endswith("#")
    if not codes:
        return None
    fits = len(words) == len(codes) or (open_ended and len(words) > len(codes))
    if fits and (parts := _numbers(words, codes, top_year)):
        return parts
    # The fewest words that fill the mask, so that an hour after 200326 is not taken for the day.
    for count in range(1, len(codes) + 1) if open_ended else [len(words)]:
        if fields := _run_together(words[:count], codes, open_ended):
            return _numbers(fields, codes, top_year)
    return None


def _numbers(words: list[str], codes: tuple[str, ...], top_year: float) -> dict[str, int] | None:
    parts = {}
    for code, word in zip(codes, words, strict=False):
        if code == "#":
            continue
        if code == "M" and word in _MONTH_NUMBERS:
            parts["M"] = _MONTH_NUMBERS[word]
        elif not word.isdecimal():
            return None
        elif code[-1] != "Y":
            parts[code] = int(word)
        else:
            parts["Y"] = _year(word, code[:-1], top_year)
    return parts if 100 <= parts.get("Y", 1960) <= 9999 else None


def _year(word: str, century: str, top_year: float) -> int:
    if len(word) > 2:
        return int(word)
    if century:
        return int(century) * 100 + int(word)
    return int(top_year - (top_year - int(word)) % 100) if top_year < MISSING else 0


def _run_together(words: list[str], codes: tuple[str, ...], open_ended: bool) -> list[str] | None:
    """Cut digits such as 20060125 into the fields of the mask."""
    for year_width in (4, 2):
        fields: list[str] = []
        for word in words:
            while word and len(fields) < len(codes):
                code = codes[len(fields)]
                width = year_width if code[-1] == "Y" else 1 if code in "QH" else 2
                if code == "#" or not word.isdecimal() or len(word) <= 2:
                    width = len(word)
                elif len(word) < width or (len(word) == width + 1 and codes[-1] not in "QH"):
                    break
                fields.append(word[:width])
                word = word[width:]
            if word and not (open_ended and len(fields) == len(codes)):
                break
        else:
            if len(fields) == len(codes):
                return fields
    return None
