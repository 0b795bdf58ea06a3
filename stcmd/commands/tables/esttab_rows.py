"""The body of an esttab table: which coefficients show, and under what labels."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from stcmd.commands.tables.arguments import StarLevels
from stcmd.commands.tables.cells import Entry
from stcmd.commands.tables.coefficients import (
    Coefficients,
    LaterColumn,
    all_columns,
    equation_of,
    first_equations,
    level_label,
    matching,
    variable_title,
)
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, Part
from stcmd.data.subgroups import ComparisonColumn, SubgroupColumn
from stcmd.data.variable import abbreviate
from stcmd.errors import StataError
from stcmd.output.tables.latex import escaped
from stcmd.output.tables.model import Cell, Row

Options = dict[str, Any]


def body_rows(
    models: Sequence[Coefficients],
    owners: Sequence[int],
    lines: list[list[Entry]],
    stars: StarLevels,
    data: Dataset,
    options: Options,
) -> list[Row]:
    """`owners` are the places of the stored results from which the models come."""
    models = [renamed(model, dict(options["rename"])) for model in models]
    columns = all_columns(models)
    indicated = _indicated(columns, options)
    shown = _chosen(columns, [column for _, group in indicated for column in group], options)
    width = columns_per_model(lines)
    gaps = len(lines) > 1 and not options["plain"] if options["gaps"] is None else options["gaps"]
    rows: list[Row] = []
    first = first_equations(models)
    main, last = "main" if len(first) > 1 else "".join(first), None
    names = equation_labels([equation_of(column) or main for column in shown], data, options)
    for place, column in enumerate(shown if lines[0] else []):
        own, equation = list[Row](), equation_of(column) or main
        is_headed = equation != last and equation in names
        if is_headed:
            rows.append(Row(Cell(names[equation]), gap_above=gaps and bool(rows)))
        last = equation
        labels = _label_lines(column, len(lines), data, options)
        for label, line in zip(labels, lines, strict=True):
            cells = []
            for model, owner in zip(models, owners, strict=True):
                found, entries = model.get(column.identity), entries_for(line, owner)
                filled = [e.cell(found, stars, place) if found else Cell(e.vacant) for e in entries]
                if found and found.column.status == "omitted" and options["dropped"]:
                    filled = [Cell(options["dropped"])] * (not own)
                cells += filled + [Cell()] * (width - len(filled))
            own.append(Row(label, cells))
        if before := _given(column, "blist", options):
            own[0] = replace(own[0], label=_with_markup(before, own[0].label, options))
        own[-1] = replace(own[-1], latex_below=_given(column, "elist", options) or "")
        blocks = [_reference_row(column, models, width, options), own]
        below = options["refcat"] and options["refcat"]["below"]
        for top, *rest in filter(None, reversed(blocks) if below else blocks):
            rows += [replace(top, gap_above=gaps and bool(rows) and not is_headed), *rest]
            is_headed = False
    given = (options["indicate"] or {}).get("labels", [])
    yes, no = [*given, *["Yes", "No"][len(given) :]][:2]
    for name, group in indicated:
        answers = (any(column.identity in model for column in group) for model in models)
        cells = spread([Cell(yes if answer else no) for answer in answers], width)
        rows.append(Row(Cell(name), cells, gap_above=gaps and bool(rows)))
    return rows


def equation_labels(equations: Sequence[str], data: Dataset, options: Options) -> dict[str, str]:
    """For the equations that get a heading."""
    typed = options["eqlabels"] or {"words": [], "none": False}
    if typed["none"] or typed["words"] == ["none"]:
        return {}
    usual = {e: variable_title(e, data) if options["label"] else e for e in equations if e}
    return usual | dict(zip(usual, typed["words"], strict=False))


def entries_for(line: list[Entry], model: int) -> list[Entry]:
    return [entry for entry in line if entry.is_for(model)]


def columns_per_model(lines: list[list[Entry]]) -> int:
    return max(1, *map(len, lines))


def spread(cells: Sequence[Cell], width: int) -> list[Cell]:
    """One cell for each model, in the first of the model's `width` columns."""
    return [part for cell in cells for part in (cell, *[Cell()] * (width - 1))]


def _reference_row(
    column: Column, models: Sequence[Coefficients], width: int, options: Options
) -> list[Row]:
    """The row that refcat() ties to this coefficient, if any."""
    if not (refcat := options["refcat"]):
        return []
    if len(refcat["words"]) % 2:
        raise StataError(198, "refcat() takes pairs of a coefficient and a text")
    mark = Cell("" if refcat["nolabel"] else refcat["label"])
    cells = spread([mark if column.identity in model else Cell() for model in models], width)
    return [
        Row(Cell(text), cells)
        for name, text in zip(refcat["words"][::2], refcat["words"][1::2], strict=True)
        if matching([column], [name], relax=True)
    ]


def renamed(model: Coefficients, new_names: dict[str, str]) -> Coefficients:
    found: Coefficients = {}
    for coefficient in model.values():
        column = coefficient.column
        if new := new_names.get(column.name):
            parts = () if new == "_cons" else (Part(new),)
            is_later = isinstance(column, LaterColumn)
            column = replace(column, parts=parts) if is_later else Column(parts, column.status)
        if column.identity in found:
            raise StataError(
                198, f"rename() gives two coefficients of one model the name {column.name}"
            )
        found[column.identity] = replace(coefficient, column=column)
    return found


def _indicated(columns: list[Column], options: Options) -> list[tuple[str, list[Column]]]:
    groups = options["indicate"]["words"] if options["indicate"] else []
    parts = (group.rpartition("=") for group in groups)
    return [
        ((label or names).strip(), matching(columns, names.split())) for label, _, names in parts
    ]


def _chosen(columns: list[Column], hidden: list[Column], options: Options) -> list[Column]:
    def named(option: str) -> list[Column]:
        typed = options[option]
        return matching(columns, typed["words"], typed["relax"]) if typed else []

    hidden = hidden + named("drop")
    transformed = options["eform"] or options["beta"] is not None or options["margin"]
    if options["constant"] is False or (transformed and not options["constant"]):
        hidden += [column for column in columns if not column.parts]
    statuses = {"": True, "base": options["baselevels"]}
    kept = named("keep") if options["keep"] else columns
    return [
        column
        for column in dict.fromkeys(named("order") + columns)
        if column in kept
        and column not in hidden
        and statuses.get(column.status, options["omitted"])
    ]


def _label(column: Column, data: Dataset, options: Options) -> str:
    def part_label(part: Part) -> str:
        title = variable_title(part.name, data)
        return title if part.level is None else level_label(part, data) or f"{title}={part.level}"

    label = column.name
    if options["label"] and isinstance(column, ComparisonColumn):
        label = f"{variable_title(column.term, data)} {column.label}"
    elif options["label"]:
        joint = " @ " if isinstance(column, SubgroupColumn) else options["interaction"]
        label = joint.join(map(part_label, column.parts)) or "Constant"
    given = _given(column, "labels", options)
    return label if given is None else given


def _label_lines(column: Column, count: int, data: Dataset, options: Options) -> list[Cell]:
    lines, width = [_label(column, data, options)], options["varwidth"]
    if width and options["wrap"]:
        lines = textwrap.wrap(lines[0], width, break_long_words=False)
        lines[count - 1 :] = [" ".join(lines[count - 1 :])]
    elif width and not options["noabbrev"]:
        lines = [abbreviate(lines[0], width)]
    return [Cell(text) for text in lines] + [Cell()] * (count - len(lines))


def _given(column: Column, kind: str, options: Options) -> str | None:
    """What coeflabels() or varlabels() has for the column."""
    for typed in filter(None, (options["coeflabels"], options["varlabels"])):
        for name in (column.name, column.marked_name):
            if name in typed[kind]:
                return typed[kind][name]
    return None


def _with_markup(before: str, cell: Cell, options: Options) -> Cell:
    own = cell.text if options["noescape"] else escaped(cell.text)
    return Cell(before + cell.text, latex=f"{before} {own}")
