from pathlib import Path

import numpy as np
import pytest

from stcmd.ui.cli import main

OLS = """*! version 1.0
program myols, eclass sortpreserve byable(recall)
    version 14
    syntax varlist(fv ts) [if]
    marksample touse
    gettoken y xs : varlist
    fvexpand `xs' if `touse'
    local names `r(varlist)'
    fvrevar `xs' if `touse'
    sort `y'
    Fit `y' `r(varlist)' if `touse'
    tempname b V
    matrix `b' = e(b)
    matrix `V' = e(V)
    matrix colnames `b' = `names' _cons
    matrix colnames `V' = `names' _cons
    matrix rownames `V' = `names' _cons
    ereturn post `b' `V', esample(`touse') depname(`y')
    ereturn display
    c_local fitted yes
end

program Fit
    quietly regress `0'
end
"""


@pytest.fixture(autouse=True)
def personal_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("STCMD_PERSONAL", str(tmp_path / "personal"))


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def saying(name, word):
    return f'program {name}\n    display "{word}"\nend\n'


def test_an_estimator_in_an_ado_file_gives_the_built_in_numbers(stata):
    write("myols.ado", OLS)
    stata("sysuse auto\nregress price i.rep78##c.mpg if rep78 > 2")
    expected, order = stata.matrix("e(b)"), stata.column("make").tolist()
    stata("myols price i.rep78##c.mpg if rep78 > 2")
    assert stata.matrix("e(b)") == pytest.approx(expected)
    assert stata.column("make").tolist() == order
    assert len(stata.workspace.data.names) == 12
    assert stata('display "`fitted\'"') == "yes\n"
    assert stata.error("Fit price").code == 199


def test_the_search_follows_the_adopath(stata):
    write("personal/h/hello.ado", saying("hello", "personal"))
    write("tools/hello.ado", saying("hello", "tools"))
    assert stata("hello") == "personal\n"
    assert stata("quietly adopath ++ tools\nhello") == "personal\n"
    assert stata("discard\nhello") == "tools\n"
    assert stata("which hello") == "tools/hello.ado\n"
    assert stata("quietly adopath - tools\nprogram drop _all\nhello") == "personal\n"


def test_a_built_in_wins_over_a_file_and_a_file_over_a_refusal(stata):
    write("count.ado", saying("count", "file"))
    write("stcox.ado", saying("stcox", "file"))
    assert stata("count").strip() == "0"
    assert stata("stcox") == "file\n"


def test_a_file_that_defines_another_program_or_needs_mata_is_an_error(stata):
    write("wrong.ado", saying("other", "x"))
    write("heavy.ado", saying("heavy", "x") + "mata:\nreal f() return(1)\nend\n")
    assert stata.error("wrong").message == "command wrong not defined by wrong.ado"
    error = stata.error("heavy")
    assert (error.code, error.location) == (199, "heavy.ado:4")
    assert not stata("program dir")


def test_housekeeping_goes_on(stata):
    shown = stata(
        "ssc install reghdfe, replace\nssc install nonesuch\nnet install x, from(https://x.invalid)\n"
        "which reghdfe\nmata: mata clear\nmata\nmata set matastrict on\nend\nsysdir\nclear _all\n"
        "ftools, compile\nreghdfe, compile\n"
        'doedit a.do\nview b.log\nbrowse if 1\nedit\ndisplay "done"'
    )
    assert "reghdfe is built into stcmd" in shown
    assert "nonesuch is not built into stcmd" in shown
    assert shown.endswith("done\n")
    assert stata.error("which nonesuch").code == 111
    assert stata.error("mata: x = 1").code == 199


def test_operators_become_names_and_variables(stata):
    stata.load(t=[1, 2, 3], g=[1, 2, 2], x=[5, 6, 7])
    assert stata('quietly tsset t\ntsunab l : L(1/2).x\ndisplay "`l\'"') == "L.x L2.x\n"
    assert stata("fvexpand i.g##c.x\ndisplay r(varlist)") == "1b.g 2.g x 1b.g#co.x 2.g#c.x\n"
    stata("fvrevar 2.g#c.x L.x, stub(v)")
    np.testing.assert_equal([stata.column("v1"), stata.column("v2")], [[0, 6, 7], [np.nan, 5, 6]])


def test_dots_and_a_request_without_a_keyboard(stata):
    assert stata("_dots 49 0\n_dots 50 1") == ".x    50\n"
    assert stata('global a 1\ndisplay "go?" _request(a)\ndisplay "[$a]"') == "go?\n[]\n"


def test_check_follows_ado_files_and_sums_up_a_folder(stata, capsys):
    write("study/good.do", "mine\nmata\nmata clear\nend\n")
    write("study/mine.ado", saying("mine", "x"))
    write("study/deep/bad.do", "quietly stcox x\nstcox y\nother\n")
    write("study/deep/other.ado", "program other\n    streg x\nend\n")
    write("study/worse.do", "stcox x\n")
    assert main(["--check", "study"]) == 1
    shown = capsys.readouterr().out
    assert "other.ado:2: command streg is not supported" in shown
    assert shown.endswith(
        "1 of 3 files pass (33%)\nCommands that stop the most files:\n"
        "     2  stcox\n     1  streg\n"
    )
