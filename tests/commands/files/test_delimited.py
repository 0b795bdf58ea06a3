from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stcmd.commands.files.use import load_any
from stcmd.data.missing import MISSING, MISSING_BY_NAME

CLEAN = "id,city,pay\n1,Zürich,10.5\n2,São Paulo,\n3,Oslo,-0.25\n"
EXPECTED = {"id": [1, 2, 3], "city": ["Zürich", "São Paulo", "Oslo"], "pay": [10.5, MISSING, -0.25]}
SEMICOLONS = CLEAN.replace(",", ";")
A = MISSING_BY_NAME[".a"]


def contents(stata):
    return {variable.name: variable.read().tolist() for variable in stata.workspace.data}


@pytest.fixture
def read(stata):
    def import_text(text, options=""):
        Path("f.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return stata(f"import delimited f, clear {options}")

    return import_text


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CLEAN, "(encoding automatically selected: UTF-8)\n(3 vars, 3 obs)\n"),
        (CLEAN.encode("utf-8-sig"), "UTF-8"),
        (CLEAN.encode("utf-16"), "UTF-16"),
        (CLEAN.encode("cp1252"), "windows-1252"),
        (CLEAN.replace("\n", "\r\n"), ""),
        (CLEAN.replace("\n", "\r"), ""),
        (CLEAN.replace("\n", "\r\r\n"), ""),
        (CLEAN.rstrip(), ""),
        (CLEAN + "\x1a", ""),
        (SEMICOLONS, "Note: detected semicolons between values.\n"),
        (CLEAN.replace(",", "\t"), "tabs"),
        (CLEAN.replace(",", "|"), "vertical bars"),
        (SEMICOLONS.replace(".", ","), "semicolons between values; decimal commas"),
        (CLEAN.replace("10.5", '"10,5"').replace("-0.25", '"-0,25"'), "decimal commas"),
        ("sep=;\n" + SEMICOLONS, "semicolons"),
        ("Pay by city\n" + CLEAN, "a title in line 1"),
        ("Pay by city,,\n,,\n" + CLEAN, "a title in line 1"),
        ("Pay, by city\nSource: us\n\n" + CLEAN, "a title in lines 1, 2"),
        ("Pay, by city, in euros\n\n" + CLEAN, "a title in line 1"),
        ("Pay, by city\n" + SEMICOLONS, "a title in line 1"),
        ("\n\n" + CLEAN.replace("\n", "\n\n"), ""),
        (CLEAN + ",,\n,,\n", "2 rows without values left out"),
        (CLEAN + "  \n", ""),
        (CLEAN.replace("\n", ",,\n"), ""),
        (CLEAN.replace("\n", ",\n").replace("pay,", "pay"), ""),
        (CLEAN.replace("\n", ",\n", 1), ""),
        (CLEAN.replace(",", " , "), ""),
        (CLEAN.replace(",Oslo", ', "Oslo" '), ""),
        (CLEAN.replace("10.5", "\u00a010.5").replace("-", "−"), ""),
    ],
)
def test_files_as_people_have_them_read_like_the_clean_one(stata, read, text, said):
    printed = read(text)
    assert contents(stata) == EXPECTED
    assert said in printed
    assert printed.count("Note:") == printed.count("Note: detected") <= 1


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ('a,b\n1,"x, ""y""\nz"\n', "", {"a": [1], "b": ['x, "y"\nz']}),
        ('a,b\n1,5" nail\n2,3" nail\n', "", {"a": [1, 2], "b": ['5" nail', '3" nail']}),
        ("1,2\n3,4\n", "", {"v1": [1, 3], "v2": [2, 4]}),
        (
            "1,,\n3,4,5\n6,7,8\n",
            "",
            {"v1": [1, 3, 6], "v2": [MISSING, 4, 7], "v3": [MISSING, 5, 8]},
        ),
        ("a,1\nb,2\n", "", {"v1": ["a", "b"], "v2": [1, 2]}),
        ("name,town\nAl,Rome\n", "", {"name": ["Al"], "town": ["Rome"]}),
        ("land,2019,2020\nPeru,1,2\n", "", {"land": ["Peru"], "v2": [1], "v3": [2]}),
        (",x\n0,5\n1,6\n", "", {"v1": [0, 1], "x": [5, 6]}),
        ("x\n1,5\n2\n", "", {"x": [1.5, 2]}),
        ("a,b\n", "", {"a": [], "b": []}),
        ("", "", {}),
        ("a,b\n.a,.\n1,2\n", "", {"a": [A, 1], "b": [MISSING, 2]}),
        ("a,b\n1,2\n", "varnames(nonames)", {"v1": ["a", "1"], "v2": ["b", "2"]}),
        ("x,y\na,b\n1,2\n", "varnames(2)", {"a": [1], "b": [2]}),
        ("Ab,c\n1,2\n", "case(preserve)", {"Ab": [1], "c": [2]}),
        ("Ab,c\n1,2\n", "case(upper)", {"AB": [1], "C": [2]}),
        ("a,b\n01,2\n", "stringcols(1)", {"a": ["01"], "b": [2]}),
        ("a,b\n01,2\n", "stringcols(_all)", {"a": ["01"], "b": ["2"]}),
        ("a,b\nx,2\n3,4\n", "numericcols(1)", {"a": [MISSING, 3], "b": [2, 4]}),
        ("a,b\n1,2\n", "stringcols(_all) numericcols(2)", {"a": ["1"], "b": [2]}),
        ("a\n0.1\n", "asdouble", {"a": [0.1]}),
        ("a\n0.1\n", "", {"a": [float(np.float32(0.1))]}),
        ("a\n123456789.25\n", "", {"a": [123456789.25]}),
        ("a\n1\n2\n3\n4\n", "rowrange(3:4)", {"a": [2, 3]}),
        ("a\n1\n2\n3\n4\n", "rowrange(4)", {"a": [3, 4]}),
        ("a,b,c\n1,2,3\n", "colrange(2:2)", {"b": [2]}),
        ('a,b\n"1,234",1\n', "groupseparator(,)", {"a": [1234], "b": [1]}),
        ('a,b\n"1,250",1\n', 'decimalseparator(",")', {"a": [1.25], "b": [1]}),
        ("a;b\n1.234;1,5\n", "groupseparator(.)", {"a": [1234], "b": [1.5]}),
        ("a;b\n1.234,5;1,250\n", "", {"a": [1234.5], "b": ["1,250"]}),
        ('a,b\n"12,500","1,2"\n950,3\n', "", {"a": ["12,500", "950"], "b": ["1,2", "3"]}),
        ('a,b\n"2,10",1\n"2,1",2\n', "", {"a": ["2,10", "2,1"], "b": [1, 2]}),
        ("a;b\n2,10;1,5\n2,1;2\n", "", {"a": ["2,10", "2,1"], "b": [1.5, 2]}),
        ('a,b\n"1,5",1\n', "numericcols(1)", {"a": [1.5], "b": [1]}),
        ("id,s\n" + "p,1;2;4\n" * 9, "", {"id": ["p"] * 9, "s": ["1;2;4"] * 9}),
        ("PAR1,par2\n1,2\n", "", {"par1": [1], "par2": [2]}),
        ("s,x\n\nAl,none\nBo,1\nCy,2\n", "", {"s": ["Al", "Bo", "Cy"], "x": ["none", "1", "2"]}),
        ("sep=;\na;b\n1;2\n", "varnames(1)", {"a": [1], "b": [2]}),
        (b"\xef\xbb\xbfa,b\n1,\xe9\n", "encoding(latin1)", {"a": [1], "b": ["é"]}),
        ('a,b\r\n1,"x\ry"\r\n', "", {"a": [1], "b": ["x\ry"]}),
        ("a;b\n1\u00a0234;1 000\n", 'groupseparator(" ")', {"a": [1234], "b": [1000]}),
        ("a:b\n1:2\n", 'delimiters(":")', {"a": [1], "b": [2]}),
        ("a,b\tc\n1,2\t3\n", r'delimiters("\t,")', {"a": [1], "b": [2], "c": [3]}),
        ("a::b\n1::x:y\n", 'delimiters("::", asstring)', {"a": [1], "b": ["x:y"]}),
        ("  a   b\n 10   2\n", 'delimiters(" ", collapse)', {"a": [10], "b": [2]}),
        ("1,2\n,\n\n", "varnames(nonames)", {"v1": [1, MISSING], "v2": [2, MISSING]}),
        ("a,b\n1,2\n,\n", "emptylines(include)", {"a": [1, MISSING], "b": [2, MISSING]}),
        ('a,b,c\n1,"x,y"\n', "bindquotes(nobind)", {"a": [1], "b": ["x"], "c": ["y"]}),
        ('a,b\n1,"x"\n', "stripquotes(no)", {"a": [1], "b": ['"x"']}),
        ('a,b\n1,x"y\n', "stripquotes(yes)", {"a": [1], "b": ["xy"]}),
        ("a,b\n1,Łódź\n".encode("cp1250"), "encoding(cp1250)", {"a": [1], "b": ["Łódź"]}),
    ],
)
def test_layouts_and_options(stata, read, text, options, expected):
    read(text, options)
    assert contents(stata) == expected


def test_headings_become_valid_names_and_stay_as_labels(stata, read):
    read("First Name,Größe (cm),2nd try,x,x,if,v5\n1,2,3,4,5,6,7\n")
    assert [(v.name, v.label) for v in stata.workspace.data] == [
        ("firstname", "First Name"),
        ("größecm", "Größe (cm)"),
        ("ndtry", "2nd try"),
        ("x", ""),
        ("v5_", "x"),
        ("v6", "if"),
        ("v5", ""),
    ]


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        ("a,b\n1,1\nNA,2\n", ["1", "NA"], '"NA" in observation 2; option numericcols(1)'),
        ("a,b\n1,1\ninf,2\n", ["1", "inf"], '"inf" in observation 2'),
        ("a,b\n1,1\n1e999,2\n", ["1", "1e999"], '"1e999" in observation 2'),
        ('a,b\n"1,234",1\n5,2\n', ["1,234", "5"], "groupseparator(,) or decimalseparator(,)"),
        ('a,b\n"1,234.5",1\n', ["1,234.5"], "groupseparator(,)"),
        ('a,b\n"1,2",0.5\n', ["1,2"], "decimalseparator(,)"),
        ("a;b\n1.234;1,5\n", ["1.234"], "groupseparator(.) or decimalseparator(.)"),
        ("a;b\n1.250;1\n", [1.25], "read with a decimal point"),
        ("a\n12345678901234567891\n1\n", ["12345678901234567891", "1"], "all its digits"),
        ('a\tb\n1\t"\n2\tx\n3\t"\n4\ty\n', [1, 4], "quotes join lines 2 to 4"),
        ("a;b\n1.234.567;1\n", ["1.234.567"], "groupseparator(.)"),
        ("a,b\nZoe\u0308,1\n", ["Zoe\u0308"], "an accent as a character of its own"),
        ("a\n00501\n", [501], "stringcols(1)"),
        ("a\n02134\n", [2134], "stringcols(1)"),
        ("a,b\n1,2\n3\n5,6\n", [1, 3, 5], "line 3 has 1 value, not 2"),
        ('a,b\n1,"x\ny"\n3,4,5\n', [1, 3], "line 4 has 3 values"),
        ('a,b\n1,"open\n2,x\n3,"again\n', [1, 2, 3], "a quote in lines 2, 4 is not closed"),
    ],
)
def test_what_needs_a_look_is_named(stata, read, text, expected, said):
    assert said in read(text)
    assert contents(stata)["a"] == expected


def test_a_long_row_keeps_its_extra_values_and_is_reported_even_under_quietly(stata):
    Path("f.csv").write_text("a,b\n1,2\n3,4,5\n")
    assert stata("quietly import delimited f") == ""
    assert "line 3" in stata.hints
    assert contents(stata)["v3"] == [MISSING, 5]


def test_dates_with_points_are_not_taken_for_spoilt_numbers(read):
    assert "is a string" not in read("born,x\n01.02.1980,1\n24.12.1991,2\n")


def test_a_fifteen_digit_identifier_is_a_number_with_all_its_digits(stata, read):
    read("id\n123456789012345\n")
    assert "123456789012345" in stata("list")


def test_a_command_that_needs_a_number_names_the_value(stata, read):
    read("a,b\n1,1\nNA,2\n")
    assert '"NA"' in stata.error("oneway a b").hint


def test_the_use_flag_reads_missing_words_and_full_precision(stata):
    Path("f.csv").write_text(
        'x,s,n\n0.1,NA,"1,234.5"\nNA,ZA,1\n#N/A,DE,2\nNULL,,3\nNaN,,4\nN/A,,5\n'
    )
    load_any(stata.workspace, "f.csv")
    assert contents(stata)["x"] == [0.1] + [MISSING] * 5
    assert contents(stata)["s"][0] == "NA"
    assert contents(stata)["n"][0] == 1234.5


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        ("a\n1\0\n2\n", "", 610),
        ("a\n1\n", "varnames(9)", 198),
        ("a\n1\n", "rowrange(5:2)", 198),
        ("a\n1\n", "colrange(4)", 198),
        ("a\n1\n", "stringcols(1) numericcols(1)", 198),
        ("a\n1\n", "decimalseparator(,) groupseparator(,)", 198),
        ("a\n1\n", 'delimiters("")', 198),
        ('a,b\n"1,234",1\n', "numericcols(1)", 198),
        ("a\n1\n", "asfloat asdouble", 184),
        ('a,b\n1,"x\ny\nz"\n', "maxquotedrows(2)", 5101),
        ("a" + "," * 200_000 + "b\n", "varnames(1)", 900),
    ],
    ids=lambda value: str(value)[:20].replace("\0", ""),
)
def test_refusals(stata, text, options, code):
    Path("f.csv").write_text(text)
    assert stata.error(f"import delimited f, {options}").code == code


def test_names_before_using_and_insheet(stata):
    Path("f.raw").write_text("1\t0.1\n")
    stata("import delimited x y using f.raw")
    assert list(contents(stata)) == ["x", "y"]
    assert stata.error("insheet using f").code == 18
    assert stata("insheet a b using f, tab double clear") == "(2 vars, 1 obs)\n"
    assert contents(stata) == {"a": [1], "b": [0.1]}


@pytest.mark.parametrize(
    ("command", "written"),
    [
        ("export delimited f.t", 's,x,g,d\n"a,b",-.5,yes,02jan1960\nc,.a,0,\n'),
        ("export delimited x g using f.t in 1, nolabel novarnames", "-.5,1\n"),
        ("export delimited s x using f.t, datafmt delimiter(tab)", "s\tx\na,b\t-0.50\nc\t.a\n"),
        ('export delimited s g using f.t if s == "c", quote', 's,g\n"c",0\n'),
        ("outsheet s g using f.t", 's\tg\n"a,b"\t"yes"\n"c"\t0\n'),
        ("outsheet s g using f.t, comma nonames noquote", '"a,b",yes\nc,0\n'),
    ],
)
def test_export(stata, command, written):
    stata.load(s=["a,b", "c"], x=[-0.5, A], g=[1, 0], d=[1, np.nan])
    stata('format x %5.2f\nformat d %td\nlabel define g 1 "yes"\nlabel values g g')
    stata(command)
    assert Path("f.t").read_text() == written


def test_risky_guesses_are_reported_even_under_quietly(stata):
    Path("f.csv").write_text("Sales report\nid;price\n1;2,5\n")
    assert stata("quietly import delimited f") == ""
    assert stata.hints == "note: detected a title in line 1; decimal commas\n"


@pytest.mark.parametrize("text", ["a", "0.5", "x,0.5,2.0,"])
def test_numbers_lose_their_idle_zeros_and_text_keeps_its_own(stata, text):
    stata.load(x=[0.5, -0.05, 10.0, -0.0, 100.05, 1e-7], s=[text] * 6)
    stata("export delimited f")
    written = pd.read_csv("f.csv", dtype=str)
    assert written["x"].tolist() == [".5", "-.05", "10", "0", "100.05", "1e-7"]
    assert set(written["s"]) == {text}


def test_a_row_of_missing_values_survives_a_round_trip(stata):
    stata.load(x=[1, np.nan, 2])
    stata("export delimited f\nimport delimited f")
    assert contents(stata) == {"x": [1, MISSING, 2]}


def test_a_file_of_many_blocks_agrees_with_pandas(stata):
    random = np.random.default_rng(1)
    stata.load(x=random.normal(size=250_000), s=random.choice(["a\nb", "c"], 250_000))
    before = contents(stata)
    stata("export delimited f\nimport delimited f, asdouble")
    assert contents(stata) == before
    assert pd.read_csv("f.csv", converters={"x": float}).to_dict("list") == before


@pytest.mark.parametrize("length", range(1, 30, 4))
def test_the_result_does_not_depend_on_where_a_file_is_split(stata, read, monkeypatch, length):
    text = 'a,b\n1,x\n2,"two\n3,lines\n4,"\n\n5,y\n,\n6\n7,z,extra\n8,"open\n9,w'
    whole = read(text), contents(stata)
    assert "line 9 has 1 value, not 2 (also uneven: line 10)" in whole[0]
    monkeypatch.setattr("stcmd.data.files.delimited_body.PIECE_LENGTH", length)
    assert (read(text), contents(stata)) == whole


def test_columns_with_na_share_one_note_whose_cure_works(stata):
    Path("na.csv").write_text("a,b,c,d,e\n1,x,1,1,1\nNA,y,n/a,NA,NA\n")
    printed = stata("import delimited na")
    assert printed.count("Note:") == 1
    assert "a, c, d, e are strings" in printed
    assert "numericcols(1 3/5)" in printed
    stata("import delimited na, clear numericcols(1 3/5)")
    assert stata.value("missing(d[2]) & e[1] == 1")


def test_use_of_a_text_file_names_the_command_that_reads_it(stata):
    Path("pay.csv").write_text(CLEAN, encoding="utf-8")
    assert "import delimited" in stata.error("use pay.csv").hint
