"""The layout that etable and collect share: one column of results for each command."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from stcmd.commands.tables.arguments import StarLevels
from stcmd.commands.tables.cells import Entry, value_cell
from stcmd.commands.tables.coefficients import (
    Coefficients,
    all_columns,
    coefficients_of,
    equation_of,
    first_equations,
    level_label,
    matching,
    statistic_of,
    variable_title,
)
from stcmd.data.dataset import Dataset
from stcmd.data.factors import ANCILLARY, Column
from stcmd.data.formats import general
from stcmd.data.subgroups import SubgroupColumn
from stcmd.errors import StataError, did_you_mean
from stcmd.language.parsing.arguments import TypedOption, parse_arguments
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.words import abbreviates
from stcmd.language.results import Results
from stcmd.output.tables.model import Cell, PaperTable, Row, TextLayout

_ENTRIES = {
    "_r_b": Entry("b", "%12.3f", starred=True),
    "_r_se": Entry("se", "%12.3f", "(%s)"),
    "_r_z": Entry("t", "%12.2f"),
    "_r_z_abs": Entry("abs", "%12.2f"),
    "_r_p": Entry("p", "%12.2f"),
    "_r_ci": Entry("ci", "%12.3f", "[%s]", between_limits="  "),
    "_r_lb": Entry("ci_l", "%12.3f"),
    "_r_ub": Entry("ci_u", "%12.3f"),
}
_LABELS = {
    "N": "Number of observations",
    "N_clust": "Number of clusters",
    "r2": "R-squared",
    "r2_a": "Adjusted R-squared",
    "r2_p": "Pseudo R-squared",
    "F": "F statistic",
    "chi2": "Chi-squared",
    "p": "p-value",
    "ll": "Log likelihood",
    "aic": "AIC",
    "bic": "BIC",
    "rmse": "RMSE",
    "mss": "Model sum of squares",
    "rss": "Residual sum of squares",
    "df_m": "Model DF",
    "df_r": "Residual DF",
    "chi2bart": "Bartlett's chi-squared",
    "df_bart": "Bartlett's DF",
    "F_welch": "Welch's F statistic",
    "df_m_welch": "Welch's model DF",
    "df_r_welch": "Welch's residual DF",
    "p_welch": "Welch's p-value",
    "k_controls": "Number of controls",
    "k_controls_sel": "Number of selected controls",
    "k_inst": "Number of instruments",
    "k_inst_sel": "Number of selected instruments",
    "degree": "Degree",
    "ngrid": "Number of smoothing points",
    "bwidth": "Bandwidth",
    "pwidth": "Pilot bandwidth",
    "kernel": "Kernel",
}
# Each with the option that asks for it, and the commands that show it unasked.
_RATIOS = {
    "Odds ratios": ("or", "logistic dslogit pologit xpologit"),
    "Incidence-rate ratios": ("IRr", "dspoisson popoisson xpopoisson"),
}
_TWO_DECIMALS = {"r2", "r2_a", "r2_p", "F", "F_welch", "chi2", "ll", "aic", "bic"}


def entry_named(name: str) -> Entry:
    if name not in _ENTRIES:
        hint = did_you_mean(name, _ENTRIES) or "there are " + ", ".join(_ENTRIES)
        raise StataError(198, f"result {name} not found", hint, name)
    return _ENTRIES[name]


@dataclass(frozen=True)
class Statistic:
    """A row under the coefficients."""

    name: str
    label: str = ""
    format: str = ""
    template: str = "%s"

    def row(self, results: Sequence[Results]) -> Row:
        values = [statistic_of(one, self.name) for one in results]
        whole = all(value.is_integer() for value in values if isinstance(value, float))
        usual = "%16.0f" if whole else "%12.3f" if self.name not in _TWO_DECIMALS else "%12.2f"
        cells = [value_cell(value, self.format or usual, self.template) for value in values]
        return Row(Cell(self.label or _LABELS.get(self.name, self.name)), cells)


@dataclass(frozen=True)
class Report:
    """What a table shows of its results."""

    entries: Sequence[Entry] = (_ENTRIES["_r_b"], _ENTRIES["_r_se"])
    statistics: Sequence[Statistic] = (Statistic("N"),)
    stars: StarLevels = field(default_factory=list)
    stars_note: bool = False
    keep: Sequence[str] = ()
    variable_labels: bool = True
    value_labels: bool = True
    title: str = ""
    notes: Sequence[str] = ()


def report_table(
    results: Sequence[Results],
    headings: Sequence[Sequence[str]],
    report: Report,
    data: Dataset,
    level: float,
) -> PaperTable:
    """`headings` holds the rows of the table's head."""
    ratios = [_ratio_name(one) for one in results]
    levels = [_level_of(one) or level for one in results]
    models = list(map(coefficients_of, results, levels, map(bool, ratios)))
    body = list(_body(models, report, data))
    notes = _column_notes(ratios) if body else []
    if body and any(entry.statistic.startswith("ci") for entry in report.entries):
        intervals = (f"{general(own)}% confidence intervals" for own in levels)
        notes += _column_notes([text * bool(m) for text, m in zip(intervals, models, strict=True)])
    if report.stars_note:
        notes.append(", ".join(f"{symbol} p<{general(p)}" for p, symbol in report.stars[::-1]))
    return PaperTable(
        [Row(Cell(), [Cell(text) for text in row]) for row in headings],
        body + [statistic.row(results) for statistic in report.statistics],
        title=report.title,
        notes=[Cell(note) for note in (*notes, *report.notes)],
        text_layout=TextLayout(before_stars=" ", centred_header=True),
    )


def _column_notes(remarks: Sequence[str]) -> list[str]:
    """One note for each distinct remark, which names its columns unless it holds for all."""
    notes = []
    for remark in dict.fromkeys(filter(None, remarks)):
        columns = [str(i) for i, own in enumerate(remarks, 1) if own == remark]
        where = f" in column{'s' * (len(columns) > 1)} {', '.join(columns)}"
        notes.append(remark + ("" if len(columns) == len(remarks) else where))
    return notes


def _typed_option(results: Results, spelling: str) -> TypedOption | None:
    typed = parse_arguments(results.macros.get("cmdline", "")).options
    return next((option for option in typed if abbreviates(option.name, spelling)), None)


def _level_of(results: Results) -> float | None:
    typed = _typed_option(results, "Level")
    return parse_number(typed.argument or "") if typed else None


def _ratio_name(results: Results) -> str:
    """What exp(b) is called, if the command that gave these results showed that instead of b."""
    command = results.macros.get("cmd", "")
    for name, (option, usual_in) in _RATIOS.items():
        by_default = command in usual_in.split() and not _typed_option(results, "coef")
        if by_default or _typed_option(results, option):
            return name
    return ""


def _body(models: Sequence[Coefficients], report: Report, data: Dataset) -> Iterator[Row]:
    columns = all_columns(models)
    if report.keep:
        factors = {p.name for column in columns for p in column.parts if p.level is not None}
        columns = matching(columns, [f"i.{k}" if k in factors else k for k in report.keep])
    first = first_equations(models)
    for equation, group in groupby(columns, equation_of):
        if any(map(equation_of, columns)) and equation != ANCILLARY:
            yield Row(Cell(variable_title(equation or ", ".join(sorted(first - {""})), data)))
        yield from _equation(models, list(group), report, data)


def _equation(
    models: Sequence[Coefficients], columns: Sequence[Column], report: Report, data: Dataset
) -> Iterator[Row]:
    def term_of(column: Column) -> tuple[tuple[str, bool], ...]:
        return tuple((part.name, part.level is not None) for part in column.parts)

    terms = list(dict.fromkeys(map(term_of, columns)))
    shown = [column for column in columns if column.status not in ("base", "empty")]
    for term, group in groupby(sorted(shown, key=lambda c: terms.index(term_of(c))), term_of):
        members = list(group)
        joint = " @ " if isinstance(members[0], SubgroupColumn) else " # "
        names = [variable_title(n, data) if report.variable_labels else n for n, _ in term]
        title = joint.join(names) or ("Intercept" if report.variable_labels else "_cons")
        has_levels = any(is_factor for _, is_factor in term)
        if has_levels:
            yield Row(Cell(title))
        for column in members:
            levels = (
                (report.value_labels and level_label(part, data)) or str(part.level)
                for part in column.parts
                if part.level is not None
            )
            label = Cell(" # ".join(levels) or title)
            for number, entry in enumerate(report.entries):
                cells = [_cell(model, column, entry, not number, report) for model in models]
                yield Row(Cell() if number else label, cells, indented=has_levels)


def _cell(model: Coefficients, column: Column, entry: Entry, first: bool, report: Report) -> Cell:
    found = model.get(column.identity)
    if found is None:
        return Cell()
    if found.column.status:
        return Cell(f"({found.column.status})" if first else "")
    return entry.cell(found, report.stars)
