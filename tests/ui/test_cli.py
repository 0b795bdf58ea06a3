import json
from pathlib import Path

import pytest

from stcmd.resources import bundled
from stcmd.ui.cli import main

pytestmark = pytest.mark.usefixtures("stata")


@pytest.mark.parametrize(
    ("command", "printed", "hint"),
    [
        ("onewy weight treatment", "command onewy is unrecognized\nr(199);", "oneway"),
        ("oneway wieght treatment", "variable wieght not found\nr(111);", "weight"),
        ("oneway weight treatment, tabulte", "option tabulte not allowed\nr(198);", "tabulate"),
    ],
)
def test_a_misspelling_gets_stata_s_message_and_a_hint(capsys, command, printed, hint):
    assert main(["-u", "apple", "-c", command]) == 1
    out, err = capsys.readouterr()
    assert printed in out
    assert f"did you mean {hint}?" in err


def test_json_holds_only_the_results(capsys):
    assert main(["-u", "apple", "-c", "oneway weight treatment", "--json"]) == 0
    results = json.loads(capsys.readouterr().out)
    assert (results["r"]["N"], results["e"]) == (10, {})
    assert results["r"]["ANOVA"]["values"][1][3] is None


def test_a_do_file_stops_at_an_error_unless_told_not_to(capsys):
    Path("a.do").write_text("display `1'\nnonsense\ndisplay 77\n")
    assert main(["a.do", "41"]) == 1
    out, err = capsys.readouterr()
    assert ". display `1'\n41\n" in out
    assert "77" not in out
    assert "a.do:2" in err
    assert main(["--nostop", "-q", "do", "a", "41"]) == 1
    assert capsys.readouterr().out == "41\ncommand nonsense is unrecognized\nr(199);\n77\n"


def test_batch_mode_writes_a_log(capsys):
    Path("a.do").write_text("display 5\n")
    assert main(["-b", "do", "a.do"]) == 0
    assert capsys.readouterr().out == ""
    assert ". display 5\n5\n" in Path("a.log").read_text()


def test_check_runs_nothing(capsys):
    Path("a.do").write_text("display 6 * 7\nxtreg y x\n")
    assert main(["--check", "a.do"]) == 1
    out = capsys.readouterr().out
    assert "a.do:2: command xtreg is not supported by stcmd" in out
    assert "42" not in out


def test_the_last_graph_is_saved():
    assert main(["-u", "motorcycle", "-c", "lpoly accel time, ci", "--graph", "g.png"]) == 0
    assert Path("g.png").read_bytes().startswith(b"\x89PNG")


def test_a_wrong_call_exits_with_2():
    with pytest.raises(SystemExit) as leaving:
        main(["-b"])
    assert leaving.value.code == 2


@pytest.mark.parametrize("path", sorted(bundled("sample_data").glob("*.do")), ids=lambda p: p.name)
def test_example_do_files_run(path):
    assert main([str(path)]) == 0
