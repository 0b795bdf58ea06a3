"""Saved estimates: a zip file of JSON and plain arrays, so that loading one runs no code.

A record is saved under the names of its class and fields. To rename one of those, raise the
version and translate the old name in `_decode`.
"""

import io
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, get_args, get_type_hints

import numpy as np

from stcmd.arrays import Array
from stcmd.data.files.archives import ArchiveFormat
from stcmd.engines.regression.equations import WorkingVariance
from stcmd.language.results import Estimates, ModelRecord

_FORMAT = ArchiveFormat(
    "stcmd estimates",
    version=1,
    index="estimates.json",
    file_kind="stcmd estimates file",
    contents="estimates",
)
# By identity, since the folds share many: each with its number.
_Arrays = dict[int, tuple[int, Array]]


def save_estimates(results: Sequence[Estimates], path: Path) -> None:
    arrays: _Arrays = {}
    encoded = [
        {"command": e.macros.get("cmd", ""), "estimates": _encode(e, arrays)} for e in results
    ]
    with _FORMAT.creating(path, results=encoded) as archive:
        for number, array in arrays.values():
            with archive.open(f"{number}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def load_estimates(path: Path, import_command: Callable[[str], None]) -> list[Estimates]:
    with _FORMAT.reading(path) as (index, archive):
        for each in index["results"]:
            import_command(str(each["command"]))
        found = [_decode(each["estimates"], [Estimates], archive) for each in index["results"]]
        if not all(isinstance(e, Estimates) for e in found):
            raise ValueError
    return found


def _encode(value: Any, arrays: _Arrays) -> Any:
    if isinstance(value, Estimates):
        value = replace(value, sample=None, detail=value.detail and value.detail.without_data())
    if is_dataclass(value) or isinstance(value, ModelRecord):
        names = [field.name for field in fields(value)] if is_dataclass(value) else []
        parts = {name: _encode(getattr(value, name), arrays) for name in names}
        return {"type": type(value).__name__, "fields": parts}
    if isinstance(value, np.ndarray):
        return {"array": arrays.setdefault(id(value), (len(arrays), value))[0]}
    if isinstance(value, Mapping):
        return {"pairs": [[_encode(key, arrays), _encode(v, arrays)] for key, v in value.items()]}
    if isinstance(value, tuple | list):
        return [_encode(part, arrays) for part in value]
    return value.item() if isinstance(value, np.generic) else value


def _decode(value: Any, allowed: Sequence[type], archive: zipfile.ZipFile) -> Any:
    """Only the classes that a field's annotation names, and their subclasses, can be built."""
    if isinstance(value, list):
        return tuple(_decode(part, allowed, archive) for part in value)
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return np.load(io.BytesIO(archive.read(f"{value['array']}.npy")), allow_pickle=False)
    if "pairs" in value:
        return dict(_decode(value["pairs"], allowed, archive))
    kind = {each.__name__: each for each in allowed}[value["type"]]
    classes = _classes_by_field(kind)
    return kind(**{key: _decode(v, classes[key], archive) for key, v in value["fields"].items()})


def _classes_by_field(kind: type) -> dict[str, list[type]]:
    return {name: _classes_in(hint) for name, hint in _hints(kind).items()}


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind, localns={"Array": Array, "WorkingVariance": WorkingVariance})


def _classes_in(hint: Any) -> list[type]:
    if isinstance(hint, type) and (is_dataclass(hint) or issubclass(hint, ModelRecord)):
        return [hint, *(each for child in hint.__subclasses__() for each in _classes_in(child))]
    return [each for argument in get_args(hint) for each in _classes_in(argument)]
