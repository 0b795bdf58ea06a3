"""An esttab table: its head, its statistics and its notes around the coefficients."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from stcmd.commands.tables.arguments import StarLevels
from stcmd.commands.tables.cells import Entry, value_cell
from stcmd.commands.tables.coefficients import (
    MODEL_STATISTICS,
    by_equation,
    coefficients_of,
    marginal_effects,
    statistic_of,
    variable_title,
)
from stcmd.commands.tables.esttab_options import DEFAULT_STARS
from stcmd.commands.tables.esttab_rows import (
    Options,
    body_rows,
    columns_per_model,
    entries_for,
    equation_labels,
)
from stcmd.commands.tables.transform import transformed
from stcmd.data.dataset import Dataset
from stcmd.data.formats import general
from stcmd.errors import StataError
from stcmd.language.results import Estimates
from stcmd.output.tables.latex import escaped, starred
from stcmd.output.tables.model import Cell, PaperTable, Row, TextLayout, without_columns

Models = Sequence[tuple[str, Estimates]]
_Item = TypeVar("_Item")

# By option: the name in e(), the default format, and the short, long and LaTeX labels.
_FIT = {
    "r2": ("r2", "%9.3f", "R-sq", "R-squared", r"\(R^{2}\)"),
    "ar2": ("r2_a", "%9.3f", "adj. R-sq", "Adjusted R-squared", r"Adjusted \(R^{2}\)"),
    "pr2": ("r2_p", "%9.3f", "pseudo R-sq", "Pseudo R-squared", r"Pseudo \(R^{2}\)"),
    "aic": ("aic", "", "AIC", "AIC", r"\textit{AIC}"),
    "bic": ("bic", "", "BIC", "BIC", r"\textit{BIC}"),
}


def esttab_table(models: Models, data: Dataset, level: float, options: Options) -> PaperTable:
    plain = options["plain"]
    stars = options["star"] or options["starlevels"] or ([] if plain else DEFAULT_STARS)
    stars = [] if options["nostar"] else stars
    b_format = options["b"] or ("%9.0g" if plain else "a3")
    lines = options["cells"] or _entries(b_format, options)
    lines = [[_checked(entry, models, options) for entry in line] for line in lines]
    if options["margin"]:
        models = [(name, _with_effects(name, e)) for name, e in models]
    if options["transform"] and options["eform"]:
        raise StataError(198, "only one allowed of transform() and eform")
    if any(entry.statistic == "beta" for line in lines for entry in line):
        _require_betas(models, options)
    width = columns_per_model(lines)
    exponentiated = [bool(_nth(options["eform"] or [0], i)) for i in range(len(models))]
    coefficients = [
        transformed(coefficients_of(e, level, eform), options["transform"] or [])
        for (_, e), eform in zip(models, exponentiated, strict=True)
    ]
    parts = [by_equation(one) if options["unstack"] else {"": one} for one in coefficients]
    coefficients = [one for part in parts for one in part.values()]
    equations = [list(part) for part in parts]
    owners = [place for place, part in enumerate(parts) for _ in part]
    star_room = [
        max(len(symbol) for _, symbol in stars)
        if stars and any(entry.starred for line in lines for entry in line[j : j + 1])
        else 0
        for j in range(width)
    ]
    notes = [] if plain or options["cells"] else _notes(lines, exponentiated, level, options)
    if options["note"] is not None:
        notes = [Cell(note) for note in options["note"]]
    notes += [Cell(note) for note in options["addnotes"]]
    if any(star_room) and (options["legend"] or not (options["nonotes"] or plain)):
        notes.append(_legend(stars))
    stub = (
        (16 if options["label"] else 10) if options["compress"] else 20 if options["label"] else 12
    )
    table = PaperTable(
        _header(models, equations, owners, lines, data, options),
        body_rows(coefficients, owners, lines, stars, data, options),
        _footer(models, [width * len(own) for own in equations], b_format, options),
        options["title"],
        notes,
        rules=not plain if options["lines"] is None else options["lines"],
        text_layout=TextLayout(
            options["varwidth"] or stub,
            options["modelwidth"] or (9 if options["compress"] else 12),
            star_room * len(coefficients),
        ),
    )
    unused = {
        place * width + j
        for place, owner in enumerate(owners)
        for j in range(columns_per_model([entries_for(line, owner) for line in lines]), width)
    }
    return _with_signs(without_columns(table, unused), options)


def _with_signs(table: PaperTable, options: Options) -> PaperTable:
    """The numbers as msign(), dmarker() and nolz want them."""

    def rewritten(cell: Cell) -> Cell:
        text = cell.text if options["lz"] else re.sub(r"(?<![\d,])0\.", ".", cell.text)
        signs = {"-": options["msign"] or "-", ".": options["dmarker"] or "."}
        text = text.translate(str.maketrans(signs))
        if not cell.numeric or text == cell.text:
            return cell
        return replace(cell, text=text, numeric=not options["msign"])

    body, footer = (
        [replace(row, cells=[*map(rewritten, row.cells)]) for row in rows]
        for rows in (table.body, table.footer)
    )
    return replace(table, body=body, footer=footer)


def _footer(models: Models, spans: list[int], b_format: str, options: Options) -> list[Row]:
    """Each word of layout() is a row, in which each @ takes the next statistic."""
    statistics, rows = _statistics(b_format, options), list[Row]()
    typed = options["stats"] or {"layout": [], "labels": []}
    while statistics:
        template = "".join(typed["layout"][len(rows) : len(rows) + 1]) or "@"
        own, statistics = statistics[: template.count("@")], statistics[template.count("@") :]
        cells = []
        for (_, e), span in zip(models, spans, strict=True):
            values = iter(value_cell(statistic_of(e, name), format) for name, _, format in own)
            parts = template.split() if len(template.split()) <= span else [template]
            cells += ([_filled(part, values) for part in parts] + [Cell()] * span)[:span]
        given = typed["labels"][len(rows) : len(rows) + 1]
        rows.append(Row(Cell("".join(given)) if given or not own else own[0][1], cells))
    return rows


def _filled(template: str, values: Iterator[Cell]) -> Cell:
    cells = [next(values, Cell()) for _ in range(template.count("@"))]
    if not any(cell.text for cell in cells):
        return Cell()
    texts = iter(cell.text for cell in cells)
    text = re.sub("@", lambda _: next(texts), template)
    return Cell(text) if cells[1:] else replace(cells[0], text=text)


def _checked(entry: Entry, models: Models, options: Options) -> Entry:
    """Its statistics exist, and have the user's delimiter between them."""
    name = entry.statistic
    if name not in (*MODEL_STATISTICS, "ci", "abs") and all(
        name not in e.matrices for _, e in models
    ):
        hint = "there are b, beta, se, t, z, p, ci, ci_l, ci_u, and the row vectors in e()"
        raise StataError(198, f"none of these results holds e({name})", hint, name)
    if not entry.joined:
        return entry
    delimiter = " " if options["incelldelimiter"] is None else options["incelldelimiter"]
    return replace(entry, joined=(delimiter, _checked(entry.joined[1], models, options)))


def _with_effects(name: str, e: Estimates) -> Estimates:
    if effects := marginal_effects(e):
        return effects
    command, title = e.macros.get("cmd"), e.macros.get("title", "")
    if command != "regress" and not (command == "margins" and "marginal effects" in title):
        hint = "store the results of margins, dydx(*) post"
        raise StataError(321, f"{name} holds no marginal effects", hint)
    return e


def _require_betas(models: Models, options: Options) -> None:
    if options["eform"]:
        raise StataError(198, "only one allowed of beta and eform")
    for name, e in models:
        if "beta" not in e.matrices:
            raise StataError(321, f"{name} has no standardised coefficients", "regress stores them")


def _nth(items: Sequence[_Item], place: int) -> _Item:
    """A list's last item stands for all that are left out."""
    return items[min(place, len(items) - 1)]


def _entries(b_format: str, options: Options) -> list[list[Entry]]:
    asked = [name for name in ("t", "z", "se", "p", "ci") if options[name] is not None]
    if len(asked) + options["not"] > 1:
        raise StataError(198, "only one allowed of t, z, se, p, ci and not", "cells() shows more")
    b = Entry("b", b_format, starred=not options["staraux"] or options["not"])
    if options["beta"] is not None:
        b = replace(b, statistic="beta", format=options["beta"] or options["b"] or "%12.3f")
    if options["nose"] and "se" in asked:
        raise StataError(198, "only one allowed of se and nose")
    if (options["aux"] and asked) or (options["main"] and options["beta"] is not None):
        raise StataError(198, "main() and aux() take the place of beta, t, z, se, p and ci")
    if options["main"]:
        b = replace(b, statistic=options["main"][0], format=options["main"][1] or b_format)
    if options["not"] and not options["aux"]:
        return [[b]]
    name = asked[0] if asked else "t"
    usual = (
        b_format if options["plain"] else {"t": "%12.2f", "z": "%12.2f", "p": "%12.3f"}.get(name)
    )
    statistic = ("abs" if options["abs"] else "t") if name in ("t", "z") else name
    enclosed = options["parentheses"]
    template = "[%s]" if (name == "ci" and not enclosed) or options["brackets"] else "(%s)"
    if enclosed is False or (options["plain"] and not enclosed):
        template = "%s"
    second = Entry(statistic, options[name] or usual or b_format, template, options["staraux"])
    if options["aux"]:
        second = replace(second, statistic=options["aux"][0], format=options["aux"][1] or b.format)
    if options["onecell"]:
        return [[replace(b, joined=(" ", second))]]
    return [[b, second]] if options["wide"] else [[b], [second]]


def _header(
    models: Models,
    equations: list[list[str]],
    owners: list[int],
    lines: list[list[Entry]],
    data: Dataset,
    options: Options,
) -> list[Row]:
    width, rows = columns_per_model(lines), []
    spans = [width * len(own) for own in equations]
    of_models, of_columns = options["mlabels"] or {}, options["collabels"] or {}
    if not options["plain"] if options["numbers"] is None else options["numbers"]:
        numbers = [Cell(f"({i})", numeric=True, span=span) for i, span in enumerate(spans, 1)]
        rows.append(Row(Cell(), numbers))
    if not options["nomtitles"] and not of_models.get("none"):
        rows.append(_heading_row(_titles(models, data, options), spans, of_models, options))
    if names := equation_labels([name for own in equations for name in own], data, options):
        cells = [Cell(names.get(name, ""), span=width) for own in equations for name in own]
        rows.append(Row(Cell(), cells))
    is_usual = (options["cells"] or options["plain"]) and lines[0] and not of_columns.get("none")
    if is_usual or of_columns.get("words"):
        texts: list[str] = []
        for owner in owners:
            own = [entries_for(line, owner) for line in lines]
            stacks = ([_heading(e) for line in own for e in line[j : j + 1]] for j in range(width))
            texts += [*(of_columns.get("words") or map("/".join, stacks)), *[""] * width][:width]
        rows.append(_heading_row(texts, [1] * len(texts), of_columns, options))
    return ([_group_row(spans, options)] if options["mgroups"] else []) + rows


def _heading_row(texts: list[str], spans: list[int], typed: Options, options: Options) -> Row:
    if typed.get("numbers"):
        texts = [f"({number}) {text}" for number, text in enumerate(texts, 1)]
    cells = [_enclosed(*pair, typed, options) for pair in zip(texts, spans, strict=True)]
    return Row(Cell(typed.get("lhs", "")), cells)


def _enclosed(text: str, span: int, typed: Options, options: Options) -> Cell:
    """A heading between the user's prefix() and suffix(), which are markup."""
    before, after = (typed.get(n, "").replace("@span", str(span)) for n in ("prefix", "suffix"))
    latex = before + (text if options["noescape"] else escaped(text)) + after
    return Cell(before + text + after, span=span, latex=latex * bool(before or after))


def _heading(entry: Entry) -> str:
    own = entry.statistic if entry.label is None else entry.label
    own = "t" if own == "abs" else own
    return own + entry.joined[0] + _heading(entry.joined[1]) if entry.joined else own


def _group_row(spans: list[int], options: Options) -> Row:
    groups = options["mgroups"]
    pattern = groups["pattern"][: len(spans)]
    starts = [0, *(sum(spans[:i]) for i, start in enumerate(pattern) if start and i)]
    if len(groups["words"]) > len(starts):
        raise StataError(198, "mgroups() has more titles than its pattern() has groups")
    cells, below = [], ""
    for title, start, end in zip(groups["words"], starts, [*starts[1:], sum(spans)], strict=False):
        cells.append(_enclosed(title, end - start, groups, options))
        below += groups["erepeat"].replace("@span", f"{start + 2}-{end + 1}")
    return Row(Cell(), cells, latex_below=below)


def _titles(models: Models, data: Dataset, options: Options) -> list[str]:
    typed = options["mlabels"] or {}
    given = typed.get("words") or ([] if typed.get("titles") else options["mtitles"])
    names = [e.macros.get("estimates_title", name) for name, e in models]
    if given is not None:
        return (given + names[len(given) :])[: len(models)]
    asked = options["depvars"] if typed.get("depvars") is None else typed["depvars"]
    if options["plain"] if asked is None else not asked:
        return names
    depvars = [
        e.macros.get("depvar", "" if e.macros.get("cmd") == "estpost" else name)
        for name, e in models
    ]
    return [variable_title(name, data) for name in depvars] if options["label"] else depvars


def _statistics(b_format: str, options: Options) -> list[tuple[str, Cell, str]]:
    """The name in e(), the label and the format of each row under the coefficients."""
    if stats := options["stats"]:
        return [
            (name, Cell(name), _nth(stats["fmt"] or [b_format if name != "N" else "a3"], i))
            for i, name in enumerate(stats["words"])
        ]
    rows = [
        (
            name,
            Cell(long if options["label"] else short, latex=latex),
            options[o] or usual or b_format,
        )
        for o, (name, usual, short, long, latex) in _FIT.items()
        if options[o] is not None
    ]
    for i, scalar in enumerate(options["scalars"]):
        name, _, label = scalar.strip().partition(" ")
        rows.append((name, Cell(label.strip() or name), _nth(options["sfmt"] or [b_format], i)))
    if not options["noobs"]:
        heading = Cell("Observations") if options["label"] else Cell("N", latex=r"\(N\)")
        rows.insert(len(rows) if options["obslast"] else 0, ("N", heading, "%16.0f"))
    return rows


def _notes(
    lines: list[list[Entry]], eform: list[bool], level: float, options: Options
) -> list[Cell]:
    if options["nonotes"]:
        return []
    parts = ["Standardized beta coefficients"] if options["beta"] is not None else []
    parts += [f"{options['main'][0]} coefficients"] if options["main"] else []
    parts += ["Marginal effects"] * options["margin"]
    if any(eform):
        numbers = ", ".join(f"({i})" for i, exponentiated in enumerate(eform, 1) if exponentiated)
        parts.append("Exponentiated coefficients" + ("" if all(eform) else f" in {numbers}"))
    second, letter = lines[-1][-1], "t" if options["z"] is None else "z"
    second = second.joined[1] if second.joined else second
    what = {
        "t": f"{letter} statistics",
        "abs": f"Absolute {letter} statistics",
        "se": "Standard errors",
        "p": "p-values",
        "ci": f"{general(level)}% confidence intervals",
    }
    if options["aux"]:
        what[second.statistic] = second.statistic
    if second.statistic in what:
        below = "in second column" if options["wide"] else "in second row"
        where = {"(": "in parentheses", "[": "in brackets"}.get(second.template[0], below)
        parts.append(f"{what[second.statistic]} {where}")
    return [Cell("; ".join(parts))] if parts else []


def _legend(stars: StarLevels) -> Cell:
    # As typed by most: 0.10 beside 0.05, and 0.001 in full.
    levels = [(symbol, f"{p:.2f}" if round(p, 2) == p else f"{p:g}") for p, symbol in stars]
    legend = Cell(", ".join(f"{symbol} p<{p}" for symbol, p in levels))
    return replace(legend, latex=", ".join(rf"{starred(s)} \(p<{p}\)" for s, p in levels))
