"""The rows of an analysis-of-variance table."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from stcmd.data.formats import format_value, general
from stcmd.data.variable import abbreviate
from stcmd.engines.descriptive.tails import f_tail
from stcmd.output.text import BAR, Table, result

STUB, BODY = 24, 52


@dataclass(frozen=True)
class Squares:
    name: str
    total: float
    df: float

    @property
    def mean(self) -> float:
        return self.total / self.df if self.df > 0 else math.nan

    def against(self, error: "Squares") -> tuple[float, float]:
        """F and its p-value."""
        f = self.mean / error.mean if error.total > 0 else math.nan
        return f, f_tail(self.df, error.df, f)


class SourceTable(Table):
    def __init__(self, names: Iterable[str]) -> None:
        super().__init__()
        self.stub = min(max([10, *map(len, names)]), STUB) + 1

    def row(self, name: str = "", *cells: str) -> None:
        self.add(abbreviate(name, STUB).rjust(STUB) + " ", BAR, *map(result, cells))

    def headings(self, text: str) -> None:
        self.add("Source ".rjust(STUB + 1), BAR, text)
        self.divide()

    def squares_headings(self, sequential: bool) -> None:
        kind = "Seq. SS" if sequential else "Partial SS"
        self.headings(f"{kind:>11}         df         MS        F    Prob>F")

    def divide(self) -> None:
        self.rule(self.stub, BODY, indent=STUB + 1 - self.stub)

    def squares(self, source: Squares, error: Squares | None = None) -> None:
        cells = f"{general(source.total, 10):>11}{source.df:11,.0f}"
        if source.df > 0:
            cells += f"{general(source.mean, 10):>12}"
        f, p = source.against(error) if error else (math.nan, math.nan)
        if not math.isnan(f):
            cells += f" {format_value(f, '%9.2f')}{p:8.4f}"
        self.row(source.name, cells)
