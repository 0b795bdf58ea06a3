"""Lists of names."""

import math
from collections.abc import Sequence

from stcmd.data.variable import abbreviate
from stcmd.output.text import Table


def names_in_columns(names: Sequence[str], linesize: int, width: int = 12, gap: int = 2) -> Table:
    """Names that run down columns, as many as fit."""
    table, shown = Table(), [abbreviate(name, width) for name in names]
    step = max(map(len, shown), default=1) + gap
    height = math.ceil(len(shown) / max((linesize + 1) // step, 1))
    for row in range(height):
        table.add("".join(name.ljust(step) for name in shown[row::height]))
    return table
