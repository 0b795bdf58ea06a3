import os
from pathlib import Path

import pandas as pd
import pytest

from stcmd.commands.files.use import load_any


def test_save_and_use(stata):
    printed = stata("sysuse auto\nsort mpg\nsave cars, replace")
    assert printed.splitlines()[1:] == ["(file cars.dta not found)", "file cars.dta saved"]
    before = stata("describe\nlist")
    assert stata("clear\nuse cars") == "(1978 Automobile Data)\n"
    assert stata("describe\nlist") == before
    assert stata("save, replace") == "file cars.dta saved\n"


def test_use_takes_part_of_a_file(stata):
    stata("sysuse auto\nsave cars\nuse mpg make if for == 1 in 50/55 using cars")
    assert stata.workspace.data.names == ["make", "mpg"]
    assert stata.column("mpg").tolist() == [17, 23, 25]
    assert stata.error("use nothing using cars").code == 111
    assert stata.workspace.data.nobs == 3


def test_nolabel(stata):
    stata("sysuse auto\nsave bare, nolabel")
    assert stata.workspace.data.value_labels
    stata("use bare")
    assert not stata.workspace.data.value_labels
    stata("sysuse auto, nolabel")
    assert not stata.workspace.data.value_labels


@pytest.mark.parametrize(("option", "start"), [("", b"<release>117"), (", version(12)", b"s\2\1")])
def test_saveold(stata, option, start):
    stata(f"sysuse auto\nsaveold old{option}")
    assert start in Path("old.dta").read_bytes()[:40]
    assert pd.read_stata("old.dta")["foreign"].value_counts()["Foreign"] == 22


@pytest.mark.parametrize(
    "command",
    ["use f", "sysuse auto", "webuse f", "import delim f", "import excel f", "import parquet f"],
)
def test_changed_data_are_not_dropped_without_clear(stata, command):
    stata("webuse set http://127.0.0.1:0\nset obs 1\ngenerate x = 1")
    assert stata.error(command).code == 4
    assert stata.workspace.data.names == ["x"]


WRITERS = [
    "save f.x",
    "saveold f.x",
    "export delimited f.x",
    "export excel f.x",
    "export parquet f.x",
    "outsheet using f.x",
]


@pytest.mark.parametrize("command", WRITERS)
def test_nothing_is_overwritten_without_replace(stata, command):
    Path("f.x").write_text("precious")
    assert stata.error(f"sysuse auto\n{command}").code == 602
    assert Path("f.x").read_text() == "precious"
    stata(f"{command}, replace")
    assert Path("f.x").stat().st_size > 1000


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("command", WRITERS)
def test_a_full_disk_leaves_the_old_file_whole(stata, command, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("f.x").write_text("precious")
    monkeypatch.setattr(os, "fsync", full)
    assert stata.error(f"sysuse auto\n{command}, replace").code == 693
    assert os.listdir() == ["f.x"]
    assert Path("f.x").read_text() == "precious"


@pytest.mark.skipif(os.name == "nt", reason="needs the links and permission bits of Unix")
def test_a_link_is_followed_and_permissions_stay(stata):
    Path("real.dta").touch(0o640)
    Path("link.dta").symlink_to("real.dta")
    stata("sysuse auto\nsave link, replace")
    assert Path("link.dta").is_symlink()
    assert Path("real.dta").stat().st_size > 0
    assert Path("real.dta").stat().st_mode & 0o777 == 0o640


def test_paths_may_have_backslashes_and_spaces(stata):
    Path("my data").mkdir()
    stata('sysuse auto\nsave "my data\\cars"\nuse "my data\\cars"')
    assert Path("my data/cars.dta").is_file()


@pytest.mark.parametrize(
    ("commands", "code"),
    [
        ("save nothing", 111),
        ("set obs 1\ngenerate x = 1\nsave, replace", 198),
        ("sysuse auto\nsave, replace", 608),
        ("sysuse auto\nsave no/folder", 603),
        ("sysuse auto\nsave ., replace", 603),
        ("sysuse auto\nsave http://127.0.0.1/x", 633),
        ("use", 198),
        ("use absent", 601),
        ("sysuse atuo", 601),
    ],
)
def test_refusals(stata, commands, code):
    assert stata.error(commands).code == code


def test_a_file_of_another_kind_is_named(stata):
    stata("sysuse auto\nexport excel cars\nexport parquet cars\nsave cars")
    assert "import excel" in stata.error("use cars.xlsx").hint
    assert "import parquet" in stata.error("import delimited cars.parquet").hint
    assert "`use`" in stata.error("import excel cars.dta").hint


def test_a_near_name_is_suggested(stata):
    Path("survey.dta").touch()
    Path("wages.csv").touch()
    assert stata.error("use survy").hint == "did you mean survey?"
    assert stata.error("use wages").hint == "did you mean wages.csv?"
    assert stata.error("use x").hint is None


def test_sysuse_dir(stata):
    assert "auto.dta" in stata("sysuse dir").split()


@pytest.mark.parametrize(
    "name", ["auto", "c", "c.dta", "c.csv", "c.tsv", "c.xlsx", "c.parquet", "C.CSV"]
)
def test_the_use_flag_reads_every_kind(stata, name):
    stata(
        "sysuse auto\nsave c\nexport delimited c\nexport delimited C.CSV, replace\n"
        "export delimited c.tsv, delimiter(tab)\nexport excel c, firstrow(variables)\n"
        "export parquet c\nclear"
    )
    load_any(stata.workspace, name)
    assert stata.column("price").sum() == 456_229
    assert not stata.workspace.data.changed


@pytest.mark.parametrize(
    ("kind", "old", "new", "start"),
    [
        ("strL", b"\x82\7\0\0\0abcdef\0", b"\x81\7\0\0\0aPNG\0\xff\xd8", "aPNG"),
        ("str6", b"abcdef", b"Z\xc3\xbcri\xc3", "Züri"),
    ],
)
def test_bytes_that_are_no_text_are_saved_as_they_were_read(stata, kind, old, new, start):
    stata(f'set obs 2\ngenerate {kind} s = "abcdef" in 1\nsave f')
    Path("f.dta").write_bytes(Path("f.dta").read_bytes().replace(old, new))
    stata("use f\nsort s\nsave g")
    assert stata.column("s")[1].startswith(start)
    assert new in Path("g.dta").read_bytes()


def test_format_120_is_read_unless_it_has_aliases(stata):
    stata("set obs 1\ngenerate byte x = 7\nsave f")
    raw = Path("f.dta").read_bytes().replace(b">118<", b">120<")
    Path("f.dta").write_bytes(raw)
    stata("use f\nassert x == 7")
    Path("f.dta").write_bytes(raw.replace(b"types>\xfa\xff", b"types>\xf5\xff"))
    assert "frunalias" in stata.error("use f").hint


def test_a_characteristic_beyond_the_limit_of_the_format_is_announced(stata):
    stata("sysuse auto")
    stata.workspace.data.characteristics["mpg"] = {"long": "x" * 80_000}
    stata("quietly save f")
    assert "mpg[long] exceeds" in stata.hints
