"""What is read as the file has it gets a note, whose cure gives the values that were meant."""

import re
from pathlib import Path
from unicodedata import normalize

import openpyxl
import pytest

TABLE = [["name", "pay", "hours"], ["Ann", 10, 1], ["Bo", 20.5, 2], ["Cy", 30, 4]]


@pytest.fixture(params=["csv", "xlsx"])
def read(stata, request):
    def import_rows(rows):
        if request.param == "csv":
            Path("f.csv").write_bytes("\n".join("\t".join(map(str, r)) for r in rows).encode())
            stata("quietly import delimited f, clear")
        else:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append([None if cell == "" else cell for cell in row])
            book.save("f.xlsx")
            stata("quietly import excel f, firstrow clear")
        return stata.hints

    return import_rows


def follow(stata, note):
    stata("\n".join(re.findall("`(.*?)`", note)))


def test_a_plain_table_gets_no_remark(read):
    assert not read(TABLE)


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ([], [["Total", 60.5, 7]]),
        ([], [["All", 60.5, 7]]),
        ([], [["Source: us", "", ""]]),
        ([["", "EUR", "h"]], []),
        ([["", "EUR", "h"]], [["TOTAL", 60.5, ""], ["Source: us", "", ""], ["* net", "", ""]]),
    ],
)
def test_rows_that_are_no_observations(stata, read, above, below):
    follow(stata, read([TABLE[0], *above, *TABLE[1:], *below]))
    assert stata.column("pay").tolist() == [10, 20.5, 30]
    assert stata.column("hours").tolist() == [1, 2, 4]


def test_a_category_called_total_is_data(read):
    assert not read([*TABLE, ["Total", 1, 1], ["Di", 1, 1], ["Total", 1, 1]])


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("(3.5)", -3.5),
        ("($1,200)", -1200),
        ("3.5-", -3.5),
        ("\uff11\uff12\uff0e\uff15", 12.5),
        ("\u22123 %", -3),
        ("1.200,5 €", 1200.5),
    ],
)
@pytest.mark.parametrize("plain_rows", [0, 3])
def test_other_spellings_of_numbers(stata, read, text, number, plain_rows):
    follow(stata, read([["id", "x"], *[[1, 7]] * plain_rows, [2, text]]))
    assert stata.column("x").tolist() == [7] * plain_rows + [number]


@pytest.mark.parametrize(
    "text",
    [
        "31/01/2024",
        "1/31/2024",
        "31.1.2024",
        "2024/01/31",
        "31-Jan-24",
        "Jan 31, 2024",
        "31jan2024",
        "1/31/24 10:30",
    ],
)
def test_dates_as_text(stata, read, text):
    note = read([["id", "seen"], [1, text], [2, "NA"]])
    assert stata.value(re.search(r"date\(.*?\)", note)[0]) == stata.value("td(31jan2024)")


def test_an_ambiguous_date_is_left_to_the_user(read):
    assert re.search('"DMY".* day comes first.*"MDY"', read([["id", "seen"], [1, "01/02/2024"]]))


def test_day_counts_are_told_from_incomes_by_their_name(stata, read):
    assert not read([["id", "income"], [1, 45322]])
    note = read([["id", "start_date"], [1, 45322]])
    assert stata.value(re.search(r"start_date - \d+", note)[0]) == stata.value("td(31jan2024)")


@pytest.mark.parametrize("text", ["São\u00a0Paulo", "São \u200bPaulo", "Sa\u0303o Paulo"])
def test_unseen_characters_in_any_row(stata, read, text):
    note = read([["id", "s"], *[[1, "Oslo"]] * 2100, [2, text]])
    cure = re.search(r"; (u\w+\(.*\))", note)[1]
    stata(f'count if {cure} == "São Paulo"')
    assert stata.value("r(N)") == 1


@pytest.mark.parametrize(("text", "said"), [("a\u00a0b", "no-break"), ("e\u0301", "accent")])
def test_unseen_characters_in_a_do_file(stata, text, said):
    assert stata(f'display "{text}"') == text + "\n"
    assert said in stata.hints


def test_data_behind_a_sheet_of_notes(stata):
    book = openpyxl.Workbook()
    book.active.append(["Author", "us"])
    book.create_sheet("Data").append(["a", 1])
    book.save("f.xlsx")
    stata("quietly import excel f")
    assert 'sheet("Data")' in stata.hints


@pytest.mark.parametrize(
    "text",
    [
        "Zoë  12\nBo   34\n",
        "Zoë  12\n  \nBo   34\n\n\n",
        "Zoë  12\r\r\nBo   34\r\r\n",
        normalize("NFD", "Zoë  12\nBo   34\n"),
        "Zoë 12\nBo   34\n",  # padded to bytes
    ],
)
def test_what_a_fixed_column_is(stata, text):
    Path("f.raw").write_bytes(text.encode())
    stata("infix str s 1-5 x 6-7 using f")
    assert (stata.column("s").tolist(), stata.column("x").tolist()) == (["Zoë", "Bo"], [12, 34])


def test_fixed_columns_that_cannot_be_settled(stata):
    Path("f.raw").write_bytes("Zoë 12\n\nBo   3456\n".encode())
    stata("quietly infix str s 1-5 x 6-9 using f")
    assert "Stata counts bytes" in stata.hints
    assert "blank line 2 left out" in stata.hints
    stata("infix str line 1-80 using f, clear")
    assert stata.value("_N") == 3


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("1 2\n3\n4 5\n6 7 8\n", "line 2 has 1 value, not 2"),
        ("1 2,5\n3 4,5\n", "commas separate values"),
        ("16777217 1\n", "`double a` keeps every digit"),
        ("1\n2\n3 4 5 6\n", None),
    ],
)
def test_free_values_that_go_astray(stata, text, said):
    Path("f.raw").write_text(text)
    stata("quietly infile a b using f")
    assert said in stata.hints if said else not stata.hints
