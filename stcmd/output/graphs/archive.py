"""Saved graphs: a zip file of JSON and plain arrays of doubles, so loading one runs no code."""

import json
import math
import zipfile
import zlib
from dataclasses import fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from stcmd.arrays import Array
from stcmd.data.files.atomic import writing
from stcmd.errors import StataError
from stcmd.output.graphs.model import Drawing

VERSION = 1
_FORMAT = "stcmd graph"
_INDEX = "graph.json"


def save_graph(drawing: Drawing, path: Path, replace: bool) -> None:
    arrays: list[Array] = []
    index = {"format": _FORMAT, "version": VERSION, "graph": _encode(drawing, arrays)}
    with (
        writing(path, replace) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr(_INDEX, json.dumps(index))
        for i, array in enumerate(arrays):
            archive.writestr(f"{i}.f8", array.astype("<f8").tobytes())


def load_graph(path: Path) -> Drawing:
    try:
        with zipfile.ZipFile(path) as archive:
            index = json.loads(archive.read(_INDEX))
            if index["format"] != _FORMAT:
                raise ValueError
            if index["version"] > VERSION:
                message = f"file {path} was saved by a newer version of stcmd"
                raise StataError(610, message)
            return _decode(index["graph"], Drawing, archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError):
        hint = "it is damaged, or Stata saved it; stcmd reads only the graphs that it saved itself"
        raise StataError(610, f"file {path} not a stcmd graph", hint) from None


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
