"""Saved graphs: a zip file of JSON and plain arrays of doubles, so loading one runs no code."""

import math
import zipfile
from dataclasses import fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from stcmd.arrays import Array
from stcmd.data.files.archives import ArchiveFormat
from stcmd.data.files.atomic import writing
from stcmd.output.graphs.model import Drawing

_FORMAT = ArchiveFormat(
    "stcmd graph", version=1, index="graph.json", file_kind="stcmd graph", contents="graphs"
)


def save_graph(drawing: Drawing, path: Path, replace: bool) -> None:
    arrays: list[Array] = []
    encoded = _encode(drawing, arrays)
    with writing(path, replace) as draft, _FORMAT.creating(draft, graph=encoded) as archive:
        for i, array in enumerate(arrays):
            archive.writestr(f"{i}.f8", array.astype("<f8").tobytes())


def load_graph(path: Path) -> Drawing:
    with _FORMAT.reading(path) as (index, archive):
        return _decode(index["graph"], Drawing, archive)


def _encode(value: Any, arrays: list[Array]) -> Any:
    if is_dataclass(value):
        parts = ((field, getattr(value, field.name)) for field in fields(value))
        return {"type": type(value).__name__} | {
            field.name: _encode(part, arrays) for field, part in parts if part is not field.default
        }
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"array": len(arrays) - 1}
    if isinstance(value, tuple):
        return [_encode(part, arrays) for part in value]
    return value.item() if isinstance(value, np.generic) else value


def _decode(value: Any, kind: Any, archive: zipfile.ZipFile) -> Any:
    """Build only what the model's annotations call for."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind == Array:
        return np.frombuffer(archive.read(f"{value['array']}.f8"), "<f8")
    if origin in (Union, UnionType):
        if value is None and type(None) in arguments:
            return None
        named = [a for a in arguments if is_dataclass(a) and a.__name__ == value["type"]]  # type: ignore[union-attr]
        return _decode(value, (named or arguments)[0], archive)
    if origin is tuple and isinstance(value, list):
        kinds = arguments[:1] * len(value) if arguments[-1] is ... else arguments
        return tuple(_decode(v, k, archive) for v, k in zip(value, kinds, strict=True))
    if isinstance(kind, type) and is_dataclass(kind) and value["type"] == kind.__name__:
        hints = get_type_hints(kind)
        return kind(**{k: _decode(v, hints[k], archive) for k, v in value.items() if k != "type"})
    if kind is float and math.isfinite(value):
        return float(value)
    if (origin is Literal and value in arguments) or (
        kind in (int, str, bool) and isinstance(value, kind)
    ):
        return value
    raise ValueError
