"""The time and panel variables, and the operators L., F., D. and S. that rest on them.

An operated variable has a name of its own, such as `L2.x`, by which a Dataset finds it.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Protocol

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import MISSING, missing_to_nan
from stcmd.data.variable import Variable
from stcmd.errors import StataError

_STEP = re.compile(r"([LFDS])(\d*)", re.IGNORECASE)
_OPERATED = re.compile(r"(?<![\w.])((?:(?:[LFDSlfds]\d{0,9})+\.)+)([^\W\d]\w*)")
_HEXADECIMAL = re.compile(r"([-+][01]\.[0-9a-f]+)X([-+][0-9a-f]{1,3})")
_MOST_DIFFERENCES = 50


class Columns(Protocol):
    """What the operators need of a Dataset."""

    nobs: int
    characteristics: dict[str, dict[str, str]]

    def __contains__(self, name: str) -> bool: ...
    def __getitem__(self, name: str) -> Variable: ...
    def find(self, name: str) -> Variable | None: ...


@dataclass(frozen=True)
class Timing:
    """What `tsset` declared. It lives in the characteristics, where a .dta file keeps it."""

    time: str = ""
    panel: str = ""
    delta: float = 1.0

    @staticmethod
    def of(data: Columns) -> Timing:
        notes = data.characteristics.get("_dta", {})
        delta = _HEXADECIMAL.fullmatch(notes.get("_TSdelta", ""))
        return Timing(
            notes.get("_TStvar", ""),
            notes.get("_TSpanel") or notes.get("iis", ""),
            float.fromhex(delta[1]) * 2.0 ** min(int(delta[2], 16), 99) if delta else 1.0,
        )


@dataclass(frozen=True)
class Operator:
    lag: int = 0  # negative for a lead
    differences: int = 0
    seasons: tuple[int, ...] = ()

    @staticmethod
    def parse(text: str) -> Operator:
        lag, differences, seasons = 0, 0, []
        for letter, digits in _STEP.findall(text.upper()):
            count = int(digits or 1)
            lag += {"L": count, "F": -count}.get(letter, 0)
            differences += count if letter == "D" else 0
            seasons += [count] if letter == "S" and count else []
        if differences + len(seasons) > _MOST_DIFFERENCES:
            raise StataError(198, f"{text.rstrip('.')}:  operator invalid")
        return Operator(lag, differences, tuple(sorted(seasons)))

    def __str__(self) -> str:
        steps = [("L" if self.lag > 0 else "F", abs(self.lag)), ("D", self.differences)]
        steps += [("S", season) for season in self.seasons]
        return "".join(f"{letter}{count if count > 1 else ''}" for letter, count in steps if count)

    def applied_to(self, name: str) -> str:
        return f"{self}.{name}".lstrip(".")

    def weights(self) -> dict[int, int]:
        """The operator as a sum of lags: the weight of each."""
        weights = Counter({self.lag: 1})
        for distance in (1,) * self.differences + self.seasons:
            weights.subtract({lag + distance: weight for lag, weight in weights.items()})
        return weights


def split_operator(name: str) -> tuple[str, str]:
    """`L2.x` as ("L2", "x"), and `x` as ("", "x")."""
    if "(" in name:  # a parameter such as var(e.y)
        return "", name
    operator, _, variable = name.rpartition(".")
    return operator, variable


def row_label(operator: str) -> str:
    """How a coefficient table names an operator under its variable."""
    return f"{operator}1." if len(operator) == 1 else f"{operator or '--'}."


def canonical_name(text: str) -> str:
    """The text with each operator in its standard spelling: `l1.d.x` becomes `LD.x`."""
    return _OPERATED.sub(lambda match: Operator.parse(match[1]).applied_to(match[2]), text)


def read_operated(data: Columns, name: str) -> tuple[Variable, Operator] | None:
    """The variable and the operator in a name such as `L.x`; None if it is no such name."""
    match = _OPERATED.fullmatch(name)
    source = data.find(match[2]) if match else None
    return (source, Operator.parse(match[1])) if match and source else None


def lagged_rows(data: Columns, lag: int) -> Array:
    """For each row, the row of its panel that lies `lag` periods earlier, or -1."""
    timing = Timing.of(data)
    if timing.time not in data or (timing.panel and timing.panel not in data):
        raise StataError(111, "time variable not set", "declare it with tsset or xtset")
    if not lag:
        return np.arange(data.nobs)
    panel = data[timing.panel] if timing.panel else None
    return _earlier_rows(data[timing.time], panel, lag * timing.delta)


def operated_variable(data: Columns, name: str) -> Variable | None:
    """The variable that a name such as `L.x` stands for; None if it is no such name."""
    if (found := read_operated(data, name)) is None:
        return None
    source, operator = found
    values, name = np.append(source.doubles(), MISSING), operator.applied_to(source.name)
    terms = [(weight, values[lagged_rows(data, lag)]) for lag, weight in operator.weights().items()]
    if len(terms) == 1:
        lagged = Variable.of(name, terms[0][1], source.storage)
        return replace(lagged, format=source.format, value_label=source.value_label)
    with np.errstate(all="ignore"):
        total = sum(weight * missing_to_nan(term) for weight, term in terms)
    return Variable.of(name, np.asarray(total), "double")


def repeated_times(in_panel: bool) -> StataError:
    return StataError(451, f"repeated time values {'within panel' if in_panel else 'in sample'}")


@lru_cache(maxsize=4)
def _earlier_rows(time: Variable, panel: Variable | None, distance: float) -> Array:
    times = time.doubles()
    panels = np.zeros(len(times)) if panel is None else panel.doubles()
    usable = np.flatnonzero((times < MISSING) & (panels < MISSING))
    # Complex numbers sort by their real part and then by the imaginary: by panel, then by time.
    keys = panels[usable] + 1j * times[usable]
    if not (keys[1:] > keys[:-1]).all():
        order = np.argsort(keys)
        keys, usable = keys[order], usable[order]
        if (keys[1:] == keys[:-1]).any():
            raise repeated_times(panel is not None)
    wanted = keys - 1j * distance
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    rows = np.full(len(times), -1)
    rows[usable] = np.where(keys[places] == wanted, usable[places], -1)
    return rows
