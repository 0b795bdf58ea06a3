"""Columns of estimates that are no regressors: subgroups, cells of margins, comparisons."""

from dataclasses import dataclass

from stcmd.data.factors import Column


@dataclass(frozen=True)
class SubgroupColumn(Column):
    """`c.mpg@1.foreign`: the first `own_parts` parts are the quantity, the rest the subgroup."""

    own_parts: int = 1

    @property
    def name(self) -> str:
        quantity = Column(self.parts[: self.own_parts]).name
        if self.own_parts == 1 and self.parts[0].level is None:
            quantity = f"c.{quantity}"
        return f"{quantity}@{Column(self.parts[self.own_parts :]).name}"

    @property
    def marked_name(self) -> str:
        return self.name


@dataclass(frozen=True)
class CellColumn(Column):
    """A margin at some levels. None is a base, which the `bn` of each first level says."""

    first_levels: tuple[int, ...] = ()

    @property
    def marked_name(self) -> str:
        pairs = zip(self.parts, self.first_levels, strict=True)
        return self._joined(
            [f"{part.level}{'bn' * (part.level == first)}" for part, first in pairs]
        )


@dataclass(frozen=True)
class ComparisonColumn(Column):
    """A contrast, which tables show by its label under its term."""

    term: str = ""
    label: str = ""
    wraps: bool = False  # a long label breaks at its "vs", and the table keeps its width

    @property
    def marked_name(self) -> str:
        return self.name
