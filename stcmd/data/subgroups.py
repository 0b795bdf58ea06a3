"""The columns of estimates that are made separately for each subgroup, as by `mean, over()`."""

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
