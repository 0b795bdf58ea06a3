import datetime
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import BarChart
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

from stcmd.data.files.workbooks.editor import editing
from stcmd.data.files.workbooks.reading import open_cells
from stcmd.data.files.workbooks.sheet import Formatted, Formula
from stcmd.errors import StataError

OLD, NEW, SHEET = Path("old.xlsx"), Path("new.xlsx"), "xl/worksheets/sheet1.xml"
pytestmark = pytest.mark.usefixtures("new_stata")


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def make(edit=str, prepare=id):
    book = openpyxl.Workbook()
    for row in [["x", "twice"], [21, "=A2*2"], [4, "=A3*2"]]:
        book.active.append(row)
    book.active["A2"].number_format = "0.00"
    book.active.add_chart(BarChart())
    prepare(book.active)
    book.save(OLD)
    made = parts(OLD)
    with zipfile.ZipFile(OLD, "w") as archive:
        for name, xml in made.items():
            archive.writestr(name, edit(re.sub(r"</f><v ?/>|</f><v></v>", "</f><v>42</v>", xml)))


def strict(xml):
    for name in ("spreadsheetml/2006/main", "officeDocument/2006/relationships"):
        new = "purl.oclc.org/ooxml/" + name.replace("2006/", "")
        xml = xml.replace("schemas.openxmlformats.org/" + name, new)
    return xml


def prefixed(xml):
    if "spreadsheetml/2006/main" not in xml:
        return xml
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


def unnumbered(xml):
    return re.sub(r'(<row|<c) r="\w+"', r"\1", xml)


def rows(sheet="Sheet"):
    return dict(open_cells(NEW).rows(sheet))


@pytest.mark.parametrize("edit", [str, strict, prefixed])
def test_adding_a_sheet_changes_only_the_lists_of_sheets(edit):
    make(edit)
    with editing(OLD, NEW) as book:
        book.add_sheet("A & B").write(2, 2, [[1.5, "=a"]])
    changed = {name for name, xml in parts(OLD).items() if parts(NEW)[name] != xml}
    assert changed == {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"}
    assert (rows("A & B"), rows()[2]) == ({2: {2: 1.5, 3: "=a"}}, {1: 21, 2: 42})


@pytest.mark.parametrize("edit", [str, strict, prefixed, unnumbered])
def test_writing_cells_keeps_the_others(edit):
    make(edit)
    day = datetime.datetime(2020, 1, 2)
    with editing(OLD, NEW) as book:
        book.sheet("sheet").write(2, 1, [[7], [None], [day.date()]])
    assert rows() == {1: {1: "x", 2: "twice"}, 2: {1: 7, 2: 42}, 3: {2: 42}, 4: {1: day}}
    assert "fullCalcOnLoad" in parts(NEW)["xl/workbook.xml"]
    assert "drawing" in parts(NEW)[SHEET]


def test_styles_stay_and_can_be_added():
    make()
    with editing(OLD, NEW) as book:
        book.sheet("Sheet").write(2, 1, [[7, Formatted(Formula('A2&"<"'), '0.0"%"')]])
    row = openpyxl.load_workbook(NEW).active[2]
    assert [(c.value, c.number_format) for c in row] == [(7, "0.00"), ('=A2&"<"', '0.0"%"')]


def test_a_shared_formula_outlives_its_first_cell():
    first, second = '<f t="shared" ref="B2:B3" si="0">A2*2</f>', '<f t="shared" si="0"/>'
    make(lambda xml: xml.replace("<f>A2*2</f>", first).replace("<f>A3*2</f>", second))
    with editing(OLD, NEW) as book:
        book.sheet("Sheet").write(2, 2, [[0]])
    assert openpyxl.load_workbook(NEW).active["B3"].value == "=A3*2"


def add_table(sheet):
    sheet.add_table(Table(displayName="T", ref="A1:B3"))


@pytest.mark.parametrize(
    "prepare",
    [
        add_table,
        lambda sheet: sheet.merge_cells("A1:B1"),
        lambda sheet: sheet.__setitem__("A1", ArrayFormula("A1:B1", "=C1:D1")),
    ],
)
def test_what_would_spoil_the_sheet_is_refused(prepare):
    make(prepare=prepare)
    with pytest.raises(StataError) as caught, editing(OLD, NEW) as book:
        book.sheet("Sheet").write(1, 2, [["other"]])
    assert (caught.value.code, NEW.exists()) == (198, False)


@pytest.mark.parametrize(("headings", "tables"), [(["x", "twice"], 1), (["other"], 0)])
def test_a_cleared_sheet_keeps_a_table_whose_headings_return(headings, tables):
    make(prepare=add_table)
    with editing(OLD, NEW) as book:
        book.sheet("Sheet").clear()
        book.sheet("Sheet").write(1, 1, [headings])
    sheet = openpyxl.load_workbook(NEW).active
    assert (list(sheet.values), len(sheet.tables)) == ([tuple(headings)], tables)
