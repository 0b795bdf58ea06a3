"""Margins, contrasts or pairwise comparisons as plain data, for tables, e() and plots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, Part
from stcmd.data.subgroups import CellColumn, ComparisonColumn
from stcmd.engines.regression.wald import wald_statistic
from stcmd.estimation.coefficients import variance_of_combinations
from stcmd.estimation.margins.cells import Cells, Effect, Quantities
from stcmd.estimation.margins.contrasts import Comparison, LevelText, contrasts_of, pairs_of
from stcmd.estimation.margins.terms import MarginTerm, TermFactor
from stcmd.language.results import Estimates

EFFECT = "_deriv"
NOT_ESTIMABLE = "not estimable"


@dataclass(frozen=True)
class Row:
    column: Column
    equation: str
    family: int  # the number of its term and effect, within which comparisons are adjusted
    place: Mapping[str, int | str]  # for plots: the level, or the comparison, along each factor
    groups: int = 0  # the number of cells that pairs were made of
    span: int = 0  # how many of those, when sorted, the pair spans
    count: float = 0.0


@dataclass(frozen=True)
class WaldTest:
    equation: str
    term: str
    label: str  # empty for a term's only test
    tested: int  # 0 if it is not testable
    statistic: float  # chi-squared


@dataclass(frozen=True)
class Report:
    rows: tuple[Row, ...]
    values: Array
    variance: Array
    gradient: Array
    freedom: float | None
    tests: tuple[WaldTest, ...] = ()

    @property
    def names(self) -> list[str]:
        return [f"{row.equation}:{row.column.marked_name}".lstrip(":") for row in self.rows]


def level_text(data: Dataset) -> LevelText:
    def text(name: str, level: int) -> str:
        return (data.label_of(data[name], level) if name in data else None) or str(level)

    return text


def margins_report(e: Estimates, blocks: Sequence[Cells], freedom: float | None) -> Report:
    rows = []
    by_equation = any(cells.factors for cells in blocks)
    for family, cells in enumerate(blocks):
        effect, status = cells.effect, "base" * cells.effect.is_base
        for key, count in zip(cells.keys, cells.counts, strict=True):
            levels = dict(zip(cells.factors, key, strict=True))
            column: Column = CellColumn(tuple(map(Part, levels, key)), status, cells.keys[0])
            if effect.name and not by_equation:
                column = Column((Part(effect.name, effect.level, effect.is_base),), status)
            place: dict[str, int | str] = {**_along_effects(effect), **levels}
            rows.append(Row(column, effect.title * by_equation, family, place, count=count))
    return _report(e, rows, [cells.quantities for cells in blocks], freedom)


def contrast_report(
    e: Estimates, blocks: Sequence[tuple[MarginTerm, Cells]], text: LevelText, freedom: float | None
) -> Report:
    """A factor of the cells that is not in the term is one to contrast within."""
    rows, parts, tests = [], [], []
    for family, (term, cells) in enumerate(blocks):
        if cells.effect.is_base:
            continue
        outer = (TermFactor(name, within=True) for name in cells.factors if name not in term.names)
        term = replace(term, factors=(*term.factors, *outer))
        factors = {factor.name: factor for factor in term.factors}
        contrasts = contrasts_of(cells, factors, text) if factors else [_itself(cells)]
        quantities = cells.quantities.combined(np.array([each.weights for each in contrasts]))
        equation = "" if term.slope_of else cells.effect.title
        order = sorted(cells.factors, key=lambda name: factors[name].within)
        for each in contrasts:
            place: dict[str, int | str] = {EFFECT: equation} if equation else {}
            for name, label in zip(order, each.parts, strict=True):
                level = cells.keys[np.flatnonzero(each.weights)[0]][cells.factors.index(name)]
                place[name] = level if factors[name].within else label.strip("()")
            rows.append(Row(_column(term.title, each), equation, family, place))
        parts.append(quantities)
        tests += _tests(e, equation, term.title, contrasts, quantities)
    return replace(_report(e, rows, parts, freedom), tests=tuple(tests))


def pairwise_report(
    e: Estimates,
    blocks: Sequence[Cells],
    text: LevelText,
    freedom: float | None,
    against_first: bool = False,
) -> Report:
    rows, parts = [], []
    for family, cells in enumerate(blocks):
        pairs = [] if cells.effect.is_base else pairs_of(cells, text, against_first)
        term, ranks = "#".join(cells.factors), np.argsort(np.argsort(cells.quantities.values))
        for each in pairs:
            place = {
                **_along_effects(cells.effect),
                term: each.label,
            }
            span = 1 + abs(int(each.weights @ ranks))
            rows.append(
                Row(_column(term, each), cells.effect.title, family, place, len(ranks), span)
            )
        weights = np.array([each.weights for each in pairs]).reshape(-1, len(ranks))
        parts.append(cells.quantities.combined(weights))
    return _report(e, rows, parts, freedom)


def _along_effects(effect: Effect) -> dict[str, int | str]:
    return {EFFECT: effect.title} if effect.name else {}


def _itself(cells: Cells) -> Comparison:
    return Comparison(np.ones(1), "(1)", cells.effect.name)


def _column(term: str, comparison: Comparison) -> Column:
    return ComparisonColumn((Part(comparison.name),), term=term, label=comparison.label)


def _tests(
    e: Estimates, equation: str, term: str, contrasts: list[Comparison], quantities: Quantities
) -> list[WaldTest]:
    def test(label: str, chosen: Array) -> WaldTest:
        if not quantities.estimable[chosen].all():
            return WaldTest(equation, term, label, 0, np.nan)
        variance = variance_of_combinations(e, quantities.gradient[chosen])
        statistic, tested = wald_statistic(quantities.values[chosen], variance)
        return WaldTest(equation, term, label, tested, statistic if tested else np.nan)

    labels = np.array([each.test for each in contrasts])
    tests = [test(label, labels == label) for label in dict.fromkeys(labels.tolist())]
    if len(tests) == 1:
        return [replace(tests[0], label="")]
    return [*tests, test("Joint", np.ones(len(labels), dtype=bool))]


def _report(
    e: Estimates, rows: list[Row], parts: Sequence[Quantities], freedom: float | None
) -> Report:
    quantities = Quantities.stacked(parts)
    estimable = quantities.estimable
    gradient = np.where(estimable[:, None], np.nan_to_num(quantities.gradient), 0)
    for j in np.flatnonzero(~estimable):
        rows[j] = replace(rows[j], column=replace(rows[j].column, status=NOT_ESTIMABLE))
    values = np.where(estimable, quantities.values, np.nan)
    return Report(tuple(rows), values, variance_of_combinations(e, gradient), gradient, freedom)
