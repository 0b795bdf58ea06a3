"""notes."""

import re
import textwrap
import time
from collections.abc import Iterator

from stcmd.data.dataset import Dataset
from stcmd.data.notes import notes_of, set_notes
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form
from stcmd.language.parsing.arguments import parse_arguments, unquote
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.sample import in_range
from stcmd.language.workspace import Workspace
from stcmd.output.text import result
from stcmd.wording import counted

_MOST_NOTES = 9_999
_EXAMPLE = "sysuse auto\nnotes price: in dollars of 1978\n"


@command(
    "NOTEs",
    "Attach a note to the data or to a variable; without a text, list the notes",
    usage="[varname]: text",
    form=Form.RAW,
    notes="The word TS in a note becomes the date and time.",
    examples=[_EXAMPLE + "notes"],
)
def notes(workspace: Workspace, call: Call) -> None:
    typed, colon, text = call.rest.partition(":")
    if not colon:
        _show(workspace, _chosen(workspace.data, typed))
        return
    owner = _owner(workspace.data, typed)
    existing = notes_of(workspace.data, owner)
    set_notes(workspace.data, owner, existing | {max(existing, default=0) + 1: _stamped(text)})


@command(
    "NOTEs list",
    "List notes",
    usage="[_dta] [varlist] [in #[/#]]",
    form=Form.RAW,
    examples=[_EXAMPLE + "notes list price"],
)
def notes_list(workspace: Workspace, call: Call) -> None:
    _show(workspace, _chosen(workspace.data, call.rest))


@command(
    "NOTEs search",
    "List the notes that hold a text",
    usage="text",
    form=Form.RAW,
    examples=[_EXAMPLE + "notes search dollars"],
)
def notes_search(workspace: Workspace, call: Call) -> None:
    wanted = unquote(call.rest).lower()
    found = {
        owner: {number: text for number, text in texts.items() if wanted in text.lower()}
        for owner, texts in _chosen(workspace.data, "").items()
    }
    _show(workspace, found)


@command(
    "NOTEs drop",
    "Remove notes",
    usage="_dta|varlist [in #[/#]]",
    form=Form.RAW,
    examples=[_EXAMPLE + "notes drop price in 1"],
)
def notes_drop(workspace: Workspace, call: Call) -> None:
    if not parse_arguments(call.rest).body:
        raise StataError(100, "_dta or varlist required")
    data, chosen = workspace.data, _chosen(workspace.data, call.rest)
    for owner, dropped in chosen.items():
        set_notes(data, owner, {n: t for n, t in notes_of(data, owner).items() if n not in dropped})
    workspace.out.line(f"  ({counted(sum(map(len, chosen.values())), 'note')} dropped)")


@command(
    "NOTEs replace",
    "Rewrite a note",
    usage="_dta|varname in #: text",
    form=Form.RAW,
    examples=[_EXAMPLE + "notes replace price in 1: list price"],
)
def notes_replace(workspace: Workspace, call: Call) -> None:
    typed = re.fullmatch(r"\s*(\S+)\s+in\s+(\d+)\s*:(.*)", call.rest)
    if typed is None:
        raise StataError(198, "invalid syntax", "give notes replace name in #: text")
    owner, number = _owner(workspace.data, typed[1]), int(typed[2])
    existing = notes_of(workspace.data, owner)
    if number not in existing:
        raise StataError(111, f"note {number} for {owner} not found")
    set_notes(workspace.data, owner, existing | {number: _stamped(typed[3])})
    workspace.out.line(f"  (note {number} for {owner} replaced)")


@command(
    "NOTEs renumber",
    "Close the gaps in the numbers of notes",
    usage="_dta|varname",
    examples=[_EXAMPLE + "notes renumber price"],
)
def notes_renumber(workspace: Workspace, call: Call) -> None:
    owner = _owner(workspace.data, call.arguments.body)
    set_notes(workspace.data, owner, dict(enumerate(notes_of(workspace.data, owner).values(), 1)))


def _owner(data: Dataset, typed: str) -> str:
    return "_dta" if typed.strip() in ("", "_dta") else data[typed.strip()].name


def _stamped(text: str) -> str:
    return re.sub(r"(?<!\S)TS(?!\S)", time.strftime("%d %b %Y %H:%M"), text.strip())


def _chosen(data: Dataset, text: str) -> dict[str, dict[int, str]]:
    """The notes that `[_dta] [varlist] [in #/#]` names, by owner."""
    typed = parse_arguments(text)
    if typed.options or typed.condition or typed.using or typed.weight:
        raise StataError(198, "invalid syntax", "a note's text follows a colon")
    chosen = {}
    for owner in _owners(data, typed.body):
        texts = notes_of(data, owner)
        if typed.range and texts:
            last = max(texts) if re.search("[lL-]", typed.range) else _MOST_NOTES
            span = in_range(typed.range, last)
            texts = {number: t for number, t in texts.items() if span.start < number <= span.stop}
        chosen[owner] = texts
    return chosen


def _owners(data: Dataset, typed: str) -> Iterator[str]:
    for word in typed.split() or ["_all"]:
        if word in ("_dta", "_all"):
            yield "_dta"
        if word != "_dta":
            yield from parse_varlist(word, data)


def _show(workspace: Workspace, chosen: dict[str, dict[int, str]]) -> None:
    out = workspace.out
    for owner, texts in chosen.items():
        if texts:
            out.line()
            out.line(result(f"{owner}:"))
        for number, text in texts.items():
            for i, line in enumerate(textwrap.wrap(text, out.linesize - 7)):
                out.line(" " * 6 if i else f"{number:>3}.  ", line)
