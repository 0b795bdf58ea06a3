"""Cutting the argument of a graph option into words, lines of text and suboptions."""

from stcmd.language.parsing.arguments import split_pieces, unquote


def split_at_comma(text: str) -> tuple[str, str]:
    """An option's argument, and the suboptions after its comma."""
    comma = next((piece for piece in split_pieces(text) if piece.text == ","), None)
    return (text[: comma.start].strip(), text[comma.end :].strip()) if comma else (text, "")


def words(text: str) -> list[str]:
    """Quoted strings, each with any %opacity or *intensity, and what blanks separate."""
    found: list[str] = []
    end = -1
    for piece in split_pieces(text):
        apart = is_quoted(piece.text) or (
            found and is_quoted(found[-1]) and piece.text[0] not in "%*"
        )
        if piece.start == end and not apart:
            found[-1] += piece.text
        else:
            found.append(piece.text)
        end = piece.end
    return found


def is_quoted(word: str) -> bool:
    return unquote(word) != word


def text_lines(text: str) -> tuple[str, ...]:
    """Each quoted string is a line; text that does not start with a quote is one line."""
    if not text.startswith(('"', '`"')):
        return (text,)
    lines = tuple(unquote(word) for word in words(text))
    if text.startswith('`"') and len(lines) == 1:
        inner = words(lines[0]) if lines[0].count('"') % 2 == 0 and lines[0][:1] == '"' else []
        if inner and all(map(is_quoted, inner)):
            return tuple(map(unquote, inner))
    return lines
