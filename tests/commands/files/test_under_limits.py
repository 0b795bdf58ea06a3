"""Bad files and failing writes, in a process with caps on memory, time and file size."""

import gzip
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from stcmd.data.files.atomic import writing

resource = pytest.importorskip("resource", reason="needs the resource limits of Unix")


def run_capped(commands, caps, *python_flags):
    def cap():
        for kind, most in {resource.RLIMIT_CPU: 30, resource.RLIMIT_CORE: 0, **caps}.items():
            resource.setrlimit(kind, (most, most))

    return subprocess.run(
        [sys.executable, *(python_flags or ("-m", "stcmd")), "--nostop", "-c", commands],
        preexec_fn=cap,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
        timeout=200,
    )


def overwritten(raw, marker, skip, replacement):
    at = raw.index(marker) + len(marker) + skip
    return raw[:at] + replacement + raw[at + len(replacement) :]


def test_headers_that_claim_too_much_are_refused_without_allocating_it(stata):
    stata(
        'sysuse auto\ngenerate strL s = "long"\nnote: a note\nsave good\ndrop s\nsaveold old, v(12)'
    )
    good, huge = Path("good.dta").read_bytes(), b"\xff\xff\xff\x7f"
    files = [
        overwritten(good, b"<N>", 0, huge),
        overwritten(good, b"<N>", 0, b"\xff" * 8),
        overwritten(good, b"<K>", 0, b"\xff\xff"),
        overwritten(good, b"<ch>", 0, huge),
        overwritten(good, b"GSO", 13, huge),
        overwritten(good, b"<lbl>", 136, huge),
        overwritten(Path("old.dta").read_bytes(), b"s\2\1\0", 2, huge),
        good[: len(good) // 2],
    ]
    for number, raw in enumerate(files):
        Path(f"bad{number}.dta").write_bytes(raw)
    commands = "".join(f"use bad{number}\n" for number in range(len(files)))
    done = run_capped(commands + "use good\ndisplay _N", {resource.RLIMIT_AS: 1 << 30})
    assert done.stdout.count("r(610);") == len(files)
    assert "claims 2,147,483,647 observations" in done.stderr
    assert done.stdout.endswith("74\n")


def test_a_text_file_that_would_fill_the_memory_is_refused(stata):
    Path("f.csv").write_text("a,b\n" + "1,2\n" * 50_000 + "1," * 100_000)
    done = run_capped("import delimited f", {resource.RLIMIT_AS: 4 << 30})
    assert "r(909);" in done.stdout
    assert "Traceback" not in done.stderr


def test_a_write_that_fails_midway_leaves_the_old_file(stata):
    Path("f.dta").write_text("precious")
    done = run_capped("sysuse synthetic\nsave f, replace", {resource.RLIMIT_FSIZE: 200_000})
    assert "r(693);" in done.stdout
    assert os.listdir() == ["f.dta"]
    assert Path("f.dta").read_text() == "precious"


def test_a_kill_midway_leaves_the_old_file(stata):
    Path("f.dta").write_text("precious")
    killable = (
        "import signal; signal.signal(signal.SIGXFSZ, signal.SIG_DFL);"
        "from stcmd.ui.cli import main; main()"
    )
    caps = {resource.RLIMIT_FSIZE: 200_000}
    done = run_capped("sysuse synthetic\nsave f, replace", caps, "-c", killable)
    assert done.returncode == -signal.SIGXFSZ
    assert Path("f.dta").read_text() == "precious"


def test_a_log_that_cannot_be_written_is_closed_and_named(stata):
    commands = "sysuse auto\nlog using run.log\ndescribe\nlog query\ndisplay _N\n"
    commands += "file open f using f.txt, write\nfile write f _dup(2000) _char(65)\nfile close f"
    done = run_capped(commands, {resource.RLIMIT_FSIZE: 1024})
    assert "run.log could not be written\nr(693);\n(closed)\n74\n" in done.stdout
    assert done.stdout.endswith("file f.txt could not be written\nr(693);\n")


def test_a_packed_file_is_refused_before_it_fills_the_memory(stata, monkeypatch):
    Path("f.csv.gz").write_bytes(gzip.compress(b"1,2\n" * 2**22) * 40)
    monkeypatch.setattr("stcmd.memory.available_memory", lambda: 2**25)
    assert "would need 48 MB" in stata.error("import delimited f.csv.gz").hint


def test_the_draft_of_a_private_file_is_private(stata):
    Path("f").touch(0o640)
    with writing(Path("f"), replace=True) as draft:
        assert draft.stat().st_mode & 0o077 == 0
    assert Path("f").stat().st_mode & 0o777 == 0o640
