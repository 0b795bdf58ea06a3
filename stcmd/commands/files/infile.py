"""infile and infix."""

import re
from collections.abc import Callable

import numpy as np

from stcmd.commands.files.imports import print_remarks
from stcmd.data.dataset import Dataset
from stcmd.data.files.decoding import decode_text
from stcmd.data.files.dictionaries import Layout, infile_layout, infix_layout, split_dictionary
from stcmd.data.files.fixed_columns import cut_fields, data_lines
from stcmd.data.files.imported import Imported
from stcmd.data.files.raw_text import Field, as_variable, free_values
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.values import numeric
from stcmd.language.files.sources import CLEAR, named_file, protect_unsaved_data
from stcmd.language.parsing.new_names import parse_new_variables
from stcmd.language.parsing.options import TEXT
from stcmd.language.sample import in_range
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

_READER: Syntax = {
    "qualifiers": "if in using",
    "options": [CLEAR, Option("Using", "the data file, if the dictionary names none", TEXT)],
}
_SKIP = re.compile(r"(?<!\w)_skip\b(?:\s*\(\s*(\d{1,5})\s*\))?")
_SKIPPED = "__skipped"
_MOST_COMPLAINTS = 50


@command(
    "INFile",
    "Read values that are separated by blanks or commas, or placed by a dictionary",
    usage="[newvars]",
    notes="With newvars, line ends count as blanks and _skip(#) passes over values. Without, the "
    "file is a dictionary. Strings are widened and never cut off.",
    examples=["sysuse auto\noutfile make mpg using cars\ninfile str18 make mpg using cars, clear"],
    shared=_READER,
)
def infile(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    if not call.arguments.body:
        _read_fixed(workspace, call, infile_layout)
        return
    listed = _SKIP.sub(
        lambda skip: " ".join(f"{_SKIPPED}{skip.start()}_{i}" for i in range(int(skip[1] or 1))),
        call.arguments.body,
    )
    typed = parse_new_variables(listed, Dataset())
    fields = [Field(name, storage or workspace.settings.type) for storage, name in typed]
    imported = Imported()
    values = free_values(_data_text(call)[0], len(fields), imported)
    lacking = -len(values) % len(fields)
    values += [""] * lacking
    columns = [values[place :: len(fields)] for place in range(len(fields))]
    _install(workspace, call, fields, columns, lacking > 0, imported)


@command(
    "infix",
    "Read values that stand in fixed columns",
    usage="[[type] newvar [line:]from-to ...]",
    notes="Without the columns, the file is a dictionary that holds them.",
    examples=["sysuse auto\noutfile mpg using cars\ninfix mpg 1-12 using cars, clear"],
    shared=_READER,
)
def infix(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    _read_fixed(workspace, call, infix_layout)


def _text(typed: str | None, suffix: str) -> tuple[str, str]:
    """A file's text, and its encoding."""
    if not typed:
        raise StataError(100, "using required")
    with named_file(typed, suffix) as (path, _):
        text, encoding = decode_text(path.read_bytes())
    if "\0" in (text := text.rstrip("\0\x1a")):
        raise StataError(610, f"file {path.name} is not text", "it holds binary data")
    return re.sub(r"\r*\n|\r", "\n", text), encoding


def _data_text(call: Call) -> tuple[str, str]:
    if call.options["using"]:
        raise StataError(198, "option using() not allowed", "it goes with a dictionary")
    return _text(call.arguments.using, ".raw")


def _read_fixed(workspace: Workspace, call: Call, read: Callable[[str, str], Layout]) -> None:
    if call.arguments.body:
        described, (text, encoding) = call.arguments.body, _data_text(call)
    else:
        text, encoding = _text(call.arguments.using, ".dct")
        named, described, text = split_dictionary(text)
        if source := call.options["using"] or named:
            text, encoding = _text(source, ".raw")
    layout, imported = read(described, workspace.settings.type), Imported()
    lines = data_lines(text, layout, imported)
    columns = cut_fields(lines, layout, encoding, imported)
    _install(workspace, call, layout.fields, columns, len(lines) % layout.height > 0, imported)


def _install(
    workspace: Workspace,
    call: Call,
    fields: list[Field],
    columns: list[list[str]],
    short: bool,
    imported: Imported,
) -> None:
    out, count = workspace.out, len(columns[0])
    data, complaints = Dataset(nobs=count), []
    for field, texts in zip(fields, columns, strict=True):
        if not field.name.startswith(_SKIPPED):
            variable, unread = as_variable(field, texts, imported)
            data.add(variable)
            complaints += [(row, field.name, texts[row]) for row in unread]
    workspace.data, kept = data, np.ones(count, dtype=bool)
    if call.arguments.range:
        # The range may reach past the end of the file, whose length the user cannot know.
        last = max([count, *map(int, re.findall(r"\d+", call.arguments.range))])
        kept[:] = False
        kept[in_range(call.arguments.range, last)] = True
    if call.arguments.condition:
        kept &= numeric(evaluate_column(call.arguments.condition, call.scope(slice(None)))) != 0
    data.take(np.flatnonzero(kept))
    complaints = sorted((each for each in complaints if kept[each[0]]), key=lambda each: each[0])
    for row, name, text in complaints[:_MOST_COMPLAINTS]:
        out.line(f"'{text}' cannot be read as a number for {name}[{row + 1}]")
    if len(complaints) > (0 if out.quiet else _MOST_COMPLAINTS):
        out.hint(f"note: {counted(len(complaints), 'value')} could not be read as numbers")
    if short:
        out.line("(eof not at end of obs)")
        if out.quiet:
            out.hint("note: the file ends inside an observation, so values may be out of place")
    out.line(f"({counted(data.nobs, 'observation')} read)")
    imported.data = data
    print_remarks(workspace, imported)
