"""Writing .dta files in format 118."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.files.dta_layout import LAYOUTS, TYPE_CODES, field_dtype
from stcmd.data.storage import from_doubles

_LAYOUT = LAYOUTS[118]


def write_dta(data: Dataset, path: Path) -> None:
    variables = list(data)
    header = b"<stata_dta>" + _tagged(
        "header",
        _tagged("release", b"118")
        + _tagged("byteorder", b"LSF")
        + _tagged("K", _integers([len(variables)], 2))
        + _tagged("N", _integers([data.nobs], 8))
        + _tagged("label", _counted(data.label, 2))
        + _tagged("timestamp", _counted(data.timestamp, 1)),
    )
    codes = [TYPE_CODES.get(v.storage) or int(v.storage[3:]) for v in variables]
    sort_keys = [data.names.index(name) + 1 for name in data.sorted_by]
    records, long_texts = _records(data)
    sections = [
        _tagged("variable_types", _integers(codes, 2)),
        _tagged("varnames", _padded(data.names, _LAYOUT.name)),
        _tagged("sortlist", _integers(sort_keys, 2).ljust(2 * len(variables) + 2, b"\0")),
        _tagged("formats", _padded((v.format for v in variables), _LAYOUT.format)),
        _tagged("value_label_names", _padded((v.value_label for v in variables), _LAYOUT.name)),
        _tagged("variable_labels", _padded((v.label for v in variables), _LAYOUT.label)),
        _tagged("characteristics", _characteristics(data)),
        _tagged("data", records),
        _tagged("strls", long_texts),
        _tagged("value_labels", b"".join(_label_set(*s) for s in data.value_labels.items())),
        b"</stata_dta>",
    ]
    sizes = [0, len(header), len("<map></map>") + 14 * 8, *map(len, sections)]
    with path.open("wb") as file:
        file.writelines(
            [header, _tagged("map", _integers(np.cumsum(sizes).tolist(), 8)), *sections]
        )


def _records(data: Dataset) -> tuple[bytes, bytes]:
    records = np.zeros(data.nobs, [(v.name, "<" + field_dtype(v.storage)) for v in data])
    long_texts = []
    for number, variable in enumerate(data, 1):
        if variable.storage == "strL":
            for row, text in enumerate(variable.values, 1):
                if text:
                    records[variable.name][row - 1] = row << 16 | number
                    place = _integers([number], 4) + _integers([row], 8)
                    long_texts.append((row, b"GSO" + place + b"\x82" + _counted(text + "\0", 4)))
        elif variable.is_string:
            records[variable.name] = [text.encode() for text in variable.values]
        else:
            records[variable.name] = variable.values
    return records.tobytes(), b"".join(entry for _, entry in sorted(long_texts))


def _characteristics(data: Dataset) -> bytes:
    entries = (
        _padded([owner, name], _LAYOUT.name) + text.encode() + b"\0"
        for owner, named in data.characteristics.items()
        for name, text in named.items()
    )
    return b"".join(_tagged("ch", _integers([len(entry)], 4) + entry) for entry in entries)


def _label_set(name: str, labels: dict[float, str]) -> bytes:
    values = sorted(labels)
    texts = [labels[value].encode() + b"\0" for value in values]
    *starts, size = np.cumsum([0, *map(len, texts)]).tolist()
    codes = from_doubles(np.array(values, dtype=np.float64), "long").astype("<i4").tobytes()
    table = _integers([len(values), size, *starts], 4) + codes + b"".join(texts)
    return _tagged("lbl", _integers([len(table)], 4) + _padded([name], _LAYOUT.name + 3) + table)


def _tagged(tag: str, content: bytes) -> bytes:
    return b"".join([f"<{tag}>".encode(), content, f"</{tag}>".encode()])


def _integers(numbers: Iterable[int], size: int) -> bytes:
    return b"".join(number.to_bytes(size, "little") for number in numbers)


def _counted(text: str, size: int) -> bytes:
    raw = text.encode()
    return _integers([len(raw)], size) + raw


def _padded(texts: Iterable[str], size: int) -> bytes:
    return b"".join(text.encode()[: size - 1].ljust(size, b"\0") for text in texts)
