from pathlib import Path

import numpy as np
import pytest


def parsed(stata, description, arguments):
    stata(f'sysuse auto\nlocal 0 `"{arguments}"\'\nsyntax {description}')
    return {name: text for name, text in stata.workspace.macros.locals.items() if name != "0"}


@pytest.mark.parametrize(
    ("description", "arguments", "expected"),
    [
        (
            "varlist(numeric) [if] [in] [aw fw]",
            "mp pri if foreign in -2/l [fw=rep78]",
            {"varlist": "mpg price", "if": "if foreign", "in": "in 73/74"}
            | {"weight": "fweight", "exp": "= rep78"},
        ),
        ("[varlist(string)]", "", {"varlist": "make"}),
        ("[varlist(default=none)] [if/]", "if 1", {"if": "1"}),
        ("varlist(fv)", "mp i.rep78##c.turn", {"varlist": "mpg i.rep78##c.turn"}),
        ("newvarname =/exp", "byte n = 1", {"varlist": "n", "typlist": "byte", "exp": "1"}),
        ("anything(name=what) using/", 'a (b) using "c d"', {"what": "a (b)", "using": "c d"}),
        ("anything(everything)", "a = b if c", {"anything": "a = b if c"}),
        ("namelist(max=2)", "a b", {"namelist": "a b"}),
        ("[, noCONStant Detail]", ", nocons d", {"constant": "noconstant", "detail": "detail"}),
        ("[, noCONStant NOLOg]", ", constant nolo", {"nolog": "nolog"}),
        ("[, Reps(integer 50) Level(cilevel)]", ", l(90)", {"reps": "50", "level": "90"}),
        (
            ", at(numlist >0 sort) by(varname)",
            ", at(3 1/2) by(for)",
            {"at": "1 2 3", "by": "foreign"},
        ),
        ("[, a(string) b(str asis)]", ', a("x y") b("z")', {"a": "x y", "b": '"z"'}),
        ("[, TItle(passthru) *]", ", x ti(a) y(1)", {"title": "title(a)", "options": "x y(1)"}),
    ],
)
def test_syntax_fills_locals(stata, description, arguments, expected):
    assert parsed(stata, description, arguments) == expected


@pytest.mark.parametrize(
    ("description", "arguments", "code"),
    [
        ("varlist", "", 100),
        ("varname", "mpg price", 103),
        ("varlist(min=2)", "mpg", 102),
        ("varlist(numeric)", "make", 109),
        ("varlist", "mpg if 1", 101),
        ("varlist", "mpg [aw=1]", 101),
        ("[if]", "mpg", 101),
        ("using", "", 100),
        (", by(varlist)", "", 198),
        ("[, n(integer 1)]", ", n(1.5)", 198),
        ("[, n(numlist >0)]", ", n(0)", 125),
        ("[, Detail]", ", other", 198),
        ("[varlist", "", 197),
        ("[, n(nothing)]", "", 197),
    ],
)
def test_syntax_refuses(stata, description, arguments, code):
    stata(f"sysuse auto\nprogram p\nsyntax {description}\nend")
    assert stata.error(f"p {arguments}").code == code


def test_marksample_follows_by_weights_and_missing_values(stata):
    stata.load(g=[1, 1, 1, 2, 2], x=[1, np.nan, 3, 4, 5], w=[1, 1, 0, 1, 1])
    stata("""program rows, byable(recall, noheader)
        syntax varlist [if] [fw]
        marksample touse
        count if `touse'
    end""")
    assert stata("bysort g: rows x [fw=w]").split() == ["1", "2"]
    assert stata("rows x if x > 3").split() == ["2"]
    assert stata.workspace.data.names == ["g", "x", "w"]


def test_results_appear_when_the_program_ends(stata):
    stata("""program p, rclass
        tempname A
        matrix `A' = (1, 2)
        return scalar a = 1
        numlist "1/3"
        return scalar b = return(a) + 1
        return local c `0'
        return matrix A = `A'
        exit
        return scalar a = 9
    end
    p x "y z" w""")
    assert list(stata.workspace.r.values) == ["A", "c", "b", "a"]
    assert (stata.value("r(a) + r(b)"), stata.value("r(c)")) == (3, 'x "y z" w')
    assert stata.workspace.matrices == {}


def test_only_a_program_of_the_class_stores_results(stata):
    assert stata.error("return scalar a = 1").code == 151
    assert stata.error("program p, rclass\nereturn local a b\nend\np").code == 152
    assert stata.error("program p\nend").code == 110


def test_posted_estimates_give_the_table_of_the_original(stata):
    table = stata("quietly sysuse auto\nregress mpg weight i.foreign, noheader")
    stata("matrix b = e(b)\nmatrix V = e(V)\ngenerate used = foreign")
    stata("ereturn post b V, depname(mpg) dof(71) esample(used)")
    assert stata("ereturn display").strip() == table.strip()
    assert stata("count if e(sample)").strip() == "22"


def test_sortpreserve(stata):
    stata.load(x=[1, 2, 3], y=[9, 7, 8])
    stata("sort x\nprogram p, sortpreserve\nsort y\nend\np")
    assert stata.column("y").tolist() == [9, 7, 8]
    assert (stata.workspace.data.names, stata.workspace.data.sorted_by) == (["x", "y"], ("x",))


def test_postfile(stata):
    stata('postfile h n str1 s using out\npost h (1 + 1) ("ab")\npost h (.) ("")\npostclose h')
    stata("use out")
    assert stata.column("s").tolist() == ["ab", ""]
    assert stata.column("n")[0] == 2


def test_text_files(stata):
    stata('file open f using a.txt, write\nfile write f "a " _tab %4.1f (2) _n "{b}"\nfile close f')
    assert Path("a.txt").read_text() == "a \t 2.0\n{b}"
    stata("file open f using a.txt, read\nfile read f one\nfile read f two")
    assert (stata.workspace.macros.locals["two"], stata.value("r(eof)")) == ("{b}", 0)
    stata("file read f three")
    assert stata.value("r(eof)") == 1


def test_file_write_takes_parentheses_after_a_space_as_a_value(stata):
    stata("scalar per_tab = 4\nfile open f using a.txt, write")
    stata('file write f "a" _n (2) _tab (3) _n(2) ("b")_tab(2) (per_tab)\nfile close f')
    assert Path("a.txt").read_text() == "a\n2\t3\n\nb\t\t4"


def test_characteristics(stata):
    stata("sysuse auto\nchar mpg[a] one\nchar mp[b] two\nchar mpg[c] 3\nchar mpg[a]")
    assert stata("display \"`mpg[b]', `: char mpg[]'\"") == "two, b c\n"


def test_an_unknown_class_of_results_holds_nothing(stata):
    assert stata.workspace.stored_result("mpg", "x") is None


def test_levelsof_says_when_a_level_will_not_find_its_rows(stata):
    stata("sysuse auto\nquietly levelsof gear_ratio")
    assert "float()" in stata.hints
    stata("levelsof headroom\nlevelsof rep78, missing")
    assert not stata.hints


def test_a_program_takes_an_operator_with_a_space(stata):
    stata('sysuse auto\nprogram show\nsyntax varlist(fv)\ndisplay "`varlist\'"\nend')
    assert stata("show mp i. rep78 c. turn#i. foreign").strip() == "mpg i.rep78 c.turn#i.foreign"
