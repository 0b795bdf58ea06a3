"""What absorb() names: groups, with intercepts and slopes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from stcmd.data.dataset import Dataset
from stcmd.data.variable import Rows
from stcmd.engines.regression.absorbing import Effect
from stcmd.errors import StataError
from stcmd.estimation.dependence import cells_of
from stcmd.language.parsing.varlists import parse_varlist

_WORD = re.compile(r"(?:[^\s(]|\([^)]*\))+")


@dataclass(frozen=True)
class AbsorbedTerm:
    groups: str  # a variable, `a#b` for the cells of two, or nothing for one group of all rows
    intercept: bool = True
    slopes: tuple[str, ...] = ()
    saved_as: str = ""

    @property
    def names(self) -> list[str]:
        """Of the intercept and each slope."""
        slopes = [f"{self.groups}#c.{name}" for name in self.slopes]
        return [self.groups or "_cons"] * self.intercept + slopes

    def effect(self, data: Dataset, rows: Rows) -> Effect:
        cells = cells_of(self.groups, data, rows)
        slopes = tuple(data[name].doubles(rows) for name in self.slopes)
        return Effect(cells.codes, cells.count, self.intercept, slopes)


def absorbed_variables(terms: Sequence[AbsorbedTerm]) -> list[str]:
    return [name for term in terms for name in (*term.groups.split("#"), *term.slopes) if name]


def parse_absorbed(text: str, data: Dataset) -> list[AbsorbedTerm]:
    """Read `firm state#year id##c.(t t2) fe=industry`, perhaps followed by `, savefe`."""
    text, _, option = text.partition(",")
    if option.strip() not in ("", "save", "savefe"):
        raise StataError(198, f"option {option.strip()} not allowed", "absorb() takes savefe")
    words = _WORD.findall(re.sub(r"\s*(=|#+)\s*", r"\1", text))
    terms = list(dict.fromkeys(term for word in words for term in _terms(word, data)))
    if not terms:
        raise StataError(198, "option absorb() incorrectly specified", "name a variable")
    if option.strip():
        return [replace(t, saved_as=t.saved_as or f"__hdfe{i}__") for i, t in enumerate(terms, 1)]
    return terms


def _terms(word: str, data: Dataset) -> list[AbsorbedTerm]:
    saved_as, _, typed = word.rpartition("=")
    groups, slopes = list[list[str]](), list[list[str]]()
    for part in re.split("#+", typed):
        is_slope = part.startswith("c.")
        names = re.sub(r"^(c|i|ibn)\.", "", part).strip("()")
        (slopes if is_slope else groups).append(parse_varlist(names, data, time_series=is_slope))
    if len(groups) == 1 and not slopes and not (saved_as and len(groups[0]) > 1):
        return [AbsorbedTerm(name, saved_as=saved_as) for name in groups[0]]
    if not groups or len(slopes) > 1 or any(len(names) != 1 for names in groups):
        hint = "write terms such as id, state#year, id#c.x or id##c.(x z)"
        raise StataError(198, f"{typed} is not allowed in absorb()", hint, typed)
    own = tuple(slopes[0]) if slopes else ()
    for name in own:
        if data[name].is_string:
            raise StataError(109, "type mismatch", data[name].why_not_numeric(), name)
    cells = "#".join(names[0] for names in groups)
    return [AbsorbedTerm(cells, not own or "##" in typed, own, saved_as)]
