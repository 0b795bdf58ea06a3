"""The table that outreg2 adds columns to. Its text file lets a later session go on with it."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field

from stcmd.output.tables.model import Cell, PaperTable, Row

Key = tuple[str, int]  # a name or label, and which row of that name
_NUMBER = re.compile(r"([(\[]?-?[\d.,]+(?:e[-+]\d+)?[)\]]?)([*+]*)")


@dataclass
class Column:
    titles: list[str]
    body: dict[Key, list[Cell]] = field(default_factory=dict)
    footer: dict[Key, list[Cell]] = field(default_factory=dict)


@dataclass
class Sheet:
    columns: list[Column] = field(default_factory=list)
    labels: dict[Key, str] = field(default_factory=dict)  # where a row's differs from its name
    title: str = ""
    notes: list[str] = field(default_factory=list)

    def table(self) -> PaperTable:
        depth = max(len(column.titles) for column in self.columns)
        header = [Row(Cell(), [Cell(f"({i + 1})", numeric=True) for i in range(len(self.columns))])]
        for line in range(depth):
            cells = [Cell("".join(column.titles[line : line + 1])) for column in self.columns]
            header.append(Row(Cell("VARIABLES" * (line == depth - 1)), cells))
        blank = Row(Cell())
        body = [blank, *self._rows([column.body for column in self.columns]), blank]
        body += self._rows([column.footer for column in self.columns])
        return PaperTable(header, body, title=self.title, notes=[Cell(n) for n in self.notes])

    def _rows(self, parts: list[dict[Key, list[Cell]]]) -> list[Row]:
        keys = dict.fromkeys(key for part in parts for key in part)
        return [
            Row(
                Cell("" if line else self.labels.get(key, key[0])),
                [(part.get(key, [])[line:] or [Cell()])[0] for part in parts],
            )
            for key in sorted(keys, key=lambda key: key[0] == "Constant")
            for line in range(max(len(part.get(key, [])) for part in parts))
        ]


def read_sheet(text: str) -> Sheet | None:
    """None if outreg2 did not write this."""
    lines = list(csv.reader(io.StringIO(text), delimiter="\t"))
    lines = [[re.sub(r"^'(?=\s*[-=+@])", "", cell) for cell in line] or [""] for line in lines]
    start = next((i for i, line in enumerate(lines) if line[:2] == ["", "(1)"]), None)
    end = next((i for i, line in enumerate(lines) if line[0] == "VARIABLES"), None)
    blanks = [i for i, line in enumerate(lines) if not any(line)]
    if start is None or end is None or not blanks:
        return None
    lines = [line + [""] * (len(lines[start]) - len(line)) for line in lines]
    below = lines[blanks[-1] + 1 :]
    sheet = Sheet(title=lines[0][0], notes=[line[0] for line in below if not any(line[1:])])
    for j in range(1, len(lines[start])):
        titles = [line[j] for line in lines[start + 1 : end + 1]]
        footer = [line for line in below if any(line[1:])]
        sheet.columns.append(
            Column(titles, _blocks(lines[end + 2 : blanks[-1]], j), _blocks(footer, j))
        )
    return sheet


def _blocks(lines: list[list[str]], column: int) -> dict[Key, list[Cell]]:
    blocks: dict[Key, list[Cell]] = {}
    seen: Counter[str] = Counter()
    cells: list[Cell] = []
    for line in lines:
        if line[0]:
            cells = blocks[line[0], seen[line[0]]] = []
            seen[line[0]] += 1
        found = _NUMBER.fullmatch(line[column])
        cells.append(Cell(found[1], found[2], numeric=True) if found else Cell(line[column]))
    return blocks
