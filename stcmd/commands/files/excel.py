"""import excel and export excel."""

import re
from pathlib import Path

from openpyxl.utils import column_index_from_string

from stcmd.commands.files.imports import SIZE_RESULTS, check_new_names, install, words_and_file
from stcmd.commands.files.text_options import CASE
from stcmd.data.files.atomic import writing
from stcmd.data.files.excel_reader import (
    CellRange,
    SheetOptions,
    describe_sheets,
    read_excel,
)
from stcmd.data.files.excel_writer import SheetStyle, write_excel
from stcmd.data.files.workbooks.reading import LAST_COLUMN, LAST_ROW
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option
from stcmd.language.files.paths import file_path
from stcmd.language.files.sources import CLEAR, named_file, protect_unsaved_data
from stcmd.language.files.targets import REPLACE, exported_part, note_merged_missing
from stcmd.language.parsing.arguments import split_pieces, unquote
from stcmd.language.parsing.options import FORMAT, TEXT, choice
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_CELL = re.compile(r"\s*\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,6})?\s*")
_NAMED_COLUMN = re.compile(r"([^\s=]+)(?:\s*=\s*(\S+))?")


def _corner(text: str) -> tuple[int | None, int | None]:
    """The row and column of a cell such as B3."""
    if not text.strip():
        return None, None
    if match := _CELL.fullmatch(text):
        row, column = int(match[2] or 0) or None, column_index_from_string(match[1])
        if (row or 1) <= LAST_ROW and column <= LAST_COLUMN:
            return row, column
    raise ValueError(f"{text} is not a cell, such as B3")


def _cell_range(text: str, workspace: Workspace) -> CellRange:
    start, _, end = unquote(text).partition(":")
    first, last = _corner(start), _corner(end)
    if any(low and high and low > high for low, high in zip(first, last, strict=True)):
        raise ValueError("the first cell must be above and to the left of the last")
    return CellRange(*first, *last)


def _sheet(text: str, workspace: Workspace) -> tuple[str, str | None]:
    comma = next((piece for piece in split_pieces(text) if piece.text == ","), None)
    if comma is None:
        return unquote(text), None
    mode = choice("MODify", "replace").read(text[comma.end :].strip(), workspace)
    return unquote(text[: comma.start]), mode


@command(
    "import EXCel",
    "Load a sheet of an .xlsx or .xls workbook",
    usage="filename | [newvar[=column] ...]",
    qualifiers="using",
    options=[
        CLEAR,
        Option("SHeet", "the sheet to load; the first by default", TEXT),
        Option("CELLRAnge", "the cells to load, such as B3:F20", Argument("from:to", _cell_range)),
        Option("FIRSTrow", "take the names from the first row"),
        Option("case", "the case of the names; preserve by default", CASE, "preserve"),
        Option("ALLstring", "load all cells as strings, numbers in this format", FORMAT, bare=True),
        Option("DESCribe", "list the sheets and their ranges, and load nothing"),
    ],
    notes="With firstrow, a title above the names and blank rows are left out, and a note says "
    "so. Text cells stay text. Formulas give the value that the workbook last calculated.",
    stores=SIZE_RESULTS
    | {
        "r(N_worksheet)": "with describe, the number of sheets",
        "r(worksheet_#)": "their names",
        "r(range_#)": "their ranges",
    },
    examples=["sysuse auto\nexport excel cars, firstrow(variables)\nimport excel cars, firstrow"],
)
def import_excel(workspace: Workspace, call: Call) -> None:
    given = call.options
    names, typed = words_and_file(call)
    if names and given["firstrow"]:
        raise StataError(198, "a list of names may not be combined with firstrow")
    options = SheetOptions(
        given["sheet"],
        given["cellrange"] or CellRange(),
        given["firstrow"],
        _named_columns(names),
        given["case"],
        all_strings=bool(given["allstring"]),
        number_format=None if given["allstring"] is True else given["allstring"],
    )
    if not given["describe"]:
        protect_unsaved_data(workspace, call)
    with named_file(typed, _default_suffix(typed)) as (path, _):
        if given["describe"]:
            _describe(workspace, path)
        else:
            install(workspace, read_excel(path, options))


@command(
    "export EXCel",
    "Write the data to a sheet of an .xlsx workbook",
    usage="filename | [varlist]",
    qualifiers="if in using",
    options=[
        REPLACE,
        Option(
            "FIRSTrow", "put names or labels in the first row", choice("VARiables", "VARLabels")
        ),
        Option("SHeet", "the sheet to write", Argument("name[, modify|replace]", _sheet)),
        Option("SHEETMODify", "write over the cells of an existing sheet"),
        Option("SHEETREPlace", "empty an existing sheet first"),
        Option(
            "cell", "the upper left cell", Argument("cell", lambda text, _: _corner(unquote(text)))
        ),
        Option("NOLabel", "write numbers in place of their value labels"),
        Option("MISSing", "the text for missing values", TEXT),
        Option("DATEstring", "write dates as text in this format", FORMAT),
        Option("KEEPCELLFmt", "keep the styles of the cells written over, as is done by default"),
    ],
    notes="Text is always written as text, even if it starts with =. Without replace, sheet() "
    "adds to an existing workbook; all else in it, charts and pivot tables included, stays as "
    "it is.",
    examples=['sysuse auto\nexport excel make mpg using cars, firstrow(varlabels) sheet("Cars")'],
)
def export_excel(workspace: Workspace, call: Call) -> None:
    given = call.options
    data, path = exported_part(workspace, call, ".xlsx")
    if path.suffix.lower() == ".xls":
        raise StataError(
            198, "the .xls format is not supported by stcmd", "it is only read; name an .xlsx file"
        )
    sheet, mode = given["sheet"] or ("Sheet1", None)
    modes = {mode, given["sheetmodify"] and "modify", given["sheetreplace"] and "replace"}
    modes -= {None, False}
    if len(modes) + given["replace"] > 1:
        hint = "replace starts a new workbook; the others change one sheet"
        raise StataError(184, "only one of replace, sheetmodify and sheetreplace is allowed", hint)
    row, column = given["cell"] or (1, 1)
    style = SheetStyle(
        sheet,
        given["firstrow"],
        labels=not given["nolabel"],
        first_row=row or 1,
        first_column=column or 1,
        missing=given["missing"],
        date_format=given["datestring"],
        existing_sheet=next(iter(modes), None),
    )
    adds = bool(given["sheet"] or modes) and not given["replace"] and path.is_file()
    with writing(path, given["replace"] or adds) as draft:
        write_excel(data, draft, style, path if adds else None)
    workspace.out.line(f"file {path} saved")
    note_merged_missing(workspace, data)


def _default_suffix(typed: str) -> str:
    only_old = file_path(typed, ".xls").is_file() and not file_path(typed, ".xlsx").is_file()
    return ".xls" if only_old else ".xlsx"


def _named_columns(text: str) -> dict[str, int | None]:
    pairs = _NAMED_COLUMN.findall(text)
    check_new_names([name for name, _ in pairs])
    try:
        return {name: _corner(column)[1] for name, column in pairs}
    except ValueError as error:
        raise StataError(198, "invalid column", str(error)) from None


def _describe(workspace: Workspace, path: Path) -> None:
    ranges = describe_sheets(path)
    width = max(map(len, ["Sheet", *ranges])) + 3
    table = Table()
    table.add()
    table.add("Sheet ".rjust(width), BAR, " Range")
    table.rule(width, max(map(len, ["Range", *ranges.values()])) + 2)
    stored: dict[str, Stored] = {"N_worksheet": len(ranges)}
    for number, (name, cells) in enumerate(ranges.items(), 1):
        table.add(f"{name} ".rjust(width), BAR, result(f" {cells}"))
        stored |= {f"worksheet_{number}": name, f"range_{number}": cells}
    workspace.out.table(table)
    workspace.r = Results(stored)
