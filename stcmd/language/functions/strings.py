"""Functions of strings."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from stcmd.errors import type_mismatch
from stcmd.language.functions import function
from stcmd.language.values import Value, is_text


def _measure(count: Callable[[str], int], text: Value) -> Any:
    if not is_text(text):
        raise type_mismatch()
    return np.vectorize(count, otypes=[np.float64])(text)


function("strlen length")(partial(_measure, lambda text: len(text.encode())))
function("wordcount")(partial(_measure, lambda text: len(text.split())))
