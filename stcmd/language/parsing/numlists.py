"""Lists of numbers: `1 3 5`, `1/10`, `0(.5)2`, `10 20 to 50`."""

import math
import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from stcmd.data.missing import MISSING, MISSING_BY_NAME
from stcmd.errors import StataError

MOST_NUMBERS = 1_000_000
_TOKEN = re.compile(r"to|[/:()\[\]]|[^\s,/:()\[\]]+")
_BOUND = re.compile(r"([<>]=?)\s*([^\s<>]+)")
_RELATIONS: dict[str, Callable[..., bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def parse_number(text: str) -> float | None:
    """A numeric literal or missing value, or None if the text is neither."""
    text = text.strip()
    try:
        value = float(text)
    except ValueError:
        return MISSING_BY_NAME.get(text)
    return value if abs(value) < MISSING and "_" not in text else None


def parse_numlist(text: str) -> list[float]:
    tokens = iter(_TOKEN.findall(text))
    numbers: list[float] = []

    def number(token: str) -> float:
        value = parse_number(token)
        if value is None:
            raise StataError(121, "invalid numlist", culprit=token or None)
        return value

    for token in tokens:
        if token == "/" and numbers:
            last = number(next(tokens, ""))
            numbers += _steps(numbers[-1], 1 if last >= numbers[-1] else -1, last)
        elif token in ("(", "[") and numbers:
            step, _, last = number(next(tokens, "")), next(tokens, ""), number(next(tokens, ""))
            numbers += _steps(numbers[-1], step, last)
        elif token in ("to", ":") and len(numbers) > 1:
            numbers += _steps(numbers[-1], numbers[-1] - numbers[-2], number(next(tokens, "")))
        else:
            numbers.append(number(token))
    return numbers


@dataclass(frozen=True)
class NumlistRule:
    """What `numlist` and `syntax` can demand of a list."""

    fewest: int = 1
    most: int | None = None
    bounds: str = ""  # as in `>0 <=10`
    ascending: bool = False
    descending: bool = False
    integer: bool = False
    missingokay: bool = False
    sort: bool = False

    def read(self, text: str) -> list[float]:
        numbers = parse_numlist(text)
        present = [number for number in numbers if number < MISSING]
        bounds = [
            (_RELATIONS[sign], parse_number(limit)) for sign, limit in _BOUND.findall(self.bounds)
        ]
        if _BOUND.sub("", self.bounds).strip() or any(limit is None for _, limit in bounds):
            raise StataError(198, "invalid syntax", "write bounds such as >0 <=10", self.bounds)
        in_order = operator.lt if self.ascending else operator.gt
        faults = {
            (122, "too few elements"): len(numbers) < self.fewest,
            (123, "too many elements"): self.most is not None and len(numbers) > self.most,
            (127, "missing values"): len(present) < len(numbers) and not self.missingokay,
            (126, "noninteger elements"): self.integer and any(n != int(n) for n in present),
            (125, "elements outside of allowed range"): not all(
                holds(number, limit) for number in present for holds, limit in bounds
            ),
            (124, "elements out of order"): (self.ascending or self.descending)
            and not all(in_order(*pair) for pair in pairwise(numbers)),
        }
        for (code, fault), found in faults.items():
            if found:
                raise StataError(code, f"invalid numlist has {fault}")
        return sorted(numbers) if self.sort else numbers


def parse_integers(text: str) -> list[int]:
    numbers = parse_numlist(text)
    if any(number >= MISSING or number != int(number) for number in numbers):
        raise StataError(126, "invalid numlist has noninteger elements")
    return [int(number) for number in numbers]


def stepped(first: float, step: float, last: float) -> Iterator[float]:
    """From `first` up to `last`, rounded so that 0(.1)1 holds .3 and ends at 1."""
    decimals = 12 - math.floor(math.log10(abs(step)))
    count = min((last - first) / step + 1e-9, 2.0**62)
    for i in range(math.floor(max(count, -1)) + 1):
        yield round(first + i * step, decimals)


def _steps(first: float, step: float, last: float) -> list[float]:
    """The numbers after `first`."""
    if step == 0 or max(first, step, last) >= MISSING:
        raise StataError(121, "invalid numlist")
    if (last - first) / step > MOST_NUMBERS:
        raise StataError(123, "invalid numlist has too many elements")
    return list(stepped(first, step, last))[1:]
