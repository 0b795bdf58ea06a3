"""Numbers as the cells of a paper table."""

import math
from dataclasses import dataclass
from fractions import Fraction

from stcmd.commands.tables.arguments import StarLevels
from stcmd.commands.tables.coefficients import Coefficient, matching
from stcmd.data.formats import format_value
from stcmd.data.missing import MISSING, number_or_missing
from stcmd.output.tables.model import Cell

_MOST_DIGITS = 9  # on either side of the point, before an adaptive format turns to e-notation


@dataclass(frozen=True)
class Entry:
    """One thing that a table shows for each coefficient."""

    statistic: str  # a field of Coefficient, or "abs" for |t|, or "ci" for both limits
    format: str
    template: str = "%s"
    starred: bool = False
    between_limits: str = ","
    label: str | None = None  # over its column
    row_formats: tuple[str, ...] = ()  # for the first coefficients; `format` is for the rest
    joined: "tuple[str, Entry] | None" = None  # a delimiter, and what follows it in the same cell

    pattern: tuple[float, ...] = ()  # with 0, the model at that place has no such column
    vacant: str = ""  # for a model without the coefficient
    keep: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    p_value: str = "p"  # which decides the stars

    def is_for(self, model: int) -> bool:
        return all(self.pattern[model : model + 1])

    def cell(self, coefficient: Coefficient, levels: StarLevels, row: int = 0) -> Cell:
        column = [coefficient.column]
        if matching(column, self.drop, True) or (
            self.keep and not matching(column, self.keep, True)
        ):
            return Cell()
        format = self.row_formats[row] if row < len(self.row_formats) else self.format
        own = self._own_cell(coefficient, levels, format)
        if not self.joined:
            return own
        rest = self.joined[1].cell(coefficient, levels, row)
        return Cell(own.text + own.stars + self.joined[0] + rest.text, rest.stars)

    def _own_cell(self, coefficient: Coefficient, levels: StarLevels, format: str) -> Cell:
        names = {"ci": ["ci_l", "ci_u"], "abs": ["t"]}.get(self.statistic, [self.statistic])
        values = [value for name in names if (value := coefficient.value(name)) is not None]
        if not values:
            return Cell()
        if self.statistic == "abs":
            values = [abs(values[0])]
        p = coefficient.p if self.p_value == "p" else coefficient.others.get(self.p_value, MISSING)
        earned = [symbol for level, symbol in levels if p < level and self.starred]
        shown = self.between_limits.join(number_text(value, format) for value in values)
        number = values[0] if len(values) == 1 and abs(values[0]) < MISSING else None
        return Cell(self.template.replace("%s", shown), "".join(earned[-1:]), number, numeric=True)


def value_cell(value: float | str | None, format: str, template: str = "%s") -> Cell:
    """A model's statistic, which may be a text or absent."""
    if value is None or isinstance(value, str):
        return Cell(value or "")
    text = template.replace("%s", number_text(value, format))
    return Cell(text, number=value if abs(value) < MISSING else None, numeric=True)


def number_text(value: float, format: str) -> str:
    if format.startswith("a"):
        value = number_or_missing(value)
        format = _adaptive(value, int(format[1:]))
        decimals = int(format[:-1].partition(".")[2])
        if (Fraction(value) * 10**decimals).denominator == 2:  # esttab shows 6179.25 as 6179.3
            value = math.nextafter(value, 2 * value)
    return format_value(value, format).strip()


def _adaptive(value: float, digits: int) -> str:
    """esttab's a3: three significant digits under 1, four above, and whole numbers bare."""
    if not abs(value) < MISSING or value == int(value):
        return "%16.0f"
    magnitude = int(math.log10(abs(value)))
    decimals = max(digits - magnitude, 1)
    if max(decimals, magnitude + 1) > _MOST_DIGITS:
        return f"%20.{max(digits - 1, 1)}e"
    return f"%20.{decimals}f"
