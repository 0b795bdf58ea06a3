"""The one coefficient table."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from stcmd.arrays import Array
from stcmd.data.factors import Column
from stcmd.data.formats import format_value, general
from stcmd.output.layouts.coefficient_stub import LevelLabel, Stub, StubStyle, fitted
from stcmd.output.text import BAR, Table, result

_ESTIMATES_WIDTH, _TESTS_WIDTH, _INTERVALS_WIDTH = 23, 16, 25
_FULL_WIDTH = _ESTIMATES_WIDTH + _TESTS_WIDTH + _INTERVALS_WIDTH
_CENTRE_OF_ERRORS = 18


@dataclass(frozen=True)
class TableStyle:
    stub: StubStyle = field(default_factory=StubStyle)
    tests: bool = True
    intervals: bool = True
    legend: bool = False  # how to type each coefficient, in place of its statistics
    estimate_format: str = "%9.0g"
    statistic_format: str = "%8.2f"
    p_format: str = "%5.3f"

    @property
    def body_width(self) -> int:
        if self.legend:
            return _FULL_WIDTH
        return _ESTIMATES_WIDTH + _TESTS_WIDTH * self.tests + _INTERVALS_WIDTH * self.intervals


@dataclass(frozen=True)
class CoefficientTable:
    depvar: str
    columns: Sequence[Column]
    statistics: Array  # rows: estimate, standard error, z or t, p, lower and upper limit
    level: float
    level_label: LevelLabel
    heading: str = "Coefficient"
    statistic: str = "z"
    vcetype: str = ""
    remark: str = ""  # right-aligned above the table
    offset: str = ""  # a variable, or `ln(variable)` for an exposure
    betas: Array | None = None  # standardised coefficients, shown in place of the intervals
    style: TableStyle = field(default_factory=TableStyle)


def coefficient_table(model: CoefficientTable, linesize: int) -> Table:
    body = model.style.body_width
    stub = Stub(model.columns, model.level_label, model.style.stub)
    # The last column of the line stays free.
    left = stub.width([model.depvar, model.offset], linesize - body - 3)
    width = left + 2 + body
    table = Table()
    if model.remark:
        table.add(model.remark.rjust(width))
    table.rule(width)
    if model.vcetype and not model.style.legend:
        indent = " " * (_CENTRE_OF_ERRORS - len(model.vcetype) // 2)
        table.add(" " * (left + 1), BAR, indent + model.vcetype)
    table.add(fitted(model.depvar, left), BAR, _headings(model))
    table.rule(left + 1, body)
    for text, place in stub.rows(left):
        table.add(text, BAR, result("" if place is None else _cells(model, place)))
    if model.offset:
        kind = "exposure" if model.offset.startswith("ln(") else "offset"
        table.add(fitted(model.offset, left), BAR, result(f"{_number(model, 1):>11}  ({kind})"))
    table.rule(width)
    return table


def _headings(model: CoefficientTable) -> str:
    text = model.heading.rjust(11).ljust(12) if len(model.heading) < 11 else f" {model.heading}"
    if model.style.legend:
        return f"{text}  Legend"
    text += "  std. err." if model.vcetype else "  Std. err."
    if model.style.tests:
        text += f"{model.statistic:>7}    P>|{model.statistic}|"
    if model.style.intervals:
        interval = f"[{general(model.level)}% conf. interval]"
        text += (interval if model.betas is None else "Beta").rjust(_INTERVALS_WIDTH)
    return text


def _cells(model: CoefficientTable, place: int) -> str:
    estimate, error, statistic, p, low, high = model.statistics[:, place]
    style, column = model.style, model.columns[place]
    text = _number(model, estimate).rjust(11)
    if style.legend:
        return f"{text}  _b[{column.marked_name}]"
    if column.status:
        return f"{text}  ({column.status})"
    text += _number(model, error).rjust(11)
    if style.tests:
        text += format_value(statistic, style.statistic_format).rjust(9)
        text += format_value(p, style.p_format).rjust(8)
    if not style.intervals:
        return text
    if model.betas is not None:
        return text + _number(model, model.betas[place]).rjust(_INTERVALS_WIDTH)
    return (
        text + _number(model, low).rjust(13 if style.tests else 14) + _number(model, high).rjust(12)
    )


def _number(model: CoefficientTable, value: float) -> str:
    return format_value(value, model.style.estimate_format)
