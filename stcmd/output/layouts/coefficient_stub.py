"""The left-hand side of a table of coefficients: names, factor levels and their spacing."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from stcmd.data.factors import Column, Part
from stcmd.data.subgroups import ComparisonColumn, SubgroupColumn
from stcmd.data.time_series import row_label, split_operator
from stcmd.data.variable import abbreviate

NARROWEST_STUB = 12
LevelLabel = Callable[[Part], str | None]
_Members = list[tuple[int, Column]]


@dataclass(frozen=True)
class StubStyle:
    omitted: bool = True
    empty: bool = True
    bases: str = ""  # "main": those that main effects do not imply; or "all"
    spaced: bool = True
    labels: bool = True
    wrap_lines: int = 1
    wrap_at_words: bool = True
    stretch: bool = True


class StubRow(NamedTuple):
    text: str  # everything up to the bar
    place: int | None = None  # of the coefficient on this line


class Stub:
    """The rows for these columns. `place` in a row counts all columns, shown or not."""

    def __init__(self, columns: Sequence[Column], label: LevelLabel, style: StubStyle) -> None:
        self.style = style
        self._label: LevelLabel = label if style.labels else lambda part: None
        main_effects = {column.parts[0].name for column in columns if len(column.parts) == 1}
        shown = [(i, c) for i, c in enumerate(columns) if self._is_shown(c, main_effects)]
        self._terms = [list(members) for _, members in groupby(shown, lambda m: term_key(m[1]))]

    def width(self, titles: Sequence[str], room: int) -> int:
        """Wide enough for the rows and the titles, as far as there is room."""
        # A comparison's label is never cut, since two could then look alike.
        firsts = [members for members in self._terms if isinstance(members[0][1], ComparisonColumn)]
        whole = [len(text) for members in firsts for text, _ in _comparison_rows(members, 0)]
        least = max([NARROWEST_STUB, *(length - 1 for length in whole)])
        if not self.style.stretch:
            return least
        if any(getattr(members[0][1], "wraps", False) for members in firsts):
            return least
        texts = [row.text[:-1].lstrip() for row in self.rows(max(room, NARROWEST_STUB) + 200)]
        return max(least, min(max(map(len, [*titles, *texts]), default=0), room))

    def rows(self, width: int) -> list[StubRow]:
        rows: list[StubRow] = []
        gap_is_due = False
        for members in self._terms:
            place, first = members[0]
            has_levels = any(part.level is not None for part in first.parts)
            operators = [_operator(column) for _, column in members]
            is_comparison = isinstance(first, ComparisonColumn)
            alone = len(members) == 1 and len(first.parts) < 2
            alone &= not (any(operators) or is_comparison)
            on_one_line = alone and not (has_levels and self._label(first.parts[0]))
            if rows and self.style.spaced and (gap_is_due or not on_one_line):
                rows.append(StubRow(" " * (width + 1)))
            gap_is_due = not alone
            if on_one_line:
                rows.append(StubRow(fitted(first.name, width), place))
            elif is_comparison:
                rows += _comparison_rows(members, width)
            elif any(operators):
                rows.append(StubRow(fitted(term_name(first), width)))
                for (place, _), operator in zip(members, operators, strict=True):
                    rows.append(StubRow(fitted(row_label(operator), width), place))
            elif not has_levels:
                rows += _ending_in(_term_lines(first, width), place)
            else:
                rows += _ending_in(_term_lines(first, width), None)
                for place, column in members:
                    rows += _ending_in(self._level_lines(column, width), place)
        return rows

    def _is_shown(self, column: Column, main_effects: set[str]) -> bool:
        if column.status != "base":
            return {"omitted": self.style.omitted, "empty": self.style.empty}.get(
                column.status, True
            )
        implied = len(column.parts) > 1 and all(
            part.name in main_effects for part in column.parts if part.is_base
        )
        return self.style.bases == "all" or (self.style.bases == "main" and not implied)

    def _level_lines(self, column: Column, width: int) -> list[str]:
        parts = [part for part in column.parts if part.level is not None]
        labels = [self._label(part) for part in parts]
        texts = [label or str(part.level) for part, label in zip(parts, labels, strict=True)]
        together = ("#" if any(labels) else " ").join(texts)
        if len(together) < width:
            return [f"{together}  ".rjust(width + 1)]
        lines = []
        for i, text in enumerate(texts, 1):
            *earlier, last = self._wrapped(text, width - 1)
            lines += [f"{line}  " for line in earlier]
            lines.append(f"{last} {'#' if i < len(texts) else ' '}")
        return [line.rjust(width + 1) for line in lines]

    def _wrapped(self, label: str, width: int) -> list[str]:
        lines: list[str] = []
        while len(label) > width and len(lines) + 1 < self.style.wrap_lines:
            at_words = textwrap.wrap(label, width, break_on_hyphens=False)
            lines.append(at_words[0] if self.style.wrap_at_words and at_words else label[:width])
            label = label[len(lines[-1]) :].lstrip()
        return [*lines, label if len(label) <= width else label[: width - 2] + ".."]


def _comparison_rows(members: _Members, width: int) -> list[StubRow]:
    own = [(place, column) for place, column in members if isinstance(column, ComparisonColumn)]
    heading = StubRow(f"{own[0][1].term} ".rjust(width + 1))
    rows = [heading]
    for place, column in own:
        lines = column.label.partition(" vs ") if column.wraps else [column.label]
        lines = [column.label] if len(column.label) < width else [line.strip() for line in lines]
        rows += _ending_in([f"{line}  ".rjust(width + 1) for line in lines], place)
    return rows


def term_key(column: Column) -> tuple[object, ...]:
    """Equal for the columns of one term. Unlike its name, it tells `x` from `i.x`."""
    return term_name(column), *(part.level is None for part in column.parts)


def fitted(name: str, width: int) -> str:
    """A name as it stands before the bar."""
    return abbreviate(name, width).rjust(width) + " "


def term_name(column: Column) -> str:
    """What the columns of one term share: `x` (also its lags), `g`, `g#c.x`."""
    if isinstance(column, ComparisonColumn):
        return column.term
    return split_operator(column.name)[1] if _operator(column) else "".join(_term_pieces(column))


def _operator(column: Column) -> str:
    """The time-series operator of a plain variable."""
    is_plain = type(column) is Column and len(column.parts) == 1 and column.parts[0].level is None
    return split_operator(column.name)[0] if is_plain else ""


def _term_pieces(column: Column) -> list[str]:
    """The variables of a term, each with the sign that joins it to the next."""
    if len(column.parts) < 2:
        return [column.parts[0].name if column.parts else column.name]
    names = [part.name if part.level is not None else f"c.{part.name}" for part in column.parts]
    signs = ["#"] * (len(names) - 1) + [""]
    if isinstance(column, SubgroupColumn):
        signs[column.own_parts - 1] = "@"
    return [name + sign for name, sign in zip(names, signs, strict=True)]


def _term_lines(column: Column, width: int) -> list[str]:
    """A term's name, broken after a `#` where it is too long."""
    lines: list[str] = []
    for piece in _term_pieces(column):
        name, sign = (piece[:-1], piece[-1]) if piece[-1] in "#@" else (piece, " ")
        if lines and len(lines[-1]) + len(name) <= width:
            lines[-1] += name + sign
        elif len(name) > width and name.startswith("c."):
            lines += ["c. ", abbreviate(name[2:], width) + sign]
        else:
            lines.append(abbreviate(name, width) + sign)
    return [line.rjust(width + 1) for line in lines]


def _ending_in(lines: list[str], place: int | None) -> list[StubRow]:
    return [*map(StubRow, lines[:-1]), StubRow(lines[-1], place)]
