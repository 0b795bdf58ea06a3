"""Value labels, and the display formats that must be wide enough for them."""

import re
from collections.abc import Mapping
from dataclasses import replace

from stcmd.data.dataset import Dataset
from stcmd.data.formats import parse_format
from stcmd.data.variable import Variable

_WIDEST_FORMAT = 244


def widened(variable: Variable, data: Dataset) -> Variable:
    """The variable, with a format as wide as its longest value label."""
    texts = data.value_labels.get(variable.value_label, {}).values()
    width = min(max(map(len, texts), default=0), _WIDEST_FORMAT)
    spec = parse_format(variable.format)
    if spec.is_date or width <= spec.width:
        return variable
    return replace(variable, format=re.sub(r"[1-9]\d*", str(width), variable.format, count=1))


def define_labels(data: Dataset, name: str, texts: Mapping[float, str], widen: bool = True) -> None:
    data.value_labels[name] = dict(sorted(texts.items()))
    data.changed = bool(data.names)
    for variable in [v for v in data if widen and v.value_label == name]:
        data.put(widened(variable, data))
