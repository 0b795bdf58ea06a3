from pathlib import Path

import pytest


def test_a_log_holds_commands_and_output_while_it_is_on(stata):
    stata("log using a, text\ndisplay 11 * 2\nlog off\ndisplay 33\nlog on")
    stata("quietly display 4 * 11\nlog close")
    text = Path("a.log").read_text()
    assert "\n. display 11 * 2\n22\n" in text
    assert "  log type:  text\n opened on:  " in text
    assert "\n33\n" not in text
    assert "\n44\n" not in text
    assert stata.error("log using a.log").code == 602
    assert stata.error("log close").code == 606
    stata("log using a.log, append\nclear all\nlog close")
    assert Path("a.log").read_text().startswith(text)


def test_folders_and_files(stata):
    Path("a.txt").write_text("text")
    stata('mkdir "my dir"\ncopy a.txt "my dir\\b.txt"\nerase a.txt\ncd "my dir"')
    assert stata("type b.txt") == "text\n"
    assert stata.value("c(pwd)").endswith("my dir")
    assert stata.error("copy b.txt b.txt").code == 602
    assert stata.error("erase a.txt").code == 601
    assert stata.error("cd nowhere").code == 170
    assert stata.error('cd ..\nrmdir "my dir"').code == 693


def test_shell_output_joins_the_transcript(stata):
    assert stata("!echo one\nquietly shell echo two") == "one\n"


def test_clear_all_keeps_only_macros_and_settings(stata):
    stata("sysuse auto\nscalar s = 1\nprogram p\nend\ntimer on 1\ntimer off 1\nglobal g 5")
    stata("regress mpg weight\nestimates store m\nset level 90\nclear all")
    assert stata("timer list\ndisplay _N, $g, c(level), e(N)") == "0 5 90 .\n"
    assert [stata.error(line).code for line in ("p", "di s", "estimates restore m")] == [
        199,
        111,
        111,
    ]


def test_an_old_version_gets_one_note(stata):
    stata("version 14")
    assert stata.hints == ""
    assert stata("version 12: display c(version)\nversion 13\ndisplay c(version)") == "12\n13\n"
    assert stata.hints.count("random numbers differ") == 1


@pytest.mark.parametrize("line", ["more off, perm", "matsize 800", "mem 500m", "maxvar 32000"])
def test_settings_without_meaning_are_accepted(stata, line):
    assert stata(f"set {line}") == ""


@pytest.mark.parametrize("line", ["set dp comma", "set rng kiss32", "svyset id"])
def test_what_is_out_of_scope_is_refused_by_name(stata, line):
    error = stata.error(line)
    assert error.code == 199
    assert "not supported by stcmd" in error.message


def test_settings_that_take_effect(stata):
    stata("sysuse auto\nset type double\ngenerate third = 1/3\nset varabbrev off")
    assert stata.workspace.data["third"].storage == "double"
    assert stata.error("display thi").code == 111


def test_copy_downloads_an_address(stata, monkeypatch):
    monkeypatch.setattr(
        "stcmd.data.files.download.download", lambda address, target: target.write_text(address)
    )
    stata("copy http://127.0.0.1/a.csv .")
    assert Path("a.csv").read_text() == "http://127.0.0.1/a.csv"
