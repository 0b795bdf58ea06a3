"""Reading .dta files of releases 102 to 121."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.files.decoding import check_encoding
from stcmd.data.files.dta_columns import read_columns
from stcmd.data.files.dta_cursor import Cursor
from stcmd.data.files.dta_layout import field_dtype
from stcmd.data.files.kinds import looks_delimited, open_unpacked, recognise
from stcmd.data.files.names import distinct_names, underscored_name
from stcmd.data.formats import parse_format
from stcmd.data.storage import default_format, to_doubles
from stcmd.data.variable import Variable
from stcmd.errors import StataError

Chooser = Callable[[Dataset], Iterable[str]]
_MOST_EMPTY_ROWS = 2**31  # without variables, the size of the file says nothing about its rows
_MOST_LABEL_TEXT = 100  # times the stored text: labels may share it, but not without end


def read_dta(
    path: Path, choose: Chooser | None = None, encoding: str | None = None, name: str = ""
) -> Dataset:
    """Read a file, called `name` in messages.

    `choose` is shown the variables without their rows, and names those to load.
    """
    if encoding:
        check_encoding(encoding)
    with open_unpacked(path) as file:
        try:
            return _dataset(Cursor(file, encoding), choose)
        except ValueError as error:
            file.seek(0)
            start = file.read(100)
            other_kind = None if start.startswith(b"<stata_dta>") else recognise(start)
            if not other_kind and looks_delimited(start):
                other_kind = "it is a text file; `import delimited` reads it"
            hint = other_kind or f"the file is cut off, damaged or of another kind: {error}"
            raise StataError(610, f"file {name or path} not Stata format", hint) from error


def _dataset(cursor: Cursor, choose: Chooser | None) -> Dataset:
    layout = cursor.layout
    cursor.tag("<K>")
    count = cursor.integer(layout.variable_count)
    cursor.tag("</K><N>")
    nobs = cursor.integer(layout.row_count)
    if not count and nobs > _MOST_EMPTY_ROWS:
        raise ValueError(f"it claims {nobs:,} observations of no variables")
    cursor.tag("</N><label>")
    label = cursor.text(cursor.integer(layout.label_length) if cursor.tagged else layout.label)
    cursor.tag("</label><timestamp>")
    timestamp = cursor.text(cursor.integer(1) if cursor.tagged else layout.timestamp)
    cursor.tag("</timestamp></header><map>")
    cursor.take(14 * 8 if cursor.tagged else 0)
    cursor.tag("</map>")
    described, sort_keys = _descriptions(cursor, count)
    characteristics = _characteristics(cursor)
    outline = Dataset(described)
    wanted = set(choose(outline) if choose else outline.names)
    data = Dataset(read_columns(cursor, described, wanted, nobs), nobs)
    data.label, data.timestamp = label, timestamp
    data.characteristics = {
        owner: named for owner, named in characteristics.items() if owner == "_dta" or owner in data
    }
    data.sorted_by = _true_sort_order(data, sort_keys)
    data.value_labels = _value_labels(cursor) if layout.release > 105 else _short_labels(cursor)
    return data


def _descriptions(cursor: Cursor, count: int) -> tuple[list[Variable], list[str]]:
    """The variables without values, and those that the file claims to be sorted by."""
    layout = cursor.layout
    cursor.tag("<variable_types>")
    storages = [layout.storage_of(code) for code in cursor.integers(count, layout.type_code)]
    cursor.tag("</variable_types>")
    headings = cursor.texts("varnames", count, layout.name)
    cursor.tag("<sortlist>")
    keys = [*cursor.integers(count + 1, layout.variable_count), 0]
    cursor.tag("</sortlist>")
    formats = cursor.texts("formats", count, layout.format)
    value_labels = cursor.texts("value_label_names", count, layout.name)
    labels = cursor.texts("variable_labels", count, layout.label)
    # Other programs write names that no command could refer to.
    wishes = [text if text.isidentifier() else underscored_name(text) for text in headings]
    names = distinct_names(wishes, allowed=str.isidentifier)
    variables = []
    for i, (name, storage) in enumerate(zip(names, storages, strict=True)):
        values = np.empty(0, object if storage.startswith("str") else field_dtype(storage))
        label = labels[i] or ("" if name == headings[i] else headings[i])
        shown_as = _usable_format(formats[i], storage)
        variables.append(Variable(name, values, storage, shown_as, label, value_labels[i]))
    keys = keys[: keys.index(0)]
    return variables, [names[key - 1] for key in keys] if max(keys, default=0) <= count else []


def _usable_format(text: str, storage: str) -> str:
    try:
        fits = (parse_format(text).kind == "s") == storage.startswith("str")
    except StataError:
        fits = False
    return text if fits else default_format(storage)


def _true_sort_order(data: Dataset, claimed: list[str]) -> tuple[str, ...]:
    """The leading keys that the rows really follow; `by` would go wrong on a false claim."""
    order = []
    tied = np.True_
    for name in dict.fromkeys(claimed):
        if name not in data:
            break
        values = data[name].values
        if (tied & (values[1:] < values[:-1])).any():
            break
        tied = tied & (values[1:] == values[:-1])
        order.append(name)
    return tuple(order)


def _characteristics(cursor: Cursor) -> dict[str, dict[str, str]]:
    layout = cursor.layout
    found: dict[str, dict[str, str]] = {}
    if not layout.characteristic_length:
        return found
    cursor.tag("<characteristics>")
    while kind := cursor.skip("<ch>") if cursor.tagged else cursor.integer(1):
        entry = cursor.take(cursor.integer(layout.characteristic_length))
        if kind == 1:
            owner, name = (
                cursor.decode_field(entry[at:][: layout.name]) for at in (0, layout.name)
            )
            found.setdefault(owner, {})[name] = cursor.decode_field(entry[2 * layout.name :])
        cursor.tag("</ch>")
    cursor.take(0 if cursor.tagged else layout.characteristic_length)
    cursor.tag("</characteristics>")
    return found


def _value_labels(cursor: Cursor) -> dict[str, dict[float, str]]:
    found = {}
    cursor.tag("<value_labels>")
    while cursor.skip("<lbl>") if cursor.tagged else cursor.remaining:
        cursor.take(4)
        name = cursor.text(cursor.layout.name)
        cursor.take(3)
        count, size = cursor.integers(2, 4)
        starts = cursor.integers(count, 4)
        codes = to_doubles(np.frombuffer(cursor.take(4 * count), cursor.prefix + "i4"), "long")
        texts = _label_texts(cursor, cursor.take(size) + b"\0", starts)
        found[name] = dict(zip(codes.tolist(), texts, strict=True))
        cursor.tag("</lbl>")
    cursor.tag("</value_labels></stata_dta>")
    return found


def _label_texts(cursor: Cursor, pool: bytes, starts: list[int]) -> list[str]:
    texts = {}
    allowance = _MOST_LABEL_TEXT * len(pool)
    for start in set(starts):
        end = pool.find(0, start)
        allowance -= end - start
        if end < 0 or allowance < 0:
            raise ValueError("a value label points to no text of its own")
        texts[start] = cursor.decode(pool[start:end])
    return [texts[start] for start in starts]


def _short_labels(cursor: Cursor) -> dict[str, dict[float, str]]:
    """The value labels of releases up to 105, whose texts have eight bytes."""
    found = {}
    while cursor.remaining:
        count, name = cursor.integer(2), cursor.text(10)
        codes = np.frombuffer(cursor.take(2 * count), cursor.prefix + "i2").astype(float)
        found[name] = dict(zip(codes.tolist(), cursor.texts("", count, 8), strict=True))
    return found
