"""A graph as data: layers over one pair of axes."""

from dataclasses import dataclass

from stcmd.arrays import Array


@dataclass(frozen=True)
class Layer:
    kind: str  # "scatter", "line" or "rarea"
    x: Array
    y: Array  # NaN leaves a gap
    label: str = ""
    y2: Array | None = None


@dataclass(frozen=True)
class Graph:
    layers: tuple[Layer, ...]
    title: str = ""
    x_title: str = ""
    y_title: str = ""
    note: str = ""
    legend: bool = False
