import json
import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from stcmd.language.interpreter import Interpreter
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


def test_a_log_with_the_name_of_the_batch_log_is_that_log():
    Path("a.do").write_text("display 4\nlog using a, text\ndisplay 5\nlog close\ndisplay 6\n")
    assert main(["-b", "do", "a.do"]) == 0
    assert [line for line in Path("a.log").read_text().split("\n") if line.isdigit()] == list("456")


def test_check_runs_nothing(capsys):
    Path("a.do").write_text("display 6 * 7\nstcox y x\n")
    assert main(["--check", "a.do"]) == 1
    out = capsys.readouterr().out
    assert "a.do:2: command stcox is not supported by stcmd" in out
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


def test_a_bug_is_called_one_and_shows_no_traceback(stata, capsys, monkeypatch):
    monkeypatch.setattr("stcmd.commands.session.help.subjects", None)
    assert main(["-c", "capture help contents"]) == 1
    out, err = capsys.readouterr()
    assert "this is a bug in stcmd" in out
    assert "TypeError at commands/session/help.py" in err
    assert "Traceback" not in out + err
    with pytest.raises(TypeError):
        stata("help contents")


def test_ctrl_c_exits_with_130(capsys, monkeypatch):
    # The handler itself, since a job in the background ignores the signal.
    interrupt = partial(signal.default_int_handler, signal.SIGINT, None)
    monkeypatch.setattr("stcmd.commands.session.help.subjects", interrupt)
    assert main(["-c", "help contents"]) == 130
    assert capsys.readouterr().out == "--Break--\nr(1);\n"


def test_a_closed_pipe_ends_quietly():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-m", "stcmd", "-q"], **pipes) as child:
        child.stdin.write("while 1 {\r\ndisplay 1\r\n}".encode("utf-16"))
        child.stdin.close()
        assert child.stdout.readline() == f"1{os.linesep}".encode()
        child.stdout.close()
        assert (child.stderr.read(), child.wait(60)) == (b"", 0)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--version"], {"numpy", "lark"}),
        (
            ["-u", "apple", "-c", "oneway weight treatment"],
            {"rich", "prompt_toolkit", "pandas", "numba", "matplotlib", "scipy.stats"},
        ),
    ],
)
def test_a_small_run_imports_no_heavy_library(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "stcmd", *arguments]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split()[-1] for line in report.splitlines()}
    assert "stcmd.ui.cli" in imported
    assert not imported & unwanted


def test_cluster_is_set_before_anything_runs(monkeypatch):
    ran = []
    monkeypatch.setattr(Interpreter, "execute", lambda self, text, *rest: ran.append(text))
    assert main(["--cluster", "ADDRESS", "-c", "count"]) == 0
    assert ran == ["set cluster ADDRESS", "count"]


@pytest.mark.parametrize("stream", ["stdin", "stdout"])
def test_a_closed_standard_stream_does_no_harm(monkeypatch, stream):
    monkeypatch.setattr(sys, stream, None)
    assert main(["-c", "display 1"] if stream == "stdout" else []) == 0
    getattr(sys, stream).close()
