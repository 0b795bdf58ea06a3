from pathlib import Path
from zipfile import ZipFile

import pytest

from stcmd.data.missing import MISSING

NAN = float("nan")


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def column(stata, name):
    return stata.workspace.data[name].read().tolist()


def test_filling_and_extending_panels(stata):
    stata.load(id=[1, 1, 2], t=[1, 5, 3], y=[1, 9, 4])
    stata("xtset id t, delta(2)\ntsfill, full\ntsappend, add(1) panel(1)")
    assert column(stata, "t") == [1, 3, 5, 7, 1, 3, 5]
    stata("by id: ipolate y t, generate(z) epolate\ninsobs 1, before(2)")
    assert column(stata, "z") == [1, MISSING, 5, 9, 13, MISSING, 4, MISSING]


def test_stack_and_xpose(stata):
    stata.load(a=[1, 2], b=[3, 4])
    stata("xpose, clear varname")
    assert column(stata, "v2") == [2, 4]
    stata("xpose, clear\nstack a b, into(c) wide clear")
    assert (column(stata, "c"), column(stata, "b")) == ([1, 2, 3, 4], [MISSING, MISSING, 3, 4])


def test_winsorizing_and_counting(stata):
    stata.load(x=[1, 2, 3, 4, 100, NAN])
    stata("winsor2 x, cuts(30 70)\nwinsor2 x, cuts(30 70) trim\ndistinct x_w")
    assert column(stata, "x_w") == [2, 2, 3, 4, 4, MISSING]
    assert stata.value("r(ndistinct)") == 3
    stata("mdesc x_tr")
    assert stata.value("r(miss)") == 3
    stata("renvars x_*, presub(x_ y)\nrenpfix y z\nmove zw x")
    assert stata.workspace.data.names == ["zw", "x", "ztr"]


def test_a_dictionary_survives_a_round_trip(stata):
    stata("sysuse auto\nkeep make price rep78 foreign\nsave a\noutfile using a, dictionary")
    stata("infile using a, clear\ncf _all using a\nreplace price = 1 in 1")
    assert stata.error("cf _all using a").code == 9


def test_fixed_columns(stata):
    Path("d.raw").write_bytes(b"title\r\n01Ann 1234\r\n7\r\n02Bo  12.5\r\n8\r\n")
    Path("d.dct").write_text(
        'dictionary using d {\n* note\n_first(2) id %2f str4 n %4s "Name"\n'
        "_column(7) double pay %4.2f _newline k\n}\n"
    )
    stata("infile using d")
    assert (column(stata, "pay"), column(stata, "k")) == ([12.34, 12.5], [7, 8])
    stata("infix 2 first 2 lines id 1-2 str n 3-6 k 2:1 using d if id > 1, clear")
    assert (column(stata, "n"), column(stata, "k")) == (["Bo"], [8])


def test_unzipping_stays_in_its_folder(stata):
    with ZipFile("bad.zip", "w") as archive:
        archive.writestr("first.txt", "1")
        archive.writestr("../outside.txt", "2")
    assert stata.error("unzipfile bad").code == 603
    assert not Path("first.txt").exists()
