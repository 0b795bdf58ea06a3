import pandas as pd
import pytest
from IPython.utils.capture import capture_output


@pytest.fixture
def shell(ipython):
    ipython.run_line_magic("load_ext", "stcmd")
    return ipython


def test_cells_share_a_session_and_exchange_data(shell, capsys):
    shell.user_ns["cars"] = pd.DataFrame({"x": [1.0, 2.0, 6.0]})
    shell.run_cell("%%stata -d cars -ret found\nglobal g 7\nsummarize x")
    shell.run_cell("%%stata -qui -doutd out\ngenerate y = x * $g")
    shell.run_cell("%stata display $g * 6")
    printed = capsys.readouterr().out
    assert ". summarize x" in printed
    assert printed.endswith("42\n")
    assert shell.user_ns["found"]["mean"] == 3
    assert list(shell.user_ns["out"]["y"]) == [7, 14, 42]


def test_graphs_show_inline(shell):
    shell.display_formatter.active_types = ["text/plain", "image/png"]
    with capture_output() as captured:
        shell.run_cell("%%stata\nsysuse motorcycle\nlpoly accel time")
    assert ["image/png" in output.data for output in captured.outputs] == [True]


def test_an_error_fails_the_cell_without_a_traceback(shell, capsys):
    outcome = shell.run_cell("%%stata\nsumarize")
    printed = capsys.readouterr().out
    assert outcome.error_in_exec.code == 199
    assert "did you mean summarize?" in printed
    assert "Traceback" not in printed
