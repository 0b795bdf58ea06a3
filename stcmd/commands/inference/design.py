"""From a model's columns to the engine's design."""

from collections.abc import Sequence

from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column
from stcmd.engines.design import Design
from stcmd.language.sample import Sample


def build_design(columns: Sequence[Column], data: Dataset, sample: Sample) -> Design:
    values = (column.values(data, sample.rows) for column in columns)
    return Design.build(sample.count, [False] * len(columns), values)
