from base64 import b64decode

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient

from stcmd.ui.cli import main

PATIENCE = 120  # seconds; only a failing test waits this long


@pytest.fixture(autouse=True)
def registered(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    assert main(["--install-kernel"]) == 0


def test_a_notebook_runs(monkeypatch):
    monkeypatch.setenv("QUARTO_FIG_WIDTH", "5")
    cells = [
        "*| echo: false\nsysuse auto\nlocal x mpg",
        "regress price `x'\nscatter price mpg\ndisplay 6 * 7",
        "summarize nonesuch",
        "#| eval: false\nclear",
        "display _N",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, kernel_name="stcmd", timeout=PATIENCE, allow_errors=True).execute()
    _, fitted, (failed,), (refused,), (last,) = (cell.outputs for cell in notebook.cells)
    *tables, graph, after = fitted
    assert "-238.8943" in "".join(table.text for table in tables)
    assert b64decode(graph.data["image/png"]).startswith(b"\x89PNG")
    assert graph.metadata["image/png"]["width"] == 480
    assert (after.text, last.text) == ("42\n", "74\n")
    assert (failed.traceback[0], failed.traceback[-1]) == ("variable nonesuch not found", "r(111);")
    assert "Traceback" not in "".join(failed.traceback)
    assert "*|" in "".join(refused.traceback)


def test_completion_help_inline_values_and_interrupt():
    manager, client = start_new_kernel(startup_timeout=PATIENCE, kernel_name="stcmd")

    def asked(method, *arguments):
        return method(*arguments, reply=True, timeout=PATIENCE)["content"]

    try:
        asked(client.execute, "sysuse auto")
        assert asked(client.complete, "summarize wei")["matches"] == ["weight"]
        assert "xfolds" in asked(client.inspect, "quietly xpologit y d", 18)["data"]["text/plain"]
        assert "substr(" in asked(client.inspect, "display substr(a)", 10)["data"]["text/plain"]
        inline = {"a": "%9.1f _N / 4", "b": "nonesuch"}
        values = asked(client.execute, "", False, False, inline)["user_expressions"]
        assert (values["a"]["data"], values["b"]["ename"]) == ({"text/plain": "18.5"}, "r(111)")
        client.execute('display "started"\nwhile 1 {\n}', stop_on_error=False)
        while "started" not in client.get_iopub_msg(timeout=PATIENCE)["content"].get("text", ""):
            pass
        manager.interrupt_kernel()
        assert client.get_shell_msg(timeout=PATIENCE)["content"]["evalue"] == "--Break--"
        assert asked(client.execute, "assert _N == 74")["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
