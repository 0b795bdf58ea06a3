import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from stcmd.commands.files.use import load_any
from stcmd.data.missing import MISSING

TABLE = [["Id", "Net pay"], [1, 0.1], [2, None]]
EXPECTED = {"Id": [1, 2], "Netpay": [0.1, MISSING]}


def workbook(rows, **further_sheets):
    book = openpyxl.Workbook()
    for name, cells in {"First": rows, **further_sheets}.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    del book["Sheet"]
    book.save("f.xlsx")
    return book


def contents(stata):
    return {variable.name: variable.read().tolist() for variable in stata.workspace.data}


def cells(sheet="Sheet1"):
    return [list(row) for row in openpyxl.load_workbook("f.xlsx")[sheet].values]


@pytest.mark.parametrize(
    "rows",
    [
        TABLE,
        [["Pay in 2020"], [], *TABLE],
        [[], [], *([None, *row] for row in TABLE)],
        [TABLE[0], [], TABLE[1], [" "], TABLE[2], [""]],
        [[" Id ", "Net pay "], [1, 0.1], [2, " "]],
    ],
)
def test_sheets_as_people_have_them(stata, rows):
    workbook(rows)
    assert stata("import excel f, firstrow").startswith("(2 vars, 2 obs)\n")
    assert contents(stata) == EXPECTED
    assert stata.workspace.data["Netpay"].label == "Net pay"


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("f", {"A": ["Id", "1", "2"], "B": ["Net pay", "0.1", ""]}),
        ("f, cellrange(A2)", {"A": [1, 2], "B": [0.1, MISSING]}),
        ("f, cellrange(B1:B2) firstrow case(lower)", {"netpay": [0.1]}),
        ("f, firstrow allstring", {"Id": ["1", "2"], "Netpay": ["0.1", ""]}),
        ("f, cellrange(A2:A2) allstring(%4.2f)", {"A": ["1.00"]}),
        ('f, sheet("Second one")', {"A": [9]}),
        ("id using f, cellrange(A2)", {"id": [1, 2]}),
        ("pay=B using f, cellrange(A2)", {"pay": [0.1, MISSING]}),
    ],
)
def test_options(stata, command, expected):
    workbook(TABLE, **{"Second one": [[9]]})
    stata(f"import excel {command}")
    assert contents(stata) == expected


def test_kinds_of_cell(stata):
    day, time = datetime.date(1960, 1, 3), datetime.datetime(1960, 1, 1, 0, 1)
    workbook(
        [
            ["d", "t", "b", "zip", "x", "f"],
            [day, time, True, "00501", 1, "=1+1"],
            [None] * 4 + ["NA"],
        ]
    )
    printed = stata("import excel f, firstrow")
    assert [column[0] for column in contents(stata).values()] == [
        2,
        60_000,
        1,
        "00501",
        "1",
        MISSING,
    ]
    assert [stata.workspace.data[name].format for name in "dt"] == ["%td", "%tc"]
    assert 'x is a string because of "NA"' in printed
    assert "zip is a string because its cells are text" in printed
    assert "never calculated" in printed
    load_any(stata.workspace, "f.xlsx")
    assert contents(stata)["x"] == [1, MISSING]


def test_describe(stata):
    workbook(TABLE, Empty=[])
    assert "First | A1:B3" in stata("import excel f, describe")
    assert stata.value("r(N_worksheet)") == 2


def test_refusals(stata):
    workbook(TABLE)
    assert stata.error("import excel f, sheet(Frist)").hint == "did you mean First?"
    assert stata.error("import excel f, cellrange(B2:A1)").code == 198
    Path("cut.xlsx").write_bytes(Path("f.xlsx").read_bytes()[:900])
    assert stata.error("import excel cut").code == 603


def test_text_is_never_a_formula(stata):
    texts = ["=1+1", "#N/A", "bell\a"]
    stata.load(s=texts)
    stata("export excel f\nexport excel f, sheet(Added)")
    for sheet in openpyxl.load_workbook("f.xlsx"):
        assert [cell.data_type for cell in sheet["A"]] == ["s"] * 3
    stata("import excel f")
    assert contents(stata) == {"A": texts}


def test_export(stata):
    stata.load(g=[1, np.nan], d=[1, 2])
    stata('format d %td\nlabel define g 1 "yes"\nlabel values g g\nlabel variable g "Group"')
    assert stata("export excel f, firstrow(varlabels)") == "file f.xlsx saved\n"
    second, third = datetime.datetime(1960, 1, 2), datetime.datetime(1960, 1, 3)
    assert cells() == [["Group", "d"], ["yes", second], [None, third]]
    stata('export excel f, replace nolabel missing("NA") datestring(%td) cell(B1)')
    assert cells() == [[None, 1, "02jan1960"], [None, "NA", "03jan1960"]]


def test_other_sheets_and_cells_are_kept(stata):
    workbook(TABLE)
    stata.load(x=[7])
    assert stata.error("export excel f, sheet(First)").code == 602
    stata("export excel f, sheet(New)\nexport excel f, sheet(First, modify) cell(B3)")
    assert (cells("First"), cells("New")) == ([*TABLE[:2], [2, 7]], [[7]])
    stata("export excel f, sheet(First) sheetreplace")
    assert cells("First") == [[7]]


def test_date_cells_that_become_text_are_announced(stata):
    workbook([["born"], [datetime.date(1960, 1, 3)], ["1/4/1960"]])
    assert 'date(born, "YMD#")' in stata("import excel f, firstrow").replace("\n", " ")
    assert stata.value('date(born[1], "YMD#")') == 2
    assert "YMD" not in stata("import excel f, firstrow cellrange(A1:A2) clear")


@pytest.mark.parametrize("text", ["1.10", "1E5", "0,1", "007"])
def test_text_cells_stay_text_and_number_cells_stay_numbers(stata, text):
    workbook([["code", "x"], [text, 1.234], [1.1, 12.5]])
    assert "code is a string" in stata("import excel f, firstrow")
    assert contents(stata) == {"code": [text, "1.1"], "x": [1.234, 12.5]}
    load_any(stata.workspace, "f.xlsx")
    assert contents(stata)["code"] == [text, "1.1"]


@pytest.mark.parametrize("first", [1, "p1"])
@pytest.mark.parametrize("gap", [[], [[]]])
def test_a_row_of_names_is_no_title(stata, first, gap):
    rows = [[first, "Ann", "unknown", "moved"], *([n, "Bo", 30, "x"] for n in range(2, 5))]
    workbook([["id", "name", "age"], *gap, *rows])
    stata("import excel f, firstrow")
    assert (list(contents(stata)), stata.value("_N")) == (["id", "name", "age", "D"], 4)


def test_an_xls_workbook_is_read(stata):
    book = pytest.importorskip("xlwt").Workbook()
    sheet = book.add_sheet("Old")
    for place, cells in enumerate([("x", 0.1), ("s", "007"), ("d", datetime.date(1960, 1, 3))]):
        sheet.write(0, place, cells[0])
        style = pytest.importorskip("xlwt").easyxf(num_format_str="d/m/yy" if place == 2 else "0")
        sheet.write(1, place, cells[1], style)
    book.save("old.xls")
    stata("import excel old, firstrow")
    assert contents(stata) == {"x": [0.1], "s": ["007"], "d": [2]}
    Path("old.xls").write_bytes(Path("old.xls").read_bytes()[:700])
    assert stata.error("import excel old, clear").code == 603


def test_spaces_around_text_are_kept_and_announced(stata):
    workbook([["s"], [" a"], ["a"]])
    assert "ustrtrim()" in stata("import excel f, firstrow")
    assert contents(stata) == {"s": [" a", "a"]}
