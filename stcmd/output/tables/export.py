"""The file formats of paper tables, and writing a table in one."""

from collections.abc import Callable
from pathlib import Path

from stcmd.data.files.atomic import writing
from stcmd.errors import StataError
from stcmd.output.tables.delimited import as_csv, as_tsv
from stcmd.output.tables.fixed import as_text
from stcmd.output.tables.html import as_html
from stcmd.output.tables.latex import as_latex
from stcmd.output.tables.markdown import as_markdown
from stcmd.output.tables.model import PaperTable, Style
from stcmd.output.tables.rtf import as_rtf
from stcmd.output.tables.spreadsheet_xml import as_spreadsheet_xml

TEXT_WRITERS: dict[str, Callable[[PaperTable, Style], str]] = {
    "txt": as_text,
    "csv": as_csv,
    "tsv": as_tsv,
    "md": as_markdown,
    "tex": as_latex,
    "html": as_html,
    "rtf": as_rtf,
    "xml": as_spreadsheet_xml,
}
FORMATS = (*TEXT_WRITERS, "xlsx", "docx")
_OTHER_NAMES = {"htm": "html", "markdown": "md", "latex": "tex", "tab": "tsv", "log": "txt"}


def format_named(name: str) -> str:
    """The format that a suffix or an option names."""
    name = name.lower().removeprefix(".")
    name = _OTHER_NAMES.get(name, name)
    if name not in FORMATS:
        hint = "stcmd writes " + ", ".join(FORMATS)
        if not name:
            raise StataError(198, "the file's name needs a suffix that says its format", hint)
        raise StataError(
            198, f'tables in the format "{name}" are not supported by stcmd', hint, name
        )
    return name


def write_table(table: PaperTable, path: Path, format: str, style: Style, replace: bool) -> None:
    if format in TEXT_WRITERS:
        write_text(TEXT_WRITERS[format](table, style), path, replace)
        return
    with writing(path, replace) as draft:
        if format == "docx":
            from stcmd.output.tables.word import write_document

            write_document(table, draft)
        else:
            from stcmd.output.tables.workbook import write_workbook

            write_workbook(table, draft)


def write_text(text: str, path: Path, replace: bool, append: bool = False) -> None:
    earlier = path.read_bytes() if append and path.exists() else b""
    # Without the byte-order mark, Excel reads a CSV file in the local code page.
    marked = path.suffix.lower() == ".csv" and not earlier and not text.isascii()
    with writing(path, replace or append) as draft:
        draft.write_bytes(earlier + text.encode("utf-8-sig" if marked else "utf-8", "replace"))
