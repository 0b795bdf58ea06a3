"""The terms of anova: variables are categorical, `|` nests, and `/` names an error term."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, Term
from stcmd.errors import StataError
from stcmd.language.parsing.varlists import parse_terms

Shape = tuple[tuple[str, bool], ...]  # the sorted variables, and whether each is categorical
_WORD = re.compile(r"/|(?:\([^()]*\)|[^\s/])+")


@dataclass(frozen=True)
class Source:
    name: str
    factors: Term

    @property
    def shape(self) -> Shape:
        return tuple(sorted((factor.name, factor.categorical) for factor in self.factors))

    @property
    def categories(self) -> list[str]:
        return [factor.name for factor in self.factors if factor.categorical]

    def contains(self, other: "Source") -> bool:
        """It has the same continuous variables, and more categorical ones."""
        own, others = ([name for name, kind in s.shape if not kind] for s in (self, other))
        return own == others and set(self.categories) > set(other.categories)


def shape_of(column: Column) -> Shape:
    return tuple(sorted((part.name, part.level is not None) for part in column.parts))


def term_name(shape: Iterable[tuple[str, bool]], joints: Iterable[str] = ()) -> str:
    parts, signs = list(shape), iter(joints)
    names = [name if kind or len(parts) == 1 else f"c.{name}" for name, kind in parts]
    return names[0] + "".join(next(signs, "#") + name for name in names[1:])


def read_sources(text: str, data: Dataset) -> list[list[Source]]:
    """The terms between each two slashes."""
    runs: list[list[Source]] = [[]]
    for word in _WORD.findall(re.sub(r"\s*([#|-])\s*", r"\1", text)):
        if word == "/":
            runs.append([])
            continue
        for term in parse_terms(word.replace("|", "#"), data):
            if any(factor.levels or factor.omitted is not None for factor in term):
                raise StataError(198, "invalid term", "anova takes all levels of a factor", word)
            if "#" not in word and "|" not in word and not word.startswith("c."):
                term = (replace(term[0], categorical=True),)
            joints = [] if "##" in word else re.findall("[#|]", word)
            name = term_name(((f.name, f.categorical) for f in term), joints)
            runs[-1].append(Source(name, term))
    return runs
