"""Functions that choose, test and convert."""

from functools import reduce
from typing import Any

import numpy as np

from stcmd.data.missing import MISSING
from stcmd.errors import type_mismatch
from stcmd.language.functions import function
from stcmd.language.values import Value, apply_binary, is_text, numeric, strictly


@function("cond", 3, 4)
def _cond(test: Value, if_true: Any, if_false: Any, if_missing: Any = None) -> Any:
    choices = [if_true, if_false, if_true if if_missing is None else if_missing]
    if len({is_text(choice) for choice in choices}) > 1:
        raise type_mismatch()
    true, false, missing = (np.asarray(c, object) if is_text(c) else numeric(c) for c in choices)
    return np.where(numeric(test) >= MISSING, missing, np.where(numeric(test) != 0, true, false))


@function("missing mi", 1, 250)
def _missing(*values: Value) -> Any:
    return reduce(np.logical_or, (v == "" if is_text(v) else numeric(v) >= MISSING for v in values))


@function("inlist", 2, 250)
def _inlist(value: Value, *choices: Value) -> Any:
    return reduce(np.logical_or, (numeric(apply_binary("==", value, c)) for c in choices))


@function("float")
def _float(x: Value) -> Any:
    return np.where(numeric(x) < MISSING, numeric(strictly(np.float32, x)), numeric(x))
