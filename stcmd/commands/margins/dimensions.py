"""The ways in which the rows of margins differ, and their roles in a plot."""

from collections.abc import Sequence

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.margins.record import MarginsRecord
from stcmd.commands.margins.scenes import AT, PREDICT
from stcmd.data.dataset import Dataset
from stcmd.data.formats import general
from stcmd.data.missing import MISSING
from stcmd.errors import StataError
from stcmd.estimation.margins.report import EFFECT
from stcmd.output.graphs.model import Ticks

_TITLES = {EFFECT: "Effects with respect to", AT: "Scenario", PREDICT: "Prediction"}
_MOST_TICKS = 15


class Dimensions:
    def __init__(self, record: MarginsRecord, data: Dataset) -> None:
        rows = record.report.rows
        self.places = np.flatnonzero([row.column.status != "base" for row in rows])
        self._data, self._values = data, dict[str, list[float | str | None]]()
        shown = [rows[j].place for j in self.places]
        for name in dict.fromkeys(name for place in shown for name in place):
            values = [place.get(name) for place in shown]
            if name == AT and all(isinstance(value, int) for value in values):
                self._values = _of_scenarios(record, np.array(values) - 1) | self._values
            else:
                self._values[name] = list(values)
        if not self._values:
            raise StataError(322, "there is nothing to plot", "margins gave a single number")
        varying = [name for name, own in self._values.items() if len(set(own)) > 1]
        # The effects come last, since it is they that are traced along something else.
        self.names = sorted(varying or list(self._values)[:1], key=lambda n: n in (EFFECT, PREDICT))

    def roles(self, *typed: str | None) -> list[list[str]]:
        """The dimensions of the x axis, of the plots and of the panels."""
        along, plots, panels = ([self._find(word) for word in (own or "").split()] for own in typed)
        rest = [name for name in self.names if name not in (*along, *plots, *panels)]
        if len({*along, *plots, *panels}) < len(along + plots + panels) or not (along or rest):
            raise StataError(198, "each dimension has one role, and the x axis needs one")
        along = along or [rest.pop(0)]
        return [along, plots + rest, panels]

    def title(self, names: Sequence[str]) -> str:
        known = {name: self._data[name].title for name in names if name in self._data}
        return ", ".join((known | _TITLES).get(name, name) for name in names)

    def groups(self, names: Sequence[str]) -> dict[str, Array]:
        """A mask of the rows for each combination of these dimensions, by its label."""
        labels = np.array([self._label(names, j, named=True) for j in range(len(self.places))])
        return {label: labels == label for label in dict.fromkeys(labels.tolist())}

    def positions(self, names: Sequence[str]) -> tuple[Array, Ticks]:
        labels = [self._label(names, j, named=False) for j in range(len(self.places))]
        values = self._values[names[0]]
        if len(names) == 1 and all(isinstance(value, int | float) for value in values):
            x = np.array(values, dtype=np.float64)
            if len(set(values)) > _MOST_TICKS:
                return x, Ticks()
        else:
            order = list(dict.fromkeys(labels))
            x = np.array([order.index(label) + 1.0 for label in labels])
        texts = dict(zip(x.tolist(), labels, strict=True))
        return x, Ticks(tuple(sorted(texts)), texts=tuple(texts.items()))

    def _label(self, names: Sequence[str], row: int, named: bool) -> str:
        texts = []
        for name in names:
            value = self._values[name][row]
            if isinstance(value, int | float):
                label = self._data.label_of(self._data[name], value) if name in self._data else None
                value = label or f"{name}=" * named + general(value)
            texts.append(value or "")
        return ", ".join(filter(None, texts))

    def _find(self, typed: str) -> str:
        word = typed.removeprefix("at(").removesuffix(")")
        matches = (
            [word] if word in self._values else [n for n in self._values if n.startswith(word)]
        )
        if len(matches) != 1:
            hint = "there are " + ", ".join(self.names)
            raise StataError(322, f"{typed} is not a dimension in margins results", hint, typed)
        return matches[0]


def _of_scenarios(record: MarginsRecord, numbers: Array) -> dict[str, list[float | str | None]]:
    """The variables that vary in at(); the scenarios' numbers if those do not tell them apart."""
    table = record.at.values
    varying = [j for j, own in enumerate(table.T) if np.ptp(own) > 0 and own.max() < MISSING]
    if not varying or len(np.unique(table[:, varying], axis=0)) < len(table):
        return {AT: (numbers + 1).tolist()}
    return {record.at.columns[j]: table[numbers, j].tolist() for j in varying}
