"""Turning frames of `-`, `|` and `+` into drawn lines, with corners and junctions."""

from collections.abc import Callable, Sequence
from itertools import groupby

from stcmd.output.text import Line, Span, frame

# Indexed by the arms that meet: 1 up, 2 down, 4 left, 8 right.
_JOINTS = "┼│││─┘┐┤─└┌├─┴┬┼"
_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8


class LineDrawer:
    """Draws lines in the order in which they are printed, one character for one."""

    def __init__(self, width_of: Callable[[str], int] = len) -> None:
        self._width_of = width_of
        self._above: set[int] = set()

    def draw(self, lines: Sequence[Line]) -> list[Line]:
        placed = [self._placed(line) for line in lines]
        posts = [_posts(spans) for spans in placed]
        drawn = []
        for spans, here, below in zip(placed, posts, [*posts[1:], None], strict=False):
            drawn.append(
                tuple(
                    frame(_drawn(span.text, start, self._above, below))
                    if span.style == "frame"
                    else span
                    for start, span in spans
                )
            )
            self._above = here
        return drawn

    def _placed(self, line: Line) -> list[tuple[int, Span]]:
        """Each span with its first column, once neighbours of one style are joined."""
        column, placed = 0, []
        for style, run in groupby((span for span in line if span.text), lambda span: span.style):
            text = "".join(span.text for span in run)
            placed.append((column, Span(text, style)))
            column += self._width_of(text)
        return placed


def _posts(spans: list[tuple[int, Span]]) -> set[int]:
    """The columns in which a vertical line passes."""
    frames = ((start, span.text) for start, span in spans if span.style == "frame")
    return {start + i for start, text in frames for i, sign in enumerate(text) if sign in "|+"}


def _drawn(text: str, start: int, above: set[int], below: set[int] | None) -> str:
    """`below` is None when the next line has not been printed yet."""
    if text == "|":
        return "│"
    signs = []
    for i, sign in enumerate(text):
        sideways = _LEFT * (text[i - 1 : i] == "-") | _RIGHT * (text[i + 1 : i + 2] == "-")
        upright = _UP * (start + i in above) | _DOWN * (start + i in (below or ()))
        if sign == "-":
            arms = (sideways if upright and sideways else _LEFT | _RIGHT) | upright
        elif sign == "|":
            arms = sideways | _UP | _DOWN
        elif sideways == _LEFT | _RIGHT:
            arms = sideways | (upright if upright and below is not None else _UP | _DOWN)
        else:
            arms = sideways | (upright or _DOWN)
        signs.append(_JOINTS[arms] if sign in "-|+" else sign)
    return "".join(signs)
