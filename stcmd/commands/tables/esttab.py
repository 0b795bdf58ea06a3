"""esttab: stored results side by side, on the screen or in a file."""

import html
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from stcmd.commands.tables.coefficients import some_estimates
from stcmd.commands.tables.eststo import listed_names
from stcmd.commands.tables.esttab_layout import esttab_table
from stcmd.commands.tables.esttab_matrix import matrix_as_model
from stcmd.commands.tables.esttab_options import DEFAULT_STARS, FORMAT_OPTIONS, OPTIONS
from stcmd.commands.tables.esttab_rows import Options
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.files.paths import file_path
from stcmd.language.workspace import Workspace
from stcmd.output.tables.export import TEXT_WRITERS, format_named, write_table, write_text
from stcmd.output.tables.fixed import fixed_columns
from stcmd.output.tables.latex import escaped
from stcmd.output.tables.model import PaperTable, Row, Style, grid_cells

_JOINING = ("delimiter", "begin", "end")
_EDITING = ("prehead", "posthead", "prefoot", "postfoot", "substitute", *_JOINING)
_ESCAPES: dict[str, Callable[[str], str]] = {"tex": escaped, "html": html.escape}
_OVERRULED_BY = {
    "stats": ("r2", "ar2", "pr2", "aic", "bic", "scalars", "sfmt", "obslast"),
    "cells": (
        "beta",
        "t",
        "z",
        "se",
        "p",
        "ci",
        "wide",
        "abs",
        "brackets",
        "staraux",
        "main",
        "aux",
    ),
}
_NEEDS_FORMAT = {
    "page": ("tex", "html"),
    **dict.fromkeys(("alignment", "longtable", "width"), ("tex",)),
    **dict.fromkeys(("fragment", "append", *_EDITING), ("tex", "html", "txt", "csv", "tsv", "md")),
}


@command(
    "esttab",
    "Put estimation results side by side in a table for a paper",
    usage="[names] [using filename]",
    qualifiers="using",
    options=OPTIONS,
    notes="Without names, the table holds the results that eststo stored, or else the current "
    "ones. The file's suffix picks the format: .txt, .csv, .tsv, .md, .tex, .html, .rtf, .docx "
    "or .xlsx. Labels are escaped for that format unless you say noescape. In place of names, "
    "matrix(name[, fmt() transpose]), e(name) or r(name) shows a matrix.",
    examples=[
        "sysuse auto\neststo: regress price weight\neststo: regress price weight i.foreign\n"
        "esttab, se r2 label nobaselevels star(* 0.10 ** 0.05 *** 0.01)\n"
        'esttab using prices.tex, b(2) se booktabs label title("Car prices") replace'
    ],
)
def esttab(workspace: Workspace, call: Call) -> None:
    show_or_write(workspace, call, *destination(call))


def show_or_write(
    workspace: Workspace, call: Call, path: Path | None, format: str, is_estout: bool = False
) -> None:
    options, out = call.options, workspace.out
    names = call.arguments.body or " ".join(listed_names(workspace))
    if matrix := matrix_as_model(workspace, names):
        models = [matrix[:2]]
        options = options | {"cells": [matrix[2]], "noobs": True, "numbers": False}
    else:
        models = some_estimates(workspace, names)
    table = esttab_table(models, workspace.data, call.level, options)
    if not (table.body or table.footer):
        raise StataError(198, "the table would be empty", "no coefficient or statistic is left")
    style = Style(
        whole_page=options["page"],
        fragment=options["fragment"],
        booktabs=options["booktabs"],
        alignment=options["alignment"],
        escape=not options["noescape"],
        bare=options["plain"] or is_estout,
        literal_stars=is_estout,
        width=options["width"],
        long=options["longtable"],
        floating=options["float"],
        after_header=_filled_in("posthead", table, format, options),
        before_footer=_filled_in("prefoot", table, format, options),
    )
    if format == "tex" and style.escape and any("\\" in row.label.text for row in table.rows):
        out.hint("backslashes in labels are set as text; noescape passes them on to LaTeX")
    for winner, losers in _OVERRULED_BY.items():
        typed = [name for name in losers if options[name] not in (None, False, [])]
        if options[winner] and typed:
            out.hint(f"note: {winner}() takes the place of " + ", ".join(typed))
    if options["fragment"]:
        if is_estout:  # it has notes only when asked for them
            table = replace(
                table,
                footer=[
                    *table.footer,
                    *(Row(replace(n, latex=n.latex and escaped(n.text))) for n in table.notes),
                ],
            )
        table = replace(table, title="", notes=())
    if path is None and format == "txt" and not any(map(options.get, _EDITING)):
        out.line()
        out.table(fixed_columns(table))
    elif path is None:
        for line in ["", *_as_text(table, format, style, options).splitlines()]:
            out.line(line)
    else:
        if format in TEXT_WRITERS:
            text = _as_text(table, format, style, options)
            write_text(text, path, options["replace"], options["append"])
        else:
            write_table(table, path, format, style, options["replace"])
        if options["type"]:
            out.table(fixed_columns(table))
        out.line(f"(output written to {path})")


def destination(call: Call) -> tuple[Path | None, str]:
    options = call.options
    asked = {
        format
        for option, format in FORMAT_OPTIONS.items()
        if options[option] or options["style"] == option
    }
    if len(asked) > 1:
        raise StataError(198, "only one allowed of " + ", ".join(FORMAT_OPTIONS))
    for one, other in (("replace", "append"), ("longtable", "width")):
        if options[one] and options[other]:
            raise StataError(198, f"only one allowed of {one} and {other}")
    format = asked.pop() if asked else "txt" * (options["style"] == "smcl")
    path = file_path(call.arguments.using, f".{format or 'txt'}") if call.arguments.using else None
    format = format or (format_named(path.suffix) if path else "txt")
    for option, formats in _NEEDS_FORMAT.items():
        if options[option] and format not in formats:
            hint = f"it works with {', '.join(formats)}, not with {format}"
            raise StataError(198, f"option {option} not allowed", hint, option)
    if options["mgroups"] and options["mgroups"]["erepeat"] and format != "tex":
        raise StataError(198, "option erepeat() not allowed", "it works with tex", "erepeat")
    labels = filter(None, (options["varlabels"], options["coeflabels"]))
    if format != "tex" and any(typed["elist"] for typed in labels):
        raise StataError(198, "option elist() not allowed", "it works with tex", "elist")
    return path, format


def _as_text(table: PaperTable, format: str, style: Style, options: Options) -> str:
    is_own = any(options[name] is not None for name in _JOINING)
    is_own |= format != "tex" and bool(options["posthead"] or options["prefoot"])
    write = partial(_joined_rows, format, options) if is_own else TEXT_WRITERS[format]
    text = write(table, style)
    if options["prehead"] or options["postfoot"]:
        only_rows = replace(style, fragment=True, whole_page=False)
        rows = write(replace(table, title="", notes=()), only_rows)
        opening, _, closing = text.partition(rows)
        head, foot = (
            "".join(line + "\n" for line in _filled_in(end, table, format, options) or [])
            for end in ("prehead", "postfoot")
        )
        text = (head or opening) + rows + (foot or closing)
    for old, new in options["substitute"]:
        text = text.replace(old, new) if old else text
    return text


def _joined_rows(format: str, options: Options, table: PaperTable, style: Style) -> str:
    """The rows alone, between the user's own delimiters and lines."""
    usual = {"tex": ("&", "", r"\\"), "csv": (",", "", ""), "txt": (" ", "", "")}
    joint, begin, end = (
        own if options[name] is None else options[name].replace("_tab", "\t")
        for name, own in zip(_JOINING, usual.get(format, ("\t", "", "")), strict=True)
    )
    escape = _ESCAPES.get(format, str) if style.escape else str

    def lines(rows: Sequence[Row]) -> Iterator[str]:
        for row in rows:
            cells = [row.label, *grid_cells(row, table.width)]
            yield begin + joint.join(escape(cell.text) + cell.stars for cell in cells) + end

    body = [*(style.after_header or ()), *lines(table.body), *(style.before_footer or ())]
    notes = [Row(note) for note in table.notes]
    return "\n".join([*lines(table.header), *body, *lines([*table.footer, *notes])]) + "\n"


def _filled_in(option: str, table: PaperTable, format: str, options: Options) -> list[str] | None:
    """The user's own lines for one place in the table, with estout's @ variables replaced."""
    lines: list[str] | None = options[option]
    escape = str if options["noescape"] else _ESCAPES.get(format, str)
    variables = {"@span": table.width + 1, "@M": table.width, "@title": escape(options["title"])}
    stars = options["star"] or options["starlevels"] or DEFAULT_STARS
    variables["@starlegend"] = ", ".join(f"{symbol} p<{p:g}" for p, symbol in stars)
    variables |= {"@note": " ".join(options["note"] or ()), "@hline": "-" * 12 * (table.width + 1)}
    for name, value in variables.items():
        lines = lines and [line.replace(name, str(value)) for line in lines]
    return lines
