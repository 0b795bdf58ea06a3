"""The statistics of collapse and graph bar, with their weights, storage types and formats."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.formats import parse_format
from stcmd.data.group_statistics import GroupedValues, end_rows, ratio
from stcmd.data.grouping import Partition
from stcmd.data.storage import integer_type
from stcmd.data.variable import Variable, check_name
from stcmd.errors import StataError, did_you_mean
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import abbreviates
from stcmd.language.sample import Sample

ENDS = ("first", "last", "firstnm", "lastnm")
STATISTICS = (
    *("mean", "MEDian", "sd", "SEMean", "SEBinomial", "SEPoisson", "sum", "rawsum"),
    *("count", "percent", "max", "min", "iqr", *ENDS),
)
_REFUSED_WEIGHTS = {
    "sd": ("pweight",),
    "semean": ("pweight", "iweight"),
    "sebinomial": ("pweight", "iweight", "aweight"),
    "sepoisson": ("pweight", "iweight", "aweight"),
}


@dataclass(frozen=True)
class Target:
    name: str
    statistic: str
    source: str

    @property
    def label(self) -> str:
        return f"({re.sub(r'^p(?=[0-9])', 'p ', self.statistic)}) {self.source}"


def read_targets(
    text: str, data: Dataset, more: Collection[str] = (), time_series: bool = False
) -> list[Target]:
    """`(stat) varlist (stat) name=varname ...`, with `more` statistics besides the usual."""
    text = re.sub(r"\s*-\s*", "-", text)
    words = [piece.text for piece in split_pieces(text)]
    targets, statistic = [], "mean"
    while words:
        word = words.pop(0)
        if word.startswith("("):
            typed = word[1:-1].strip()
            statistic = typed if typed in more else statistic_named(typed)
        elif words[:1] == ["="] and len(words) > 1:
            check_name(word)
            targets.append(Target(word, statistic, data[words[1]].name))
            del words[:2]
        else:
            targets += [
                Target(name, statistic, name) for name in parse_varlist(word, data, time_series)
            ]
    if not targets:
        raise StataError(100, "varlist required")
    return targets


def statistic_named(typed: str) -> str:
    if re.fullmatch(r"p ?[1-9]\d?", typed):
        return typed.replace(" ", "")
    for spelling in STATISTICS:
        if abbreviates(typed, spelling):
            return "p50" if spelling == "MEDian" else spelling.lower()
    hint = did_you_mean(typed, map(str.lower, STATISTICS))
    raise StataError(198, f"({typed}) invalid statistic", hint, typed)


class Summary:
    """The statistics of one variable, which share their passes over it."""

    def __init__(self, source: Variable, sample: Sample, groups: Partition) -> None:
        self.source, self.sample, self.groups = source, sample, groups

    @cached_property
    def grouped(self) -> GroupedValues:
        return GroupedValues(
            self.source.doubles(self.sample.rows), self.groups, self.sample.weights
        )

    def variable(self, target: Target) -> Variable:
        source, statistic, kind = self.source, target.statistic, self.sample.weight_kind
        if kind in _REFUSED_WEIGHTS.get(statistic, ()):
            raise StataError(135, f"{statistic} not allowed with {kind}s")
        if statistic in ENDS:
            chosen = replace(source, values=source.values[self.sample.rows], value_label="")
            eligible = ~chosen.is_missing() | (not statistic.endswith("nm"))
            rows = end_rows(self.groups, eligible, statistic.startswith("last"))
            return replace(chosen.taken_or_missing(rows), name=target.name, label=target.label)
        with np.errstate(over="ignore", invalid="ignore"):  # what overflows becomes missing
            values = self._numbers(statistic)
        made = Variable.of(target.name, values, self._storage(statistic, values), target.label)
        is_location = statistic in ("mean", "min", "max") or statistic[1:].isdigit()
        if statistic in ("count", "percent") or (
            parse_format(source.format).is_date and not is_location
        ):
            return made
        return replace(made, format=source.format)

    def _storage(self, statistic: str, values: Array) -> str:
        if statistic in ("min", "max"):
            return self.source.storage
        if statistic == "count" and integer_type(values):
            return "long"
        is_total = statistic in ("sum", "rawsum", "count", "percent")
        return "double" if is_total or self.source.storage in ("long", "double") else "float"

    def _numbers(self, statistic: str) -> Array:
        x, analytic = self.grouped, self.sample.weight_kind == "aweight"
        nobs = (x.count if analytic else x.weight).astype(np.float64)
        formulas: dict[str, Callable[[], Array]] = {
            "mean": lambda: x.mean,
            "sum": lambda: np.nan_to_num(x.mean * nobs) if analytic else x.total,
            "rawsum": lambda: GroupedValues(x.values, x.groups).total,
            "count": lambda: nobs,
            "percent": lambda: ratio(100 * nobs, nobs.sum()),
            "sd": lambda: x.sd(nobs),
            "semean": lambda: ratio(x.sd(nobs), np.sqrt(nobs)),
            "sebinomial": lambda: self._root((x.values != 0) & (x.values != 1), 1 - x.mean),
            "sepoisson": lambda: self._root(x.values < 0, 1.0),
            "min": x.minimum,
            "max": x.maximum,
            "iqr": lambda: x.percentile(75) - x.percentile(25),
        }
        if statistic in formulas:
            return formulas[statistic]()
        return x.percentile(int(statistic[1:]))

    def _root(self, impossible: Array, factor: Array | float) -> Array:
        """The root of mean * factor / n; missing for a group that holds an impossible value."""
        x = self.grouped
        variance = ratio(x.mean * factor, x.weight)
        variance[x.groups.codes[impossible]] = np.nan
        return np.sqrt(variance)
