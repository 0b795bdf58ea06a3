"""The one coefficient table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from stcmd.arrays import Array
from stcmd.data.factors import Column, Part
from stcmd.data.formats import format_value, general
from stcmd.data.variable import abbreviate
from stcmd.output.text import BAR, Table, result

_BODY_WIDTH = 64
_NARROWEST_STUB = 12


@dataclass(frozen=True)
class CoefficientTable:
    depvar: str
    columns: Sequence[Column]
    statistics: Array  # rows: estimate, standard error, z or t, p, lower and upper limit
    level: float
    level_label: Callable[[Part], str]
    heading: str = "Coefficient"
    statistic: str = "z"
    vcetype: str = ""
    remark: str = ""  # right-aligned above the table


def coefficient_table(model: CoefficientTable, linesize: int) -> Table:
    rows = _stub_rows(model)
    longest = max(len(text) for text in [model.depvar, *(text for text, _ in rows)])
    stub = max(_NARROWEST_STUB, min(longest, linesize - _BODY_WIDTH - 2))
    width = stub + 2 + _BODY_WIDTH
    table = Table()
    if model.remark:
        table.add(model.remark.rjust(width))
    table.rule(width)
    if model.vcetype:
        table.add(" " * (stub + 1), BAR, model.vcetype.rjust(21))
    table.add(abbreviate(model.depvar, stub).rjust(stub) + " ", BAR, _headings(model))
    table.rule(stub + 1, _BODY_WIDTH)
    for text, place in rows:
        cells = "" if place is None else _cells(model, place)
        table.add(abbreviate(text, stub).rjust(stub) + " ", BAR, result(cells))
    table.rule(width)
    return table


def _headings(model: CoefficientTable) -> str:
    estimate = model.heading.rjust(11).ljust(12) if len(model.heading) < 11 else f" {model.heading}"
    error = "std. err." if model.vcetype else "Std. err."
    interval = f"[{general(model.level)}% conf. interval]"
    return f"{estimate}  {error}      {model.statistic}    P>|{model.statistic}|{interval:>25}"


def _cells(model: CoefficientTable, place: int) -> str:
    estimate, error, statistic, p, low, high = model.statistics[:, place]
    if status := model.columns[place].status:
        return f"{general(estimate):>11}  ({status})"
    return (
        f"{general(estimate):>11}{general(error):>11}{format_value(statistic, '%8.2f'):>9}"
        f"{format_value(p, '%5.3f'):>8}{general(low):>13}{general(high):>12}"
    )


def _stub_rows(model: CoefficientTable) -> list[tuple[str, int | None]]:
    """The text of each row, with the place of its coefficient if it has one."""
    rows: list[tuple[str, int | None]] = []
    apart = False
    for term, members in groupby(enumerate(model.columns), key=lambda item: _term_name(item[1])):
        shown = [(place, column) for place, column in members if column.status != "base"]
        if not shown:
            continue
        parts = shown[0][1].parts
        has_levels = any(part.level is not None for part in parts)
        if rows and (apart or has_levels or len(parts) > 1):
            rows.append(("", None))
        apart = has_levels or len(parts) > 1
        if not has_levels:
            rows.append((term, shown[0][0]))
            continue
        rows.append((term, None))
        for place, column in shown:
            labels = (model.level_label(part) for part in column.parts if part.level is not None)
            rows.append(("#".join(labels) + " ", place))
    return rows


def _term_name(column: Column) -> str:
    if len(column.parts) < 2:
        return column.parts[0].name if column.parts else column.name
    return "#".join(p.name if p.level is not None else f"c.{p.name}" for p in column.parts)
