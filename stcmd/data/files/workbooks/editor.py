"""Changing some cells of an .xlsx workbook, new or old. All else in the file stays as it is.

with editing(source, target) as book:
    sheet = book.sheet("Results") or book.add_sheet("Results")
    sheet.write(2, 1, [["Mean", Formatted(21.3, "0.0")]])
"""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property
from pathlib import Path

from openpyxl.utils import range_boundaries

from stcmd.data.files.workbooks import markup
from stcmd.data.files.workbooks.markup import closed, element, replaced, with_attribute
from stcmd.data.files.workbooks.package import Link, Package, refusing_damage
from stcmd.data.files.workbooks.sheet import Sheet
from stcmd.data.files.workbooks.styles import PLAIN_STYLES, Styles
from stcmd.errors import StataError

_SHEET_NAME = re.compile(r"(?!')[^][\\/*?:\x00-\x1f]{1,31}(?<!')")
_ANY_FORMULA = re.compile(rb"<(?:[\w.-]+:)?f[ >]")
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


@contextmanager
def editing(source: Path | None, target: Path) -> Iterator["Workbook"]:
    """The workbook in `source`, or one without sheets. It is saved when the block ends well."""
    with refusing_damage(source) if source else nullcontext():
        book = Workbook(Package(source.read_bytes()) if source else _empty_package())
        yield book
        book.save(target)


class Workbook:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._opened: dict[str, Sheet] = {}  # by part
        self._added: set[str] = set()
        self._namespace = package.root(package.main).tag[1:].partition("}")[0]

    @property
    def sheet_names(self) -> list[str]:
        return [entry.name for entry in self._package.sheets()]

    def sheet(self, name: str) -> Sheet | None:
        """The sheet of this name, in any case of letters."""
        entry = next((s for s in self._package.sheets() if s.name.lower() == name.lower()), None)
        if entry is None:
            return None
        if entry.link.kind != "worksheet":
            raise StataError(198, f"sheet {entry.name} has no cells", "name another sheet")
        part = entry.link.part
        if part not in self._opened:
            xml, from_1904 = self._package.text(part), self._package.counts_from_1904()
            sheet = self._opened[part] = Sheet(xml, lambda: self._styles[1], from_1904)
            sheet.watched = {row for _, cells in self._table_headings(part) for row, _ in cells}
        return self._opened[part]

    def add_sheet(self, name: str) -> Sheet:
        """An empty sheet after the others."""
        if not _SHEET_NAME.fullmatch(name):
            hint = "a name has 1 to 31 characters, none of them [ ] \\ / * ? :, and no ' at an end"
            raise StataError(198, f"{name} invalid sheet name", hint)
        if self.sheet(name):
            raise StataError(602, f"worksheet {name} already exists")
        package = self._package
        empty = (
            f'<worksheet xmlns="{self._namespace}"><dimension ref="A1"/><sheetData/></worksheet>'
        )
        link = package.add("worksheets/sheet{}.xml", "worksheet", _DECLARATION + empty)
        self._added.add(link.part)
        xml = package.text(package.main)
        sheets = next(element("sheets").finditer(xml))
        number = max(map(int, re.findall(r"""sheetId=["'](\d+)""", sheets[0])), default=0) + 1
        shown = markup.encode_text(name).replace('"', "&quot;")
        entry = (
            f'<{sheets["prefix"]}sheet xmlns:r="{link.type.rpartition("/")[0]}" '
            f'name="{shown}" sheetId="{number}" r:id="{link.id}"/>'
        )
        listed = closed(sheets["start"], (sheets["inside"] or "") + entry)
        package.put(package.main, replaced(xml, sheets, listed))
        added = self.sheet(name)
        assert added
        return added

    def save(self, path: Path) -> None:
        package = self._package
        changed = {part: sheet for part, sheet in self._opened.items() if sheet.is_changed}
        for part, sheet in changed.items():
            self._mind_tables(part, sheet)
            package.put(part, sheet.xml())
        if "_styles" in vars(self) and self._styles[1].xml != package.text(self._styles[0]):
            package.put(self._styles[0], self._styles[1].xml)
        # Excel calls a workbook damaged whose order of calculation names a formula that is gone.
        if any(s.lost_formulas for s in changed.values()) and (
            chain := package.linked("calcChain")
        ):
            package.remove(package.main, chain)
        # No formula on an old sheet can refer to a new one.
        only_added = changed.keys() <= self._added
        parts = changed if only_added else [entry.link.part for entry in package.sheets()]
        if any(_ANY_FORMULA.search(package.open(part).read()) for part in parts):
            self._ask_for_calculation()
        package.save(path)

    @cached_property
    def _styles(self) -> tuple[str, Styles]:
        plain = f'{_DECLARATION}<styleSheet xmlns="{self._namespace}">{PLAIN_STYLES}</styleSheet>'
        link = self._package.linked("styles") or self._package.add("styles{}.xml", "styles", plain)
        return link.part, Styles(self._package.text(link.part))

    def _table_headings(self, part: str) -> Iterator[tuple[Link, dict[tuple[int, int], str]]]:
        for link in self._package.links(part):
            if link.kind == "table":
                table = self._package.root(link.part)
                left, top, *_ = range_boundaries(table.attrib["ref"])
                columns = table.findall("{*}tableColumns/{*}tableColumn")
                names = [markup.decode_text(column.get("name", "")) for column in columns]
                if table.get("headerRowCount") != "0":
                    yield link, {(top, place): name for place, name in enumerate(names, left)}

    def _mind_tables(self, part: str, sheet: Sheet) -> None:
        """Excel calls a workbook damaged where a table's headings differ from their cells."""
        for link, headings in list(self._table_headings(part)):
            unwritten = {} if sheet.is_cleared else headings
            if all((unwritten | sheet.written).get(at) == name for at, name in headings.items()):
                continue
            if not sheet.is_cleared:
                hint = f"write below them, or the same headings: {', '.join(headings.values())}"
                raise StataError(198, "the headings of an Excel table may not be changed", hint)
            self._package.remove(part, link)
            sheet.forget_table(link.id)

    def _ask_for_calculation(self) -> None:
        """Formulas keep their last values until a spreadsheet program opens the file."""
        xml = self._package.text(self._package.main)
        if found := element("calcPr").search(xml):
            start = with_attribute(found["start"], "fullCalcOnLoad", 1)
            xml = replaced(xml, found, closed(start, None))
        else:
            *_, last = filter(None, (element(name).search(xml) for name in _BEFORE_CALCULATION))
            xml = replaced(xml, last, f'{last[0]}<{last["prefix"]}calcPr fullCalcOnLoad="1"/>')
        self._package.put(self._package.main, xml)


def _empty_package() -> Package:
    """openpyxl's new workbook, for its theme and styles, without its one sheet."""
    import openpyxl

    raw = io.BytesIO()
    openpyxl.Workbook().save(raw)
    package = Package(raw.getvalue())
    package.remove(package.main, package.sheets()[0].link)
    package.put(package.main, element("sheet").sub("", package.text(package.main)))
    return package
