"""putexcel: numbers, texts and matrices into chosen cells of a workbook."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from openpyxl.utils import range_boundaries

from stcmd.commands.tables.arguments import with_suboptions
from stcmd.data.files.atomic import writing
from stcmd.data.files.workbooks.editor import editing
from stcmd.data.files.workbooks.reading import LAST_COLUMN, LAST_ROW
from stcmd.data.files.workbooks.sheet import Formula, Value
from stcmd.data.files.workbooks.styles import Look
from stcmd.data.missing import MISSING
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.expressions.evaluator import evaluate_matrix, evaluate_scalar
from stcmd.language.files.paths import file_path
from stcmd.language.parsing.arguments import split_pieces, unquote
from stcmd.language.parsing.options import TEXT, one_of, raw
from stcmd.language.workspace import Workspace

_CELLS = re.compile(r"[A-Za-z]{1,3}[1-9]\d*(:[A-Za-z]{1,3}[1-9]\d*)?")
_TARGET = re.compile(rf"\(?\s*({_CELLS.pattern})\s*\)?\s*$")
_MOST_CELLS = 1_000_000
_SIDES = ("left", "right", "top", "bottom")
_LINES = ("none", "thin", "medium", "thick", "double", "dashed", "dotted", "hair")
_NUMBER_FORMATS = {
    "number": "0",
    "number_d2": "0.00",
    "number_sep": "#,##0",
    "number_sep_d2": "#,##0.00",
    "percent": "0%",
    "percent_d2": "0.00%",
    "scientific_d2": "0.00E+00",
}
_FONTS = {"bold": ("b", "1"), "italic": ("i", "1"), "underline": ("u", "single")}
_ALIGNMENTS = {
    name: ("horizontal", name.removeprefix("h")) for name in ("left", "hcenter", "right")
}
_ALIGNMENTS |= {name: ("vertical", name.removeprefix("v")) for name in ("top", "vcenter", "bottom")}
_ALIGNMENTS["txtwrap"] = "wrapText", "1"
_OPTIONS: list[Option] = [
    Option("names", "write a matrix with its row and column names"),
    Option("ROWNames", "with its row names"),
    Option("COLNames", "with its column names"),
    Option("NFORmat", "an Excel format such as 0.00, or " + ", ".join(_NUMBER_FORMATS), TEXT, ""),
    Option(
        "BORder",
        "a line on a side of each cell, or all",
        raw("side[, style[, color]]"),
        repeatable=True,
    ),
    Option("font", "the typeface", raw("name[, size[, color]]")),
    Option("FPATtern", "the colour of the cells", raw("solid, color")),
    Option("merge", "join the cells of each range"),
    Option("unmerge", "part them again"),
    *(Option(name, "set the text so") for name in (*_FONTS, *_ALIGNMENTS)),
]
_EXAMPLE = (
    "sysuse auto\nregress price weight\nputexcel set prices, replace\n"
    'putexcel A1 = "Cars" B1 = e(N), bold\nputexcel A3 = matrix(e(b)), names\nputexcel clear'
)


@dataclass
class _Target:
    path: Path | None = None
    sheet: str = ""  # by default the first
    starts_anew: bool = False  # these two hold until the first cells are written
    clears_sheet: bool = False


@command(
    "putexcel set",
    "Choose the workbook and sheet that putexcel writes to",
    usage="filename",
    options=[
        Option("replace", "start a new workbook"),
        Option("modify", "change the workbook, and keep all else in it"),
        Option("SHeet", "the sheet; replace empties it", raw("name[, replace]"), ""),
        Option("open", "accepted; each putexcel saves the workbook"),
    ],
    examples=[_EXAMPLE],
)
def putexcel_set(workspace: Workspace, call: Call) -> None:
    path, mode = file_path(call.arguments.body, ".xlsx"), one_of(call.options, "replace", "modify")
    name, chosen = with_suboptions(call.options["sheet"], [Option("replace", "")], workspace)
    if path.suffix.lower() != ".xlsx":
        raise StataError(198, "putexcel writes only .xlsx workbooks in stcmd")
    if path.exists() and not (mode or chosen["replace"]):
        raise StataError(602, f"file {path} already exists", "add the option modify or replace")
    target = workspace.state(_Target)
    target.path, target.sheet = path.absolute(), unquote(name)
    target.starts_anew, target.clears_sheet = mode == "replace", chosen["replace"]


@command("putexcel clear", "Forget the workbook that putexcel set chose")
@command("putexcel save", "The same; the workbook is saved already")
@command("putexcel close", "The same as putexcel save")
def putexcel_clear(workspace: Workspace, call: Call) -> None:
    workspace.state(_Target).path = None


@command(
    "putexcel",
    "Write numbers, texts, matrices and formulas into cells of a workbook",
    usage="cells [= {exp|matrix(name)|formula(text)}] ... [, options]",
    form=Form.RAW,
    options=_OPTIONS,
    notes="Cells are one, as in B2, or a range, as in A1:D1. Without = only their look changes.",
    examples=[_EXAMPLE],
)
def putexcel(workspace: Workspace, call: Call) -> None:
    target = workspace.state(_Target)
    if target.path is None:
        raise StataError(198, "putexcel set must come first")
    text, options = with_suboptions(call.rest, _OPTIONS, workspace)
    look, source = _look(options), target.path if target.path.exists() else None
    with (
        writing(target.path, True) as draft,
        editing(None if target.starts_anew else source, draft) as book,
    ):
        name = target.sheet or [*book.sheet_names, "Sheet1"][0]
        sheet = book.sheet(name) or book.add_sheet(name)
        if target.clears_sheet:
            sheet.clear()
        for cells, expression in _assignments(text):
            left, top, right, bottom = range_boundaries(cells.upper())
            size = (bottom - top + 1) * (right - left + 1)
            if (
                not (top <= bottom <= LAST_ROW and left <= right <= LAST_COLUMN)
                or size > _MOST_CELLS
            ):
                raise StataError(198, f"{cells}: invalid cell range")
            if joining := one_of(options, "merge", "unmerge"):
                sheet.merge(cells.upper(), undo=joining == "unmerge")
            if expression is not None:
                block = _block(workspace, expression, options)
                if len(block) == len(block[0]) == 1 and joining != "merge":
                    block = [block[0] * (right - left + 1)] * (bottom - top + 1)
                sheet.write(top, left, block)
                if joining != "merge":
                    bottom, right = top + len(block) - 1, left + len(block[0]) - 1
            if look != Look():
                sheet.restyle(range(top, bottom + 1), range(left, right + 1), look)
    target.starts_anew = target.clears_sheet = False
    workspace.out.line(f"file {target.path.name} saved")


def _assignments(text: str) -> list[tuple[str, str | None]]:
    signs = [
        piece.start
        for piece in split_pieces(text)
        if piece.text == "="
        and text[piece.start - 1] not in "=<>!~"
        and text[piece.end :][:1] != "="
    ]
    ranges = text.replace("(", " ").replace(")", " ").split()
    if ranges and all(map(_CELLS.fullmatch, ranges)):
        return [(cells, None) for cells in ranges]
    targets = [_TARGET.search(text, 0, sign) for sign in signs]
    found = [target for target in targets if target]
    if not found or len(found) < len(signs) or found[0].start():
        raise StataError(198, "invalid cell name", 'write putexcel A1 = "text" B1 = 2')
    ends = [*(target.start() for target in found[1:]), len(text)]
    return [(t[1], text[t.end() + 1 : end].strip()) for t, end in zip(found, ends, strict=True)]


def _block(workspace: Workspace, expression: str, options: dict[str, Any]) -> list[list[Value]]:
    if found := re.fullmatch(r"formula\((.*)\)", expression):
        return [[Formula(unquote(found[1]).removeprefix("="))]]
    if not (found := re.fullmatch(r"mat(?:rix)?\((.*)\)", expression)):
        value = evaluate_scalar(workspace, expression)
        return [[value if isinstance(value, str) or value < MISSING else None]]
    matrix = evaluate_matrix(workspace, found[1])
    rows = [[x if x < MISSING else None for x in row] for row in matrix.values.tolist()]
    block: list[list[Value]] = [[None, *matrix.columns]]
    block += [[name, *row] for name, row in zip(matrix.rows, rows, strict=True)]
    top, left = (int(not (options["names"] or options[o])) for o in ("colnames", "rownames"))
    return [row[left:] for row in block[top:]]


def _parts(typed: str) -> list[str]:
    """What commas separate; at least three, with empty ones for those left out."""
    return [*map(unquote, typed.split(",")), "", ""]


def _rgb(name: str) -> str:
    from matplotlib.colors import CSS4_COLORS

    if name in CSS4_COLORS:
        return str(CSS4_COLORS[name])[1:]
    parts = name.split()
    if len(parts) != 3 or not all(part.isdecimal() and int(part) < 256 for part in parts):
        raise StataError(198, f"{name}: invalid color", 'give a name, or "R G B"', name)
    return bytes(map(int, parts)).hex().upper()


def _look(options: dict[str, Any]) -> Look:
    font, colors = [part for name, part in _FONTS.items() if options[name]], {}
    if options["font"]:
        name, size, colors["font"], *_ = _parts(options["font"])
        if size and not re.fullmatch(r"\d+(\.\d+)?", size):
            raise StataError(198, "font() takes a name, a size and a colour")
        font += [(part, value) for part, value in (("name", name), ("sz", size)) if value]
    if options["fpattern"]:
        pattern, colors["fill"], *_ = _parts(options["fpattern"])
        if pattern != "solid" or not colors["fill"]:
            raise StataError(198, "fpattern() takes solid and a colour in stcmd")
    borders = []
    for side, line, color, *_ in map(_parts, options["border"]):
        if side not in ("all", *_SIDES) or line not in ("", *_LINES):
            raise StataError(198, "border() takes a side or all, and one of " + ", ".join(_LINES))
        borders += [(one, line or "thin") for one in _SIDES if side in (one, "all")]
        colors |= {one: color for one in _SIDES if side in (one, "all")}
    code = _NUMBER_FORMATS.get(options["nformat"], options["nformat"])
    if re.fullmatch(r"[a-z]+(_\w+)+|date|currency|account|text|%\d.*", code):
        raise StataError(198, f"nformat({code}) is not supported by stcmd", "give Excel's own code")
    alignment = tuple(part for name, part in _ALIGNMENTS.items() if options[name])
    tints = tuple((part, _rgb(name)) for part, name in colors.items() if name)
    return Look(code, tuple(font), tuple(borders), alignment, tints)
