"""Lists of variables that do not exist yet: `a b`, `v1-v5`, `byte(a b) str8 name`."""

import re

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.factors import MOST_COLUMNS
from stcmd.data.storage import NUMERIC_TYPES, is_storage_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.parsing.arguments import split_pieces

_NUMBERED = re.compile(r"(\w*?)(\d+)-\1(\d+)")


def parse_new_variables(text: str, data: Dataset) -> list[tuple[str | None, str]]:
    """Each name, checked to be free, after the storage type that was given for it."""
    found: dict[str, str | None] = {}
    storage = None
    for piece in split_pieces(re.sub(r"\s*-\s*", "-", text)):
        if storage is None and is_storage_type(piece.text):
            storage = piece.text
            continue
        for name in (n for word in (piece.inside or piece.text).split() for n in _names(word)):
            data.check_new_name(name)
            if name in found:
                raise StataError(110, f"variable {name} already defined", culprit=name)
            found[name] = storage
        storage = None
    if storage:
        raise StataError(198, "invalid syntax", f"a name must follow {storage}", storage)
    return [(storage, name) for name, storage in found.items()]


def _names(word: str) -> list[str]:
    numbered = _NUMBERED.fullmatch(word)
    if numbered is None or int(numbered[2]) > int(numbered[3]):
        return [word]
    numbers = range(int(numbered[2]), int(numbered[3]) + 1)
    if numbers.stop - numbers.start > MOST_COLUMNS:
        raise StataError(103, "too many variables specified", culprit=word)
    return [f"{numbered[1]}{number}" for number in numbers]


def empty_variables(text: str, default_type: str) -> list[Variable]:
    """The variables of such a list, without rows."""
    variables = []
    for storage, name in parse_new_variables(text, Dataset()) if text.strip() else []:
        storage = storage or default_type
        kind = float if storage in NUMERIC_TYPES else object
        variables.append(Variable.of(name, np.empty(0, kind), storage))
    return variables
