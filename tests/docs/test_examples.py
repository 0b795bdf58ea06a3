"""Every example in the README and the docs runs.

A page's blocks run in order in one empty folder: `stata` blocks in one session, `python` blocks in
one namespace, and from `sh` blocks the commands that start with `stcmd`. The command reference is
left out, since tests/commands/test_registry.py runs the examples that it is made from.
"""

import re
import shlex
import shutil
import subprocess
import sys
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
BLOCK = re.compile(r"^( *)```(stata|python|sh)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)[^)\s]*\)")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks_of(page):
    return [
        (language, re.sub(f"(?m)^{indent}", "", text))
        for indent, language, text in BLOCK.findall(page.read_text("utf-8"))
    ]


def stcmd_lines(script):
    """The calls of stcmd in shell text. A call may go on over lines."""
    lines = iter(script.replace("\\\n", "").splitlines())
    for line in lines:
        if re.match(r"(\.venv/bin/)?stcmd ", line):
            while not is_closed(line):
                line += "\n" + next(lines)
            yield line.removeprefix(".venv/bin/")


def is_closed(line):
    try:
        shlex.split(line, comments=True)
    except ValueError:
        return False
    return True


def run_in_shell(line):
    """In this process if it is a plain call, which is far quicker; else through bash."""
    words = shlex.split(line, comments=True)
    if not {"|", ">", "<", "&&"} & set(words):
        try:
            return main(words[1:])
        except SystemExit as leaving:
            return leaving.code
    if "jq" in words and not shutil.which("jq"):
        line = line.partition("| jq")[0]
    function = f'stcmd() {{ {shlex.quote(sys.executable)} -m stcmd "$@"; }}'
    command = ["bash", "-o", "pipefail", "-c", f"{function}\n{line}"]
    return subprocess.run(command, stdin=subprocess.DEVNULL, timeout=300).returncode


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
def test_examples_run(page, stata):
    # A copy of the checkout's sample folder, since examples name do-files in it.
    shutil.copytree(ROOT / "sample_data", "sample_data")
    namespace = {"__name__": "example"}
    for language, text in blocks_of(page):
        if language == "stata":
            stata(text)
        elif language == "python":
            run_python(text, name_of(page), namespace)
        else:
            for line in stcmd_lines(text):
                assert run_in_shell(line) == 0, line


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
