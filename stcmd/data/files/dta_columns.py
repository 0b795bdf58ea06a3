"""Turning the rows of a .dta file into columns."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data import storage as types
from stcmd.data.files.decoding import from_windows_1252
from stcmd.data.files.dta_cursor import Cursor
from stcmd.data.files.dta_layout import BINARY_STRL, Verbatim, field_dtype
from stcmd.data.missing import MISSING, MISSING_BY_NAME
from stcmd.data.variable import Variable
from stcmd.memory import require_memory

_BLOCK_BYTES = 1 << 19
_FEWEST_BLOCK_ROWS = 1024
_OLDEST_MISSING_DOUBLE = 2.0**333  # up to release 105
_MISSING_CODES = np.array(list(MISSING_BY_NAME.values()))


def rows_per_block(record: np.dtype) -> int:
    """Rows that stay in the cache while each column is copied, but not so few that Python shows."""
    return max(_BLOCK_BYTES // max(record.itemsize, 1), _FEWEST_BLOCK_ROWS)


def read_columns(
    cursor: Cursor, described: list[Variable], wanted: set[str], nobs: int
) -> list[Variable]:
    """The wanted variables with their values."""
    record = np.dtype([(v.name, cursor.prefix + field_dtype(v.storage)) for v in described])
    cursor.tag("<data>")
    if nobs * record.itemsize > cursor.remaining:
        held = cursor.remaining // record.itemsize
        raise ValueError(f"it claims {nobs:,} observations but has room for {held:,}")
    variables = [variable for variable in described if variable.name in wanted]
    row_bytes = sum(np.dtype(field_dtype(v.storage)).itemsize + 8 * v.is_string for v in variables)
    require_memory(nobs * row_bytes, f"{nobs:,} observations")
    columns = {v.name: np.empty(nobs, field_dtype(v.storage)) for v in variables}
    step = rows_per_block(record)
    for start in range(0, nobs if described else 0, step):
        rows = np.frombuffer(cursor.take(min(step, nobs - start) * record.itemsize), record)
        for name, column in columns.items():
            column[start : start + step] = rows[name]
    cursor.tag("</data><strls>")
    long_texts = _long_texts(cursor)
    cursor.tag("</strls>")

    def long_text(pointer: int) -> str:
        if pointer not in long_texts:
            raise ValueError("the text of a strL is absent")
        return long_texts[pointer]

    def finished(variable: Variable, stored: Array) -> Variable:
        if not variable.is_string:
            return _with_numbers(variable, stored, cursor.layout.release)
        if variable.storage == "strL":
            return replace(variable, values=_texts(stored, long_text)[0])
        values, distinct = _texts(stored, cursor.decode_field)
        if all(map(str.isascii, distinct)):
            return replace(variable, values=values)
        # Text from a code page grows in UTF-8.
        grown = [text for text in distinct if not isinstance(text, Verbatim)]
        needed = types.string_type(np.array(grown, dtype=object))
        return replace(variable, values=values, storage=types.common_type(variable.storage, needed))

    return [finished(variable, columns.pop(variable.name)) for variable in variables]


def _long_texts(cursor: Cursor) -> dict[int, str]:
    """The strLs, by the 8-byte number that points to each from the data."""
    texts = {0: ""}
    bits = 8 * cursor.layout.strl_variable
    while cursor.tagged and cursor.skip("GSO"):
        variable, row = cursor.integer(4), cursor.integer(cursor.layout.row_count)
        is_binary = cursor.integer(1) == BINARY_STRL
        big = cursor.order == "big"
        pointer = variable << (64 - bits) | row if big else row << bits | variable
        raw = cursor.take(cursor.integer(4))
        texts[pointer] = _binary_text(raw) if is_binary else cursor.decode_field(raw)
    return texts


def _binary_text(raw: bytes) -> str:
    try:
        return Verbatim(raw.decode(), raw, is_binary=True)
    except UnicodeError:
        return Verbatim(from_windows_1252(raw), raw, is_binary=True)


def _texts(stored: Array, text_of: Callable[..., str]) -> tuple[Array, list[str]]:
    """Every row's text, and the distinct ones. Each is decoded once and shared."""
    keys = stored.tolist()
    texts = {key: text_of(key) for key in set(keys)}
    return np.fromiter(map(texts.__getitem__, keys), object, len(keys)), list(texts.values())


def _with_numbers(variable: Variable, stored: Array, release: int) -> Variable:
    """Bring old missing codes, and the NaNs that other programs write, into today's codes."""
    kind = types.NUMERIC_TYPES[variable.storage]
    if release <= 105 and variable.storage == "double":
        stored[stored == _OLDEST_MISSING_DOUBLE] = MISSING
    if not kind.is_integer:
        _mend_missing_codes(stored, variable.storage, has_letters=release >= 113)
    if not (kind.is_integer and stored.size):
        return replace(variable, values=stored)
    if stored.min() >= kind.lowest and (release >= 113 or stored.max() < kind.first_missing):
        return replace(variable, values=stored)
    # Before release 113 only the highest value was missing, so a wider type may be needed.
    if release < 113:
        doubles = np.where(stored == np.iinfo(stored.dtype).max, MISSING, stored.astype(float))
    else:
        doubles = types.to_doubles(stored, variable.storage)
    storage = types.promoted_type(variable.storage, doubles)
    return replace(variable, values=types.from_doubles(doubles, storage), storage=storage)


def _mend_missing_codes(stored: Array, storage: str, has_letters: bool) -> None:
    """Whatever is neither a number in range nor one of the 27 codes becomes `.`."""
    limit = types.NUMERIC_TYPES[storage].first_missing
    with np.errstate(invalid="ignore"):
        if stored.size and not (stored.min() > -limit and stored.max() < limit):
            codes = types.from_doubles(_MISSING_CODES[: None if has_letters else 1], storage)
            beyond = np.flatnonzero(~(np.abs(stored) < limit) & (stored != limit))
            stored[beyond[~np.isin(stored[beyond], codes)]] = limit
