"""The data in memory."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value
from stcmd.data.time_series import operated_variable
from stcmd.data.variable import Variable, check_name
from stcmd.errors import StataError, did_you_mean
from stcmd.memory import require_memory

MOST_OBSERVATIONS = 2_147_483_619
_NAMING = ("_TStvar", "_TSpanel", "tis", "iis")  # characteristics that hold a variable's name


class Marker:
    """Names a set of rows, such as e(sample), that follows them through sorts and drops."""


class Dataset:
    """Variables in order, with their labels and sort order.

    `copy` is cheap because it shares the columns and the inner dictionaries of `value_labels`
    and `characteristics`. Replace those; never change them in place.
    """

    def __init__(self, variables: Iterable[Variable] = (), nobs: int | None = None) -> None:
        self._variables = {variable.name: variable for variable in variables}
        self._order = list(self._variables)  # apart, so that a rename need not visit them all
        first = next(iter(self._variables.values()), None)
        self.nobs = nobs or 0 if first is None else len(first.column)
        self.label = ""
        self.value_labels: dict[str, dict[float, str]] = {}
        self.characteristics: dict[str, dict[str, str]] = {}  # by variable name, or "_dta"
        self.sorted_by: tuple[str, ...] = ()
        self.filename = ""
        self.timestamp = ""
        self.changed = False
        self.abbreviations = True  # False under `set varabbrev off`
        self._marked: WeakKeyDictionary[Marker, Array] = WeakKeyDictionary()

    def copy(self) -> Dataset:
        twin = copy.copy(self)
        twin._variables, twin._order = self._variables.copy(), self._order.copy()
        twin.value_labels = self.value_labels.copy()
        twin.characteristics = self.characteristics.copy()
        twin._marked = self._marked.copy()
        return twin

    def __contains__(self, name: str) -> bool:
        return name in self._variables

    def __iter__(self) -> Iterator[Variable]:
        return map(self._variables.__getitem__, self._order)

    def __getitem__(self, name: str) -> Variable:
        """The variable with this name or unique abbreviation."""
        found = self.find(name)
        if found is None:
            hint = did_you_mean(name, self._order)
            raise StataError(111, f"variable {name} not found", hint, name)
        return found

    @property
    def names(self) -> list[str]:
        return self._order.copy()

    @property
    def row_bytes(self) -> int:
        """The memory that one more row takes; strings are shared, so they count as pointers."""
        return sum(8 if variable.is_string else variable.values.itemsize for variable in self)

    def names_without(self, left_out: Collection[str]) -> list[str]:
        if len(left_out) != 1:
            return [name for name in self._order if name not in left_out]
        names, (only,) = self.names, left_out  # as in each turn of a loop over the variables
        if only in self._variables:
            names.remove(only)
        return names

    def find(self, name: str) -> Variable | None:
        if name in self._variables:
            return self._variables[name]
        if "." in name:
            return operated_variable(self, name)
        if not self.abbreviations:
            return None
        matches = [full for full in self._order if full.startswith(name)]
        if len(matches) > 1:
            hint = "it could be " + ", ".join(matches[:6]) + (", ..." if matches[6:] else "")
            raise StataError(111, f"{name} ambiguous abbreviation", hint, name)
        return self._variables[matches[0]] if matches else None

    def check_new_name(self, name: str) -> None:
        check_name(name)
        if name in self._variables:
            raise StataError(110, f"variable {name} already defined", culprit=name)

    def add(self, variable: Variable) -> None:
        self.check_new_name(variable.name)
        self.put(variable)

    def put(self, variable: Variable) -> None:
        """Store a variable, in the place of the one with its name if there is one."""
        assert len(variable.column) == self.nobs
        name = variable.name
        if name in self.sorted_by and not _same_values(variable, self[name]):
            self._forget_order_from([name])
        if name not in self._variables:
            self._order.append(name)
        self._variables[name] = variable
        self.changed = True

    def drop(self, names: Iterable[str]) -> None:
        dropped = set(names)
        self._variables, self.characteristics = self._variables.copy(), self.characteristics.copy()
        self._order = self.names_without(dropped)
        for name in dropped:
            self._variables.pop(name, None)
            self.characteristics.pop(name, None)
        self._forget_order_from(dropped)
        if dropped and not self._variables:
            self.take(np.arange(0))
        self.changed = bool(self._variables)

    def rename(self, new_names: dict[str, str]) -> None:
        """Rename several variables at once, so that names can be swapped."""
        variables, order = self._variables.copy(), self.names
        for new, variable in [(new, variables.pop(old)) for old, new in new_names.items()]:
            if new in variables:
                raise StataError(110, f"variable {new} already defined", culprit=new)
            if new != variable.name:
                check_name(new)
            variables[new] = variable.but(name=new)
        if len(new_names) == 1:
            order[order.index(variable.name)] = new
        else:
            order = [new_names.get(name, name) for name in order]
        self._variables, self._order = variables, order
        self.characteristics = {new_names.get(n, n): c for n, c in self.characteristics.items()}
        if texts := self.characteristics.get("_dta"):
            naming = {key: new_names.get(texts[key], texts[key]) for key in _NAMING if key in texts}
            self.characteristics["_dta"] = texts | naming
        self.sorted_by = tuple(new_names.get(name, name) for name in self.sorted_by)
        self.changed = True

    def reorder(self, names: Iterable[str]) -> None:
        """Keep these variables, in the order of their first mention."""
        self._variables = {name: self._variables[name] for name in names}
        self._order = list(self._variables)

    def move(self, names: list[str], place: int) -> None:
        """Put these distinct variables behind `place` of the others."""
        self._order = self.names_without(set(names))
        self._order[place:place] = names

    def take(self, rows: Array) -> None:
        """Keep the rows with these numbers, in this order. The caller updates `sorted_by`."""
        self._variables = {n: v.taken(rows) for n, v in self._variables.items()}
        self._marked = WeakKeyDictionary({m: mask[rows] for m, mask in self._marked.items()})
        self.nobs = len(rows)
        self.changed = True

    def require_room(self, nobs: int, extra_bytes: int = 8) -> None:
        """Refuse to grow to `nobs` rows unless they fit, with working room beside each."""
        require_memory(nobs * (self.row_bytes + extra_bytes), f"{nobs:,} observations")
        if nobs > MOST_OBSERVATIONS:
            hint = f"the limit is {MOST_OBSERVATIONS:,}"
            raise StataError(901, "no room to add more observations", hint)

    def extend(self, nobs: int) -> None:
        """Add rows of missing values until there are `nobs`."""
        self.require_room(nobs)
        extra = nobs - self.nobs
        self._variables = {
            name: replace(v, values=np.concatenate([v.values, v.missing_values(extra)]))
            for name, v in self._variables.items()
        }
        self._marked = WeakKeyDictionary(
            {marker: np.pad(mask, (0, extra)) for marker, mask in self._marked.items()}
        )
        self.nobs = nobs
        if extra:
            self.sorted_by = ()
            self.changed = bool(self._variables)

    def mark(self, mask: Array) -> Marker:
        marker = Marker()
        self._marked[marker] = mask
        return marker

    def forget_marks(self) -> None:
        """For commands after which a row is no longer the observation that it was."""
        self._marked = WeakKeyDictionary()

    def marked(self, marker: Marker | None) -> Array:
        """The marker's rows as a mask; all False if it belongs to other data."""
        mask = None if marker is None else self._marked.get(marker)
        return np.zeros(self.nobs, dtype=bool) if mask is None else mask

    def label_of(self, variable: Variable, value: float) -> str | None:
        return self.value_labels.get(variable.value_label, {}).get(value)

    def shown_value(self, variable: Variable, value: float | str, labels: bool = True) -> str:
        """A value as tables show it: its label, or else in the variable's format, unpadded."""
        if isinstance(value, str):
            return value
        label = self.label_of(variable, value) if labels else None
        return format_value(value, variable.format).strip() if label is None else label

    def _forget_order_from(self, names: Iterable[str]) -> None:
        places = [self.sorted_by.index(name) for name in names if name in self.sorted_by]
        self.sorted_by = self.sorted_by[: min(places, default=None)]


def _same_values(first: Variable, second: Variable) -> bool:
    return first.column is second.column or np.array_equal(first.read(), second.read())
