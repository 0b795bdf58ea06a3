"""Reading variables for the descriptive commands."""

from collections.abc import Sequence

import numpy as np

from stcmd.arrays import Array
from stcmd.data import storage
from stcmd.data.dataset import Dataset
from stcmd.data.formats import format_value, general, parse_format
from stcmd.data.variable import Variable
from stcmd.engines.descriptive.moments import Moments
from stcmd.language.sample import Sample
from stcmd.output.layouts.frequencies import Axis


def moments_of(variable: Variable, sample: Sample) -> Moments:
    """The variable's nonmissing values in the sample. A string has none."""
    if variable.is_string:
        return Moments(np.empty(0))
    values = variable.values[sample.rows]
    present = values < storage.NUMERIC_TYPES[variable.storage].first_missing
    return weighted_moments(values, present, sample)


def weighted_moments(values: Array, chosen: Array, sample: Sample) -> Moments:
    """`values` and the mask `chosen` have one entry for each row of the sample."""
    rows = slice(None) if chosen.all() else chosen
    weights = None if sample.weights is None else sample.weights[rows]
    return Moments(values[rows].astype(np.float64, copy=False), weights, has_frequencies(sample))


def has_frequencies(sample: Sample) -> bool:
    """Importance weights count as observations, like frequency weights."""
    return sample.weight_kind in ("fweight", "iweight")


def axis_of(data: Dataset, variable: Variable, levels: Array, labelled: bool = True) -> Axis:
    """A table leaves room for every value that the variable could take, in use or not."""
    labels = [data.shown_value(variable, level, labelled) for level in levels.tolist()]
    possible = data.value_labels.get(variable.value_label, {}).values() if labelled else []
    longest = max(map(len, [*labels, *possible]), default=0)
    if variable.is_string and variable.storage != "strL":
        longest = int(variable.storage[3:])
    return Axis(variable.title, labels, longest)


def short_label(
    data: Dataset, variable: Variable, level: float | str, labelled: bool, width: int
) -> str:
    """Text is cut to fit. A number is rounded instead, since cutting would make it another one."""
    text = data.shown_value(variable, level, labelled)
    if isinstance(level, str) or (labelled and data.label_of(variable, level) is not None):
        return text[:width]
    is_date = parse_format(variable.format).is_date
    return text if len(text) <= width or is_date else general(level, width)


def column_axis(data: Dataset, variable: Variable, levels: Array, labelled: bool) -> Axis:
    """The columns of a two-way table."""
    labels = [short_label(data, variable, level, labelled, 9) for level in levels.tolist()]
    return Axis(variable.title, labels, 9)


def shown(values: Array | Sequence[float], format: str) -> list[str]:
    return [format_value(value, format).strip() for value in values]


def in_own_format(value: float, variable: Variable, default: str, is_level: bool = True) -> str:
    """A statistic in its variable's format. Of a date's, only levels are dates; spreads are not."""
    spec = parse_format(variable.format)
    usable = spec.kind != "s" and (is_level or not spec.is_date)
    return format_value(value, variable.format if usable else default).strip()
