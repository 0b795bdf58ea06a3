"""Write docs/reference/commands/ from the declarations: `python docs/build_reference.py`."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from stcmd.commands.session.manual import (
    folder_of,
    option_rows,
    subjects,
    syntax_of,
    syntax_remarks,
)
from stcmd.language.command import Command

FOLDER = Path(__file__).parent / "reference" / "commands"
_GENERATED = "<!-- Written by docs/build_reference.py. Change the declarations, not this file. -->"


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    written, contents = {}, []
    for subject, members in subjects().items():
        name = folder_of(members[0].spelling).rpartition(".")[2] + ".md"
        overview = _table(
            ("Command", "What it does"), [(_link(one, ""), _prose(one.summary)) for one in members]
        )
        written[name] = _page(f"# {subject}", overview, *_sections(members))
        firsts = {one.name.split()[0]: one for one in reversed(members)}
        links = (_link(one, name, word) for word, one in sorted(firsts.items()))
        contents.append((f"[{subject}]({name})", ", ".join(links)))
    introduction = "`help NAME` shows the same text at the prompt. Every example runs as it stands."
    table = _table(("Subject", "Commands"), contents)
    return {"README.md": _page("# Command reference", introduction, table), **written}


def _sections(members: Sequence[Command]) -> Iterable[str]:
    first_with: dict[object, Command] = {}
    for one in members:
        yield f"## {one.name}"
        yield _prose(one.summary) + "."
        yield f"```text\n{syntax_of(one)}\n```"
        yield " ".join(syntax_remarks(one))
        rows = tuple((_code(o), _code(short), _prose(text)) for o, short, text in option_rows(one))
        if len(rows) > 3 and first_with.setdefault(rows, one) is not one:
            yield f"The options are those of {_link(first_with[rows], '')}."
        else:
            yield _table(("Option", "Shortest", "Meaning"), rows)
        yield _prose(one.notes)
        yield _table(("Stored", "Meaning"), [(_code(k), _prose(v)) for k, v in one.stores.items()])
        yield from (f"```stata\n{example}\n```" for example in one.examples)


def _page(*blocks: str) -> str:
    return "\n\n".join([_GENERATED, *filter(None, blocks)]) + "\n"


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows] if rows else []
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in lines)


def _link(command: Command, page: str, text: str = "") -> str:
    anchor = re.sub(r"[^\w-]", "", command.name.replace(" ", "-"))
    return f"[{text or command.name}]({page}#{anchor})"


def _code(text: str) -> str:
    return f"`{text}`" if text else ""


def _prose(text: str) -> str:
    """Escape what Markdown would act on, outside `code`. A local's `quotes' are not code."""
    parts = re.split(r"(`[^`']*`)", text)
    parts[::2] = (re.sub(r"[\\`*_<$]", r"\\\g<0>", part) for part in parts[::2])
    return "".join(parts)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for old in FOLDER.glob("*.md"):
        old.unlink()
    for file_name, page in pages().items():
        (FOLDER / file_name).write_text(page, encoding="utf-8")
