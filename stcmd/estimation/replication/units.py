"""What gets resampled: rows or whole clusters, perhaps within strata."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import Partition, stable_order
from stcmd.data.time_series import Timing
from stcmd.data.variable import Variable
from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.engines.randomness.resampling import bootstrap_units
from stcmd.errors import StataError
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import NEWVAR, VARLIST

STRATA = Option("STRata", "resample within each group of these variables", VARLIST)
CLUSTER = Option("CLuster", "resample whole groups of these variables", VARLIST)
ID_CLUSTER = Option("IDcluster", "number each drawn cluster in this new variable", NEWVAR)


@dataclass(frozen=True)
class Units:
    count: int
    strata: Array | None = None  # of each unit
    rows: Array | None = None  # for clusters: all rows, one cluster after another
    bounds: Array | None = None  # where each cluster starts among them, and the end
    renumbered: str = ""  # the variable that tells the drawn clusters apart

    @staticmethod
    def of(
        data: Dataset, strata: Sequence[str] = (), clusters: Sequence[str] = (), new_id: str = ""
    ) -> "Units":
        if new_id and not clusters:
            raise StataError(198, "idcluster() can only be specified with the cluster() option")
        codes = Partition.of([data[name] for name in strata], data.nobs).codes if strata else None
        if not clusters:
            return Units(data.nobs, codes)
        groups = Partition.of([data[name] for name in (*strata, *clusters)], data.nobs)
        rows, bounds = stable_order(groups.codes), np.append(0, np.cumsum(groups.sizes))
        panel = Timing.of(data).panel  # a panel that is drawn twice counts as two
        renumbered = new_id or panel * (list(clusters) == [panel])
        own = None if codes is None else codes[rows[bounds[:-1]]]
        return Units(groups.count, own, rows, bounds, renumbered)

    @property
    def stratum_sizes(self) -> Array:
        return np.array([self.count]) if self.strata is None else np.bincount(self.strata)

    def draw(
        self, stream: RandomStream, sizes: Array | None = None, drawn_for: int | None = None
    ) -> Array:
        if sizes is not None and ((sizes > self.stratum_sizes) | (sizes < 1)).any():
            what = "observations" if self.rows is None else "clusters"
            raise StataError(498, f"resample size must be between 1 and the number of {what}")
        return bootstrap_units(stream, self.count, self.strata, sizes, drawn_for)

    def rows_of(self, units: Array) -> Array:
        if self.rows is None or self.bounds is None:
            return units
        sizes = np.diff(self.bounds)[units]
        within = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        return self.rows[np.repeat(self.bounds[units], sizes) + within]

    def renumber(self, data: Dataset, units: Array) -> None:
        """`data` hold `rows_of(units)`."""
        if self.renumbered and self.bounds is not None:
            numbers = np.repeat(np.arange(1.0, len(units) + 1), np.diff(self.bounds)[units])
            data.put(Variable.of(self.renumbered, numbers, "long"))
