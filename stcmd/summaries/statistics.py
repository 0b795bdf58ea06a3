"""The statistics that tabstat and the tables of summaries know by name."""

import math
from collections.abc import Callable

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import MISSING
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError
from stcmd.language.declaration import Argument
from stcmd.language.parsing.words import abbreviates
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.summaries.columns import has_frequencies

_PERCENTS = (1, 5, 10, 25, 50, 75, 90, 95, 99)
_OF_MOMENTS: dict[str, Callable[[Moments], float]] = {
    "Mean": lambda m: m.mean,
    "N": lambda m: m.count,
    "Sum": lambda m: m.total,
    "Max": lambda m: m.largest,
    "Min": lambda m: m.smallest,
    "Range": lambda m: m.largest - m.smallest,
    "SD": lambda m: m.deviation,
    "Variance": lambda m: m.variance,
    "CV": lambda m: m.deviation / m.mean if m.mean else math.nan,
    "se(mean)": lambda m: m.standard_error,
    "Skewness": lambda m: m.skewness,
    "Kurtosis": lambda m: m.kurtosis,
}
SPELLINGS = {
    "MEan": "Mean",
    "COunt": "N",
    "n": "N",
    "SUm": "Sum",
    "MAx": "Max",
    "MIn": "Min",
    "Range": "Range",
    "sd": "SD",
    "Variance": "Variance",
    "cv": "CV",
    "SEmean": "se(mean)",
    "SKewness": "Skewness",
    "Kurtosis": "Kurtosis",
    "MEDian": "p50",
    "iqr": "IQR",
    "q": "p25 p50 p75",
} | {f"p{percent}": f"p{percent}" for percent in _PERCENTS}
LEVELS = {"Mean", "Max", "Min", *(f"p{percent}" for percent in _PERCENTS)}


def _statistics(text: str, workspace: Workspace) -> list[str]:
    names = []
    for word in text.replace(",", " ").split():
        meant = [name for typed, name in SPELLINGS.items() if abbreviates(word.lower(), typed)]
        if not meant:
            hint = "it takes " + ", ".join(SPELLINGS).lower()
            raise StataError(198, f"unknown statistic: {word}", hint, word)
        names += meant[0].split()
    return names


STATISTICS = Argument("names", _statistics)


def statistics_of(
    names: list[str], column: Array, rows: Array | slice, sample: Sample
) -> list[float]:
    """`column` has a value for each row of the sample, and `rows` picks among those."""
    values = column[rows]
    present = values < MISSING
    weights = None if sample.weights is None else sample.weights[rows][present]
    moments = Moments(values[present], weights, has_frequencies(sample))
    cuts = {}
    if others := set(names) - set(_OF_MOMENTS):
        percents = sorted({25, 75, *(int(name[1:]) for name in others - {"IQR"})})
        found = percentiles(moments.values, percents, weights)
        cuts = {f"p{percent}": value for percent, value in zip(percents, found, strict=True)}
        cuts["IQR"] = cuts["p75"] - cuts["p25"]
    return [cuts[name] if name in cuts else _OF_MOMENTS[name](moments) for name in names]


def members_of(codes: Array) -> list[Array]:
    """The places of each code, counted from 0."""
    return np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
