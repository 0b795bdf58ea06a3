"""Every example in the README and the docs runs.

A page's blocks run in order in one empty folder: `stata` blocks in one session, `python` and
`ipython` blocks in one namespace, and from `sh` blocks the calls of `stcmd`. A `stata` block that
starts with `* NAME.do` is that file. A `text` block directly under an example is part of what it
prints. The command reference is left out, since tests/commands/test_registry.py runs its examples.
"""

import re
import shlex
import shutil
import subprocess
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import pytest

from stcmd.commands.registry import Registry
from stcmd.language.workspace import Workspace
from stcmd.output.transcript import Transcript, Writer
from stcmd.ui.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "sample_data/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(
    r"^( *)```\{?(stata|i?python|sh)\}?\n(.*?)^\1```$(?:\n\n```text\n(.*?)^```$)?",
    re.MULTILINE | re.DOTALL,
)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)[^)\s]*\)")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks_of(page):
    return [
        (language, re.sub(f"(?m)^{indent}", "", text), shown)
        for indent, language, text, shown in BLOCK.findall(page.read_text("utf-8"))
    ]


def stcmd_lines(script):
    """The calls of stcmd in shell text. A call may go on over lines."""
    lines = iter(script.replace("\\\n", "").splitlines())
    for line in lines:
        if found := re.search(r"(?:^|\.venv/bin/)(stcmd .*)", line):
            call = found[1]
            while not is_closed(call):
                call += "\n" + next(lines)
            yield call


def is_closed(line):
    try:
        shlex.split(line, comments=True)
    except ValueError:
        return False
    return True


def run_call(line, capsys):
    """What the call printed. It runs in this process, which is quick and needs no Unix shell."""
    words = shlex.split(line, comments=True)
    end = words.index("|") if "|" in words else len(words)
    assert main(words[1:end]) == (1 if line.endswith("# status 1") else 0), line
    printed, reader = capsys.readouterr(), words[end + 1 :]
    if reader and shutil.which(reader[0]):
        subprocess.run(reader, input=printed.out, text=True, check=True, timeout=60)
    return printed.out + printed.err


def run_python(text, name, namespace):
    """A block that declares a command has that command's examples run, and leaves no trace."""
    with (
        patch("stcmd.language.command.DECLARED", {})
        if "@command(" in text
        else nullcontext({}) as declared
    ):
        exec(compile(text, name, "exec"), namespace)
    for command in declared.values():
        for example in command.examples:
            workspace = Workspace(Registry(), Transcript(Writer(None)))
            workspace.interpreter.programs[command.name] = command
            workspace.interpreter.run_lines(example.splitlines())


@pytest.mark.parametrize(
    "page", [p for p in PAGES if p.parent.name != "commands" and blocks_of(p)], ids=name_of
)
def test_examples_run(page, stata, capsys, request):
    # A copy of the checkout's sample folder, since examples name do-files in it.
    shutil.copytree(ROOT / "sample_data", "sample_data")
    namespace = {"__name__": "example"}
    for language, text, shown in blocks_of(page):
        printed = ""
        if file := re.match(r"\* (\w+\.do)\n", text):
            Path(file[1]).write_text(text, "utf-8")
        elif language == "stata":
            printed = stata(text)
        elif language == "python":
            run_python(text, name_of(page), namespace)
        elif language == "ipython":
            shell = request.getfixturevalue("ipython")
            shell.push(namespace)
            shell.run_cell(text).raise_error()
        else:
            printed = "".join(run_call(line, capsys) for line in stcmd_lines(text))
        assert shown in re.sub(r"(?m) +$", "", printed)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    assert [link for link in LINK.findall(prose) if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_headings(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", page.read_text("utf-8")):
        text = (page.parent / file if file else page).read_text("utf-8")
        headings = re.findall(r"(?m)^#+ (.*)", text.lower())
        assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
