"""What the plot types of twoway have in common."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import Rows
from stcmd.graphing.options.styles import take_style
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, Declaration, Option, Syntax
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import VARNAME, raw, real
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Layer, Quantity

# A plot's layers, and those of its options that are left for the graph as a whole.
Built = tuple[list[Layer], list[TypedOption]]
MOST_POINTS = 1_000_000
BY = Option(
    "by",
    "one panel for each group; takes total, missing, rows(), cols(), xrescale, yrescale and titles",
    raw("varlist[, options]"),
)


@dataclass(frozen=True)
class Plot:
    """One typed plot, for the whole data or for one panel of by()."""

    call: Call
    allowed: Array | None = None  # the rows that the `if` and `in` of the whole graph leave
    group: Array | None = None  # the rows of the panel

    @property
    def workspace(self) -> Workspace:
        return self.call.workspace

    def sample(self, needed: list[str] | None = None) -> Sample:
        sample = self.call.sample(needed)
        for mask in (self.allowed, self.group):
            if mask is not None:
                weights = None if sample.weights is None else sample.weights[mask[sample.mask]]
                sample = replace(sample, mask=sample.mask & mask, weights=weights)
        return sample

    def column(self, name: str, rows: Rows) -> Array:
        return missing_to_nan(self.workspace.data[name].doubles(rows))

    def quantity(self, name: str) -> Quantity:
        return Quantity.of(self.workspace.data[name], self.workspace.data)

    def grid(self, low: float, high: float) -> Array:
        """n() points over range(), with `low` and `high` for the ends that it leaves open."""
        ends = self.call.options["range"] or (np.nan, np.nan)
        if isinstance(ends, str):
            values = self.column(ends, self.sample([ends]).rows)
            if not len(values):
                return values
            ends = values.min(), values.max()
        first, last = np.where(np.isnan(ends), (low, high), ends)
        return np.linspace(first, last, self.call.options["n"])

    def styled(self, layer: Layer) -> Built:
        layer, others = take_style(self.workspace, layer, self.call.other_options)
        return [layer], others


Builder = Callable[[Plot], Built]
PlotList = list[tuple[Builder, Plot]]


@dataclass(frozen=True)
class PlotType:
    syntax: Declaration
    build: Builder


def plot_type(spelling: str, build: Builder, **syntax: Unpack[Syntax]) -> PlotType:
    """Declare a plot type as a command is declared, so that the same rules check its syntax."""
    syntax["options"] = [*syntax.get("options", ()), BY]
    syntax |= {"qualifiers": "if in", "other_options": True}
    return PlotType(Declaration(spelling, "", **syntax), build)


def _range(text: str, workspace: Workspace) -> list[float] | str:
    ends = text.replace(",", " ").split()
    if len(ends) == 2:
        return [np.nan if end == "." else real().read(end, workspace) for end in ends]
    if parse_number(text) is not None:
        raise ValueError("it takes two numbers or a variable")
    return VARNAME.read(text, workspace)


RANGE = Option("RAnge", "the range of x to draw", Argument("# #|varname", _range))
