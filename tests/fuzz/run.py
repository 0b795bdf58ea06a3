"""Runs damaged commands and files, and prints each traceback or hang as a case for faults.txt.

    python tests/fuzz/run.py commands|files [--seed N] [--tries N] [--only REGEX]

It works in a scratch folder, under a cap on memory, and can neither start a program nor connect.
"""

import argparse
import os
import re
import resource
import signal
import sys
import tempfile
import traceback
from pathlib import Path
from random import Random

from mutations import damaged, is_safe, mutant

from stcmd.commands.registry import Registry, all_commands
from stcmd.errors import StataError
from stcmd.language.interpreter import Exit
from stcmd.language.workspace import Workspace
from stcmd.output.transcript import Transcript, Writer

MEMORY_CAP = 4 << 30
PATIENCE = 15  # seconds of processor time for one case
_BLOCK = re.compile(r"[{]$|^\s*(?:program|input|#delimit)\b", re.MULTILINE)
_LOOP = re.compile(r"\b(?:while|forv\w*)\b")  # may be endless by rights
_TIMESTAMP = re.compile(rb"[ \d]\d \w{3} \d{4} \d\d:\d\d")
_SMALL_DATA = """sysuse auto
keep make mpg headroom foreign
keep in 51/54
generate double when = _n / 3
generate strL text = make
format when %td
note mpg: a note
sort mpg make"""
_WRITERS_AND_READERS = {
    "new.dta": ("save", "use"),
    "v13.dta": ("saveold", "use"),
    "v12.dta": ("saveold {}, version(12)", "use"),
    "text.csv": ("export delimited {}, quote", "import delimited"),
    "book.xlsx": ("export excel", "import excel"),
    "table.parquet": ("export parquet", "import parquet"),
}


class Hang(BaseException):
    pass


class Fuzzer:
    def __init__(self, seed, tries):
        self.seed, self.tries = seed, tries
        self.cases = self.accepted = 0
        self.faults = set()

    def try_commands(self, only):
        for command in all_commands():
            for example in command.examples if re.search(only, command.name) else ():
                if is_safe(example):
                    os.chdir(tempfile.mkdtemp())
                    for setup, line in steps_of(example, command.name):
                        self.try_line(setup, line, command)

    def try_line(self, setup, line, command):
        # Each example has a stream of its own, so that a new one changes no other's cases.
        random = Random(f"{self.seed} {setup} {line}")
        draws = ".graphs." in command.run.__module__
        workspace = new_workspace()
        self.run(workspace, setup, setup)
        results = workspace.r, workspace.e
        kept = {name: vars(workspace)[name] for name in ("data", "scalars", "matrices")}
        for _ in range(self.tries):
            if setup:
                vars(workspace).update({name: kept[name].copy() for name in kept})
                workspace.r, workspace.e = results
            else:
                workspace = new_workspace()
            text = mutant(line, command.options, random)
            if draws and random.random() < 0.2:  # a graph is drawn only when it is exported
                text += "\ngraph export drawn.svg, replace"
            self.run(workspace, text, f"{setup}\n{text}".strip())

    def try_files(self, only):
        for name, (writer, reader) in _WRITERS_AND_READERS.items():
            write = writer.format(name) if "{}" in writer else f"{writer} {name}"
            new_workspace().interpreter.run_lines([*_SMALL_DATA.splitlines(), write])
            sound = _TIMESTAMP.sub(b" 1 Jan 2000 00:00", Path(name).read_bytes())
            text = f"{reader} {name}\ndescribe\nlist\nsummarize\nsave copied, replace\nuse copied"
            for number in range(self.tries if re.search(only, name) else 0):
                Path(name).write_bytes(damaged(sound, Random(f"{self.seed} {name} {number}")))
                self.run(new_workspace(), text, f"* damaged {name}, seed {self.seed}, try {number}")

    def run(self, workspace, text, case):
        self.cases += 1
        signal.setitimer(signal.ITIMER_VIRTUAL, 1 if _LOOP.search(text) else PATIENCE)
        try:
            workspace.interpreter.run_lines(text.splitlines())
            self.accepted += 1
        except (StataError, Exit):
            pass
        except Hang as hang:
            if not _LOOP.search(text):
                self.report(hang, case)
        except Exception as error:
            self.report(error, case)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    def report(self, error, case):
        """Once for each place in the code."""
        frames = [f for f in traceback.extract_tb(error.__traceback__) if "/stcmd/" in f.filename]
        place = f"{frames[-1].filename.rpartition('/stcmd/')[2]}:{frames[-1].lineno}"
        if place not in self.faults:
            self.faults.add(place)
            print(f"* {place}: {error!r:.150}\n{case}\n", flush=True)


def steps_of(example, name):
    """The lines that use the command, each with those before it. A block is mutated whole."""
    lines = example.splitlines()
    if _BLOCK.search(example):
        return [("", example)]
    places = [place for place, line in enumerate(lines) if name in line] or [len(lines) - 1]
    return [("\n".join(lines[:place]), lines[place]) for place in places]


def new_workspace():
    return Workspace(Registry(), Transcript(Writer(None)))


def confine(scratch):
    def refuse_the_outside(event, arguments):
        if event in ("subprocess.Popen", "os.system", "socket.connect", "socket.getaddrinfo"):
            raise PermissionError(f"{event} is not allowed while fuzzing")

    def hang(*_):
        raise Hang

    tempfile.tempdir = scratch
    os.chdir(scratch)
    sys.addaudithook(refuse_the_outside)
    signal.signal(signal.SIGVTALRM, hang)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["commands", "files"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tries", type=int, default=100, help="for each example or kind of file")
    parser.add_argument("--only", default="", help="a pattern for the names of commands or files")
    flags = parser.parse_args()
    fuzzer = Fuzzer(flags.seed, flags.tries)
    with tempfile.TemporaryDirectory() as scratch:
        confine(scratch)
        (fuzzer.try_commands if flags.what == "commands" else fuzzer.try_files)(flags.only)
    print(
        f"{fuzzer.accepted} ran to their end; {len(fuzzer.faults)} faults in {fuzzer.cases} cases"
    )
    return 1 if fuzzer.faults else 0


if __name__ == "__main__":
    sys.exit(main())
