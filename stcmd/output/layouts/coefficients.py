"""The one coefficient table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY, Column, Part
from stcmd.data.formats import format_value, general
from stcmd.data.variable import abbreviate
from stcmd.output.layouts.coefficient_stub import LevelLabel, Stub, StubStyle, fitted
from stcmd.output.text import BAR, Table, result

_ESTIMATES_WIDTH, _TESTS_WIDTH, _INTERVALS_WIDTH = 23, 16, 25
_FULL_WIDTH = _ESTIMATES_WIDTH + _TESTS_WIDTH + _INTERVALS_WIDTH
_CENTRE_OF_ERRORS, _CENTRE_OF_TESTS, _HALF_AN_INTERVAL = 18, 33, 10
DERIVED = "_diparm"  # the equation of rows that are functions of parameters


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
    equations: Sequence[str] = ()  # one for each column; several give the table its sections
    untested: Collection[int] = ()  # the places of parameters for which a test of 0 says nothing
    remarks: Mapping[str, str] = field(default_factory=dict)  # in place of an equation's rows
    lone_formats: Mapping[int, str] = field(default_factory=dict)  # of rows with only a value
    resampled: bool = False  # the headings then say that the estimates are the observed ones
    always_titled: bool = False  # name even a single equation
    adjustment: str = ""  # for multiple comparisons; it stands above the tests and the intervals
    groups: Sequence[str] = ()  # letters for each column, in place of tests and intervals


@dataclass(frozen=True)
class _Section:
    title: str
    first_place: int
    stub: Stub


def _sections(model: CoefficientTable) -> list[_Section]:
    """A section for each equation, with its name as the title if there are several."""
    equations = model.equations or [""] * len(model.columns)
    titled = model.always_titled or len(set(equations) - {ANCILLARY, DERIVED}) > 1
    sections, start = [], 0
    for equation, members in groupby(equations):
        count = len(list(members))
        columns = [] if equation in model.remarks else model.columns[start : start + count]
        if equation == ANCILLARY:
            columns = [replace(c, parts=(Part(_ancillary_name(c.name)),)) for c in columns]
        title = equation if titled and equation not in (ANCILLARY, DERIVED) else ""
        sections.append(_Section(title, start, Stub(columns, model.level_label, model.style.stub)))
        start += count
    return sections or [_Section("", 0, Stub([], model.level_label, model.style.stub))]


def _ancillary_name(name: str) -> str:
    return name if "(" in name else ANCILLARY + name


def coefficient_table(model: CoefficientTable, linesize: int) -> Table:
    body = model.style.body_width + (_groups_width(model) if model.groups else 0)
    sections, titles = _sections(model), [model.depvar, model.offset]
    # The last column of the line stays free.
    left = max(each.stub.width([each.title, *titles], linesize - body - 3) for each in sections)
    width = left + 2 + body
    table = Table()
    if model.remark:
        table.add(model.remark.rjust(width))
    table.rule(width)
    if (model.vcetype or model.adjustment) and not model.style.legend:
        table.add(" " * (left + 1), BAR, _upper_headings(model))
    table.add(fitted(model.depvar, left), BAR, _headings(model))
    for section in sections:
        table.rule(left + 1, body)
        if section.title:
            remark = model.remarks.get(section.title, "")
            title = abbreviate(section.title, left).ljust(left + 1)
            table.add(result(title), BAR, remark and f"  {remark}")
        for text, place in section.stub.rows(left):
            cells = "" if place is None else _cells(model, section.first_place + place)
            table.add(text, BAR, result(cells))
        if model.offset and section is sections[0]:
            kind = "exposure" if model.offset.startswith("ln(") else "offset"
            table.add(fitted(model.offset, left), BAR, result(f"{_number(model, 1):>11}  ({kind})"))
    table.rule(width)
    return table


def _groups_width(model: CoefficientTable) -> int:
    return 3 + max(len(model.adjustment), len("Groups"), *map(len, model.groups))


def _upper_headings(model: CoefficientTable) -> str:
    text, style = " " * (_CENTRE_OF_ERRORS - len(model.vcetype) // 2) + model.vcetype, model.style
    if model.resampled:
        interval = "Normal-based".rjust(style.body_width - 4 - len(text)) * style.intervals
        return f"{'Observed':>11}{text[11:]}{interval}"
    half = (len(model.adjustment) + 1) // 2
    if model.groups:
        return text + model.adjustment.rjust(style.body_width + _groups_width(model) - len(text))
    if style.tests:
        text = text.ljust(_CENTRE_OF_TESTS - half) + model.adjustment
    if style.intervals:
        text = text.ljust(style.body_width - _HALF_AN_INTERVAL - half) + model.adjustment
    return text


def _headings(model: CoefficientTable) -> str:
    text = model.heading.rjust(11).ljust(12) if len(model.heading) < 11 else f" {model.heading}"
    if model.style.legend:
        return f"{text}  Legend"
    text = text.lower() if model.resampled and model.heading[1:].islower() else text
    text += "  std. err." if model.vcetype else "  Std. err."
    if model.style.tests:
        text += f"{model.statistic:>7}    P>|{model.statistic}|"
    if model.style.intervals:
        interval = f"[{general(model.level)}% conf. interval]"
        text += (interval if model.betas is None else "Beta").rjust(_INTERVALS_WIDTH)
    return text + ("Groups".rjust(_groups_width(model)) if model.groups else "")


def _cells(model: CoefficientTable, place: int) -> str:
    estimate, error, statistic, p, low, high = model.statistics[:, place]
    style, column = model.style, model.columns[place]
    text = _number(model, estimate).rjust(11)
    if style.legend:
        return f"{text}  _b[{_equation_prefix(model, place)}{column.marked_name}]"
    if column.status:
        return f"{text}  ({column.status})"
    if place in model.untested and np.isnan(error):
        return format_value(estimate, model.lone_formats.get(place, "%10.0g")).rjust(11)
    text += _number(model, error).rjust(11)
    if style.tests and place in model.untested:
        text += " " * (_TESTS_WIDTH + 1)
    elif style.tests:
        text += format_value(statistic, style.statistic_format).rjust(9)
        text += format_value(p, style.p_format).rjust(8)
    if not style.intervals:
        return text + (model.groups[place].rjust(_groups_width(model) + 1) if model.groups else "")
    if model.betas is not None:
        return text + _number(model, model.betas[place]).rjust(_INTERVALS_WIDTH)
    return (
        text + _number(model, low).rjust(13 if style.tests else 14) + _number(model, high).rjust(12)
    )


def _equation_prefix(model: CoefficientTable, place: int) -> str:
    equation = model.equations[place] if model.equations else ""
    if equation == ANCILLARY:
        return equation
    return f"{equation}:" if len(set(model.equations) - {ANCILLARY}) > 1 else ""


def _number(model: CoefficientTable, value: float) -> str:
    return format_value(value, model.style.estimate_format)
