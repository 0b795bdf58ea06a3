"""The dictionaries of infile and infix, which say where each variable stands."""

import re
from dataclasses import dataclass, field

from stcmd.data.files.raw_text import Field
from stcmd.data.storage import is_storage_type
from stcmd.errors import StataError

_COMMENT = re.compile(r'("[^"\n]*")|/\*.*?\*/|^[ \t]*\*[^\n]*|(?<!\S)//[^\n]*', re.DOTALL | re.M)
_HEAD = re.compile(
    r'^\s*(?:infile\s+|infix\s+)?dictionary(?:\s+using\s+("[^"]*"|[^\s{]+))?\s*\{', re.M
)
_BODY = re.compile(r'((?:"[^"\n]*"|^[ \t]*\*[^\n]*|[^}])*+)\}[^\n]*\n?', re.M)
_INFILE = re.compile(
    r"\s*(?:_(?P<order>column|skip|lines|line|newline|first\w*)\b(?:\s*\(\s*(?P<count>\d+)\s*\))?"
    r"|(?:(?P<type>byte|int|long|float|double|str\d*|strL)\s+)?(?P<name>(?!_lrecl)\w+)"
    r"(?:\s*:\s*(?P<labels>\w+))?(?:\s+%(?P<width>\d*)(?:\.(?P<decimals>\d+))?(?P<kind>[fgesS]))?"
    r'(?:\s*"(?P<label>[^"\n]*)")?)'
)
_INFIX = re.compile(
    r"\s*(?:(?P<count>\d+)\s*(?P<order>first\w*|lines|:)|(?P<next>/)"
    r"|(?:(?P<type>byte|int|long|float|double|str\d*|strL)\s+)?(?P<name>[^\W\d]\w*)\s+"
    r"(?:(?P<line>\d+)\s*:\s*)?(?P<from>\d+)(?:\s*-\s*(?P<to>\d+))?)"
)


@dataclass
class Layout:
    fields: list[Field] = field(default_factory=list)
    height: int = 1  # lines for each observation
    first_line: int = 1


def split_dictionary(text: str) -> tuple[str, str, str]:
    """The data file that it names, the text in its braces, and the data that follow them."""
    head = _HEAD.search(text)
    body = _BODY.match(text, head.end()) if head else None
    if head is None or body is None:
        raise StataError(613, "file does not contain dictionary", "one is `dictionary { ... }`")
    return head[1] or "", _COMMENT.sub(lambda found: found[1] or "", body[1]), text[body.end() :]


def _items(pattern: re.Pattern[str], text: str) -> list[re.Match[str]]:
    items, at, text = [], 0, text.rstrip()
    while at < len(text):
        if (found := pattern.match(text, at)) is None:
            raise StataError(198, f"'{text[at:].split()[0]}' invalid in dictionary")
        items.append(found)
        at = found.end()
    return items


def _checked(layout: Layout) -> Layout:
    if not layout.fields:
        raise StataError(102, "too few variables specified")
    for each in layout.fields:
        places = each.line, each.column or 0, (each.width or 1) - 1, layout.first_line - 1
        if min(places) < 0 or not is_storage_type(each.storage):
            raise StataError(198, f"invalid type, line or columns for {each.name}")
        layout.height = max(layout.height, each.line + 1)
    return layout


def infile_layout(text: str, default_type: str) -> Layout:
    layout, line, skip = Layout(), 0, 0
    column: int | None = None
    for item in _items(_INFILE, text):
        order, count = item["order"], int(item["count"] or 1)
        if order == "column":
            column, skip = count - 1, 0
        elif order == "skip":
            skip += count
        elif order in ("line", "newline"):
            line, column, skip = count - 1 if order == "line" else line + count, 0, 0
            layout.height = max(layout.height, line + 1)
        elif order == "lines":
            layout.height = max(layout.height, count)
        elif order:
            layout.first_line = count
        else:
            storage = item["type"] or ("str" if item["kind"] in ("s", "S") else default_type)
            width = int(item["width"] or 0) or (2**31 if item["kind"] == "S" else None)
            texts = item["name"], storage, item["label"] or "", item["labels"] or ""
            layout.fields.append(
                Field(*texts, line, column, skip, width, int(item["decimals"] or 0))
            )
            column, skip = None, 0
    return _checked(layout)


def infix_layout(text: str, default_type: str) -> Layout:
    layout, line = Layout(), 0
    for item in _items(_INFIX, text):
        if item["next"] or item["order"] == ":":
            line = line + 1 if item["next"] else int(item["count"]) - 1
            layout.height = max(layout.height, line + 1)
        elif item["order"] == "lines":
            layout.height = max(layout.height, int(item["count"]))
        elif item["order"]:
            layout.first_line = int(item["count"])
        else:
            line = int(item["line"]) - 1 if item["line"] else line
            start = int(item["from"]) - 1
            width = int(item["to"] or item["from"]) - start or -1
            storage = item["type"] or default_type
            layout.fields.append(Field(item["name"], storage, line=line, column=start, width=width))
    return _checked(layout)
