"""Which rows may have correlated errors: those of one cluster, or those close in time."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.formats import format_value
from stcmd.data.grouping import Partition, joint_key
from stcmd.data.missing import MISSING
from stcmd.data.time_series import Timing, repeated_times
from stcmd.data.variable import Rows
from stcmd.engines.regression.least_squares import LinearIndex
from stcmd.engines.sandwich import Sampling, Serial
from stcmd.errors import StataError
from stcmd.estimation.variance import Vce
from stcmd.language.advice import Advice
from stcmd.language.results import Estimates, Stored


def cells_of(term: str, data: Dataset, rows: Rows) -> Partition:
    """The groups of a variable, or of `a#b`."""
    return Partition.of([data[name] for name in term.split("#") if name], data.nobs, rows)


def with_dependence(sampling: Sampling, vce: Vce, data: Dataset, rows: Rows) -> Sampling:
    if vce.kind == "hac":
        if sampling.replicated:
            raise StataError(101, "fweights not allowed with HAC standard errors")
        lags = max(len(sampling.weights) - 2, 0) if vce.lags is None else vce.lags
        periods, span = periods_of(data, rows)
        return replace(sampling, serial=Serial(periods, _kernel(vce.kernel, lags, span)))
    ways = [cells_of(term, data, rows) for term in vce.cluster.split()]
    if not ways:
        return sampling
    sampling = replace(sampling, clusters=min(ways, key=lambda way: way.count).codes)
    if len(ways) == 1:
        return sampling
    terms = []
    for size in range(1, len(ways) + 1):
        for chosen in combinations(ways, size):
            cells = Partition.of_keys(*joint_key([(way.codes, way.count) for way in chosen]))
            factor = 1.0 if size % 2 else -1.0
            if sampling.correction and not vce.fewest_clusters:
                factor *= cells.count / (cells.count - 1) / sampling.correction
            terms.append((factor, cells.codes))
    return replace(sampling, multiway=tuple(terms))


def cluster_ways(vce: Vce, sampling: Sampling) -> list[Array]:
    """Each row's cluster, for each cluster variable."""
    ways = [codes for _, codes in sampling.multiway[: len(vce.cluster.split())]]
    return ways or ([] if sampling.clusters is None else [sampling.clusters])


def cluster_counts(vce: Vce, sampling: Sampling) -> dict[str, Stored]:
    """The entries of e() for each cluster variable."""
    names = vce.cluster.split()
    stored: dict[str, Stored] = {"N_clustervars": len(names)}
    for number, (name, codes) in enumerate(zip(names, cluster_ways(vce, sampling), strict=True), 1):
        stored |= {f"N_clust{number}": int(codes.max()) + 1, f"clustvar{number}": name}
    return stored


def variance_of(e: Estimates) -> Vce:
    """The dependence that the last fit allowed for."""
    if "hac_kernel" in e.macros:
        return Vce("hac", kernel=e.macros["hac_kernel"], lags=int(e.scalars["hac_lag"]))
    return Vce(e.macros.get("vce", ""), e.macros.get("clustvar", ""))


def multiway_advice(fit: LinearIndex, sampling: Sampling) -> list[Advice]:
    if not sampling.multiway or fit.test_of_slopes_alone()[1] == len(fit.kept):
        return []
    text = (
        "The multiway variance was not positive definite, and its negative part was set to zero. "
        "Some standard errors may be far too small; compare those from each cluster variable alone."
    )
    return [Advice("not_positive_definite", text)]


def time_variable(data: Dataset) -> str:
    if Timing.of(data).time not in data:
        raise StataError(111, "time variable not set, use tsset varname ...")
    return Timing.of(data).time


def periods_of(data: Dataset, rows: Rows) -> tuple[Array, int]:
    """Each row's period as a whole number, and the longest lag; panels lie further apart."""
    timing, times = Timing.of(data), data[time_variable(data)].doubles(rows)
    if times.max() >= MISSING:
        raise StataError(459, f"time variable {timing.time} is missing in the sample")
    periods = np.rint((times - times.min()) / timing.delta).astype(np.int64)
    span = int(periods.max())
    periods += cells_of(timing.panel, data, rows).codes * (2 * span + 2)
    if not np.diff(np.sort(periods)).all():
        raise repeated_times(bool(timing.panel))
    return periods, span


def gaps_in(data: Dataset, rows: Rows) -> tuple[int, str]:
    """The number of gaps within panels, and words that say where the first is."""
    (periods, span), timing = periods_of(data, rows), Timing.of(data)
    order = np.argsort(periods)
    steps = np.diff(periods[order])
    before = order[:-1][(steps > 1) & (steps <= span)]
    if not len(before):
        return 0, ""
    where = [
        f"{name} = {format_value(data[name].doubles(rows)[before[0]], data[name].format).strip()}"
        for name in (timing.time, timing.panel)
        if name
    ]
    return len(before), "the first gap in the sample follows " + " in ".join(where)


def _kernel(name: str, lags: int, span: int) -> Array:
    reach = span if name == "quadraticspectral" else min(lags, span)
    z = np.arange(1, reach + 1) / (lags + 1)
    if name == "bartlett":
        return 1 - z
    if name == "parzen":
        return np.where(z <= 0.5, 1 - 6 * z**2 + 6 * z**3, 2 * (1 - z) ** 3)
    angle = 6 * math.pi * z / 5
    return 3 * (np.sin(angle) / angle - np.cos(angle)) / angle**2
