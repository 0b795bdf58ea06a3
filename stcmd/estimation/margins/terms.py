"""Reading the terms of margins, contrast and pwcompare: `a#b`, `r.a@b`, `{a -1 1 0}`."""

import re
from dataclasses import dataclass, replace
from itertools import combinations

from stcmd.data.dataset import Dataset
from stcmd.errors import StataError
from stcmd.estimation.margins.covariates import Covariates
from stcmd.language.parsing.numlists import parse_integers, parse_numlist

OPERATORS = ("r", "a", "ar", "g", "gw", "h", "hw", "j", "jw", "p", "pw", "q", "qw")
_WORD = re.compile(r"(?:\{[^}]*\}|\([^)]*\)|[^\s{(])+")
_GROUP = re.compile(r"([^#@|(]+\.)\((.*)\)")
_JOINER = re.compile(r"(##|[#@|])(?![^{(]*[})])")
_OPERATED = re.compile(
    r"(?:(?P<operator>ar|[ghjpq]w?|[raic]|)(?P<levels>\d+|\([\d\s/(),]+\))?"
    r"(?:b(?P<base>n|\d+|\((?:first|last|\d+)\)))?\.)?(?P<name>.+)"
)


@dataclass(frozen=True)
class TermFactor:
    name: str
    operator: str = ""  # one of OPERATORS, or "custom"
    levels: tuple[int, ...] | None = None  # only these
    base: int | None = None
    weights: tuple[float, ...] = ()  # of a custom contrast
    within: bool = False  # after @: the others are contrasted at each of its levels


@dataclass(frozen=True)
class MarginTerm:
    factors: tuple[TermFactor, ...] = ()
    slope_of: str = ""  # a continuous variable, as in `g#c.x`

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(factor.name for factor in self.factors)

    @property
    def asks_for_contrast(self) -> bool:
        return any(factor.operator or factor.within for factor in self.factors)

    def levels(self, covariates: Covariates, everything: bool) -> dict[str, tuple[int, ...]]:
        """Those to compute margins for. A contrast needs `everything`, and chooses afterwards."""
        return {
            f.name: covariates.levels[f.name] if everything or f.levels is None else f.levels
            for f in self.factors
        }

    @property
    def title(self) -> str:
        own = [f.name for f in self.factors if not f.within]
        within = "#".join(f.name for f in self.factors if f.within)
        text = "#".join([*own, *[f"c.{self.slope_of}"] * bool(self.slope_of)])
        return "@".join(filter(None, [text, within]))


def read_terms(text: str, covariates: Covariates, data: Dataset) -> list[MarginTerm]:
    words = []
    for word in _WORD.findall(re.sub(r"\s*(##|[#@|])\s*", r"\1", text)):
        group = _GROUP.fullmatch(word)
        words += [group[1] + name for name in group[2].split()] if group else [word]
    return list(dict.fromkeys(t for word in words for t in _terms(word, covariates, data)))


def read_factor(typed: str, name: str, levels: tuple[int, ...]) -> TermFactor:
    """A factor with the operator in `typed`, which ends in its name or is the operator alone."""
    found = _OPERATED.fullmatch(typed if "." in typed or typed == name else f"{typed}.{name}")
    if found is None or "." in found["name"].removesuffix(name):
        raise StataError(198, f"{typed.partition('.')[0]}:  operator invalid", culprit=typed)
    operator, base = found["operator"] or "", (found["base"] or "n").strip("()")
    chosen = tuple(parse_integers(found["levels"].strip("()"))) if found["levels"] else None
    reference = {"n": None, "first": levels[0], "last": levels[-1]}.get(base, base)
    factor = TermFactor(
        name, operator.strip("i"), chosen, None if reference is None else int(reference)
    )
    named = [*(() if operator[:1] in ("p", "q") else chosen or ()), factor.base]
    for level in named:
        if level is not None and level not in levels:
            hint = "its levels are " + ", ".join(map(str, levels))
            raise StataError(198, f"level {level} of factor {name} not present in estimation", hint)
    return factor


def _terms(word: str, covariates: Covariates, data: Dataset) -> list[MarginTerm]:
    first, *rest = _JOINER.split(word)
    groups, within = [[_member(first, covariates, data)]], list[TermFactor]()
    for joiner, typed in zip(rest[::2], rest[1::2], strict=True):
        member = _member(typed, covariates, data)
        if within or joiner in "@|":
            within.append(replace(member, within=True))
        elif joiner == "##":
            groups.append([member])
        else:
            groups[-1].append(member)
    terms = []
    for size in range(1, len(groups) + 1):
        for chosen in combinations(groups, size):
            members = [member for group in chosen for member in group] + within
            slopes = [member.name for member in members if member.operator == "c"]
            factors = tuple(member for member in members if member.operator != "c")
            if len(slopes) > 1 or len({factor.name for factor in factors}) < len(factors):
                raise StataError(198, f"invalid term {word}", "a variable may stand in it once")
            terms.append(MarginTerm(factors, "".join(slopes)))
    return terms


def _member(typed: str, covariates: Covariates, data: Dataset) -> TermFactor:
    if typed.startswith("{"):
        word, _, numbers = typed.strip("{} ").partition(" ")
        name, weights = covariates.find(word, data, factor=True), parse_numlist(numbers)
        count = len(covariates.levels[name])
        if not any(weights) or len(weights) > count:
            raise StataError(198, f"invalid contrast {typed}", f"{name} has {count} levels")
        return TermFactor(name, "custom", weights=(*weights, *[0.0] * (count - len(weights))))
    if typed.startswith("c."):
        return TermFactor(covariates.find(typed[2:], data), "c")
    prefix, dot, word = ("", "", typed) if typed in covariates.levels else typed.partition(".")
    name = covariates.find(word if dot else typed, data, factor=True)
    factor = read_factor(f"{prefix}.{name}" if dot else name, name, covariates.levels[name])
    return replace(factor, base=covariates.base(name)) if factor.base is None else factor
