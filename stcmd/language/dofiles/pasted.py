"""Typographic characters that come with code pasted from a PDF or a word processor."""

import re
import unicodedata

_OPENING, _CLOSING = "\u201c\u201d\u201e", '\u201c\u201d"'
_SPACES = "\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000\u200b\ufeff"
_PLAIN = str.maketrans(dict.fromkeys(_SPACES, " ") | {"\u2212": "-", "\u02c6": "^", "\u2217": "*"})
_PART = re.compile(rf'`".*?"\'|"[^"]*"?|[{_OPENING}][^{_CLOSING}]*[{_CLOSING}]|[^"`{_OPENING}]+|.')
_SINGLE_QUOTE = re.compile("[`'\u2018\u2019]")
_PROSE_IN_OPTION = re.compile(r"\([^()]*[^\W\d]{2} $")
_SUSPECT = re.compile(f"[{_SPACES}\u2010-\u2015\u2018-\u201f\u2026\u2212\u00b4\u00ad\ufffd]")


def straighten(line: str) -> str:
    """The line with plain quotes, spaces and minus signs, character for character.

    What stands in a plainly quoted string is the user's text, and stays.
    """
    done = ""
    for part in _PART.findall(line):
        if part[0] in _OPENING and len(part) > 1:
            if not _PROSE_IN_OPTION.search(done):  # as in title(The “best” fit)
                part = '"' + _macro_quotes(part[1:-1], "`\u2018") + '"'
        elif part.startswith(('"', '`"')):
            part = _macro_quotes(part, "`")
        else:
            part = part.translate(_PLAIN)
        done += part
    outside = re.sub(r'"[^"]*"', lambda string: " " * len(string[0]), done)
    mended = _macro_quotes(outside, "`\u2018")
    return "".join(
        new if new != old else kept for kept, old, new in zip(done, outside, mended, strict=True)
    )


def _macro_quotes(text: str, openers: str) -> str:
    """Turn each pair of single quotes that starts with one of `openers` into a macro's."""
    letters, open_at = list(text), []
    for quote in _SINGLE_QUOTE.finditer(text):
        if quote[0] in openers and text[quote.end() : quote.end() + 1] != '"':
            open_at.append(quote.start())
        elif quote[0] in "'\u2019" and open_at:
            start = open_at.pop()
            inside = text[start + 1 : quote.start()]
            if " " not in inside or inside[0] in "=:":
                letters[start], letters[quote.start()] = "`", "'"
    return "".join(letters)


def unlike_typed(code: str) -> str | None:
    """A remark on straightened code whose strings look like typed text, but equal none."""
    if code.isascii():
        return None
    if not unicodedata.is_normalized("NFC", code):
        found = "an accent as a character of its own"
    elif space := next((space for space in _SPACES if space in code and space != "\u3000"), None):
        found = f"a {unicodedata.name(space).lower()}"
    else:
        return None
    return f"a string holds {found}, unlike typed text; retype it unless the data have that too"


def suspect_character(text: str) -> str | None:
    """A hint for a failed command that holds a character which only looks like Stata's."""
    found = _SUSPECT.search(text)
    if found is None:
        return None
    name = unicodedata.name(found[0]).lower()
    return f"the line holds {found[0]} (U+{ord(found[0]):04X}, {name}); retype it if it is code"
