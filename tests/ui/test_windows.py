"""What Windows does differently. `.ci/windows` runs these under Wine."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from stcmd.ui.cli import main

STCMD = [sys.executable, "-m", "stcmd", "-q"]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks a file that is open")
def test_a_file_open_in_another_program_stays_whole(stata):
    stata("sysuse auto")
    Path("f.csv").write_text("precious")
    with Path("f.csv").open():
        error = stata.error("export delimited f.csv, replace")
    assert (error.code, error.hint.startswith("close it")) == (608, True)
    assert (os.listdir(), Path("f.csv").read_text()) == (["f.csv"], "precious")


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the locale names the encoding")
def test_redirected_output_is_utf8():
    call = [*STCMD, "-c", "display uchar(946)"]
    done = subprocess.run(call, input=b"", capture_output=True, timeout=60)
    assert done.stdout.decode().endswith("β\r\n")


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has a second code page")
def test_the_shell_is_read_in_the_code_page_of_consoles(stata):
    letter = b"\x84".decode("oem")
    Path("print.py").write_text(r"import os; os.write(1, b'\x84')")
    assert stata(f'shell "{sys.executable}" print.py') == letter + "\n"


def test_single_quotes_as_cmd_passes_them_are_explained(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["-c", "'summarize", "price'"])
    assert 'write -c "CMD"' in capsys.readouterr().err


def test_ctrl_c_in_a_command_is_a_break():
    code = (
        f"import signal, sys, time; time.sleep = lambda _: signal.raise_signal({signal.SIGINT:d});"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from stcmd.ui.cli import main; sys.exit(main(['-c', 'sleep 1']))"
    )
    done = subprocess.run([sys.executable, "-c", code], input=b"", capture_output=True, timeout=60)
    assert (done.returncode, b"--Break--" in done.stdout) == (130, True)
