"""An esttab table: its head, its statistics and its notes around the coefficients."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from stcmd.commands.tables.arguments import StarLevels
from stcmd.commands.tables.cells import Entry, value_cell
from stcmd.commands.tables.coefficients import (
    MODEL_STATISTICS,
    by_equation,
    coefficients_of,
    statistic_of,
    variable_title,
)
from stcmd.commands.tables.esttab_options import DEFAULT_STARS
from stcmd.commands.tables.esttab_rows import (
    Options,
    body_rows,
    columns_per_model,
    equation_labels,
    spread,
)
from stcmd.commands.tables.transform import transformed
from stcmd.data.dataset import Dataset
from stcmd.data.formats import general
from stcmd.errors import StataError
from stcmd.language.results import Estimates
from stcmd.output.tables.latex import escaped, starred
from stcmd.output.tables.model import Cell, PaperTable, Row, TextLayout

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
        _require_effects(models)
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
    return PaperTable(
        _header(models, equations, lines, data, options),
        body_rows(coefficients, lines, stars, data, options),
        [
            Row(
                label,
                [
                    cell
                    for (_, e), own in zip(models, equations, strict=True)
                    for cell in spread(
                        [value_cell(statistic_of(e, name), format)], width * len(own)
                    )
                ],
            )
            for name, label, format in _statistics(b_format, options)
        ],
        options["title"],
        notes,
        rules=not plain if options["lines"] is None else options["lines"],
        text_layout=TextLayout(
            options["varwidth"] or stub,
            options["modelwidth"] or (9 if options["compress"] else 12),
            star_room * len(coefficients),
        ),
    )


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


def _require_effects(models: Models) -> None:
    for name, e in models:
        is_effect = e.macros.get("cmd") == "margins" and "marginal effects" in e.macros.get(
            "title", ""
        )
        if not is_effect and e.macros.get("cmd") != "regress":
            hint = "store the results of margins, dydx(*) post"
            raise StataError(321, f"{name} holds no marginal effects", hint)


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
    return [[b, second]] if options["wide"] else [[b], [second]]


def _header(
    models: Models,
    equations: list[list[str]],
    lines: list[list[Entry]],
    data: Dataset,
    options: Options,
) -> list[Row]:
    width, rows = columns_per_model(lines), []
    spans, count = [width * len(own) for own in equations], sum(map(len, equations))
    if not options["plain"] if options["numbers"] is None else options["numbers"]:
        rows.append([Cell(f"({i})", numeric=True, span=span) for i, span in enumerate(spans, 1)])
    if not options["nomtitles"] and options["mlabels"] != []:
        titles = _titles(models, data, options)
        rows.append([Cell(title, span=span) for title, span in zip(titles, spans, strict=True)])
    if names := equation_labels([name for own in equations for name in own], data, options):
        rows.append([Cell(names.get(name, ""), span=width) for own in equations for name in own])
    if headings := options["collabels"]:
        rows.append([Cell(text) for text in (headings + [""] * width)[:width]] * count)
    elif (options["cells"] or options["plain"]) and lines[0] and headings is None:
        stacks = ([_heading(e) for line in lines for e in line[j : j + 1]] for j in range(width))
        rows.append([Cell("/".join(stack)) for stack in stacks] * count)
    groups = [_group_row(spans, options)] if options["mgroups"] else []
    return groups + [Row(Cell(), cells) for cells in rows]


def _heading(entry: Entry) -> str:
    own = entry.statistic if entry.label is None else entry.label
    return own + entry.joined[0] + _heading(entry.joined[1]) if entry.joined else own


def _group_row(spans: list[int], options: Options) -> Row:
    groups = options["mgroups"]
    pattern = groups["pattern"][: len(spans)]
    starts = [0, *(sum(spans[:i]) for i, start in enumerate(pattern) if start and i)]
    if len(groups["words"]) > len(starts):
        raise StataError(198, "mgroups() has more titles than its pattern() has groups")
    cells, below = [], ""
    for title, start, end in zip(groups["words"], starts, [*starts[1:], sum(spans)], strict=False):
        before, after = (groups[n].replace("@span", str(end - start)) for n in ("prefix", "suffix"))
        latex = before + (title if options["noescape"] else escaped(title)) + after
        cells.append(Cell(before + title + after, span=end - start, latex=latex))
        below += groups["erepeat"].replace("@span", f"{start + 2}-{end + 1}")
    return Row(Cell(), cells, latex_below=below)


def _titles(models: Models, data: Dataset, options: Options) -> list[str]:
    given = options["mlabels"] or options["mtitles"]
    names = [e.macros.get("estimates_title", name) for name, e in models]
    if given is not None:
        return (given + names[len(given) :])[: len(models)]
    if options["plain"] if options["depvars"] is None else not options["depvars"]:
        return names
    depvars = [
        e.macros.get("depvar", "" if e.macros.get("cmd") == "estpost" else name)
        for name, e in models
    ]
    return [variable_title(name, data) for name in depvars] if options["label"] else depvars


def _statistics(b_format: str, options: Options) -> list[tuple[str, Cell, str]]:
    """The name in e(), the label and the format of each row under the coefficients."""
    if stats := options["stats"]:
        labels = stats["labels"] + stats["words"][len(stats["labels"]) :]
        return [
            (name, Cell(labels[i]), _nth(stats["fmt"] or [b_format if name != "N" else "a3"], i))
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
