"""Remarks on imported data that were read as the file has them, but may not be what was meant."""

import re
from collections.abc import Container, Iterator
from unicodedata import is_normalized
from unicodedata import name as character_name

import numpy as np

from stcmd.data.coded_texts import CodedTexts
from stcmd.data.dataset import Dataset
from stcmd.data.files.header import MISSING_WORDS, is_number
from stcmd.data.files.imported import Imported, first_few, value_named
from stcmd.data.missing import MISSING
from stcmd.data.string_advice import spelling_advice
from stcmd.data.variable import Variable

_ROWS_TO_JUDGE_BY = 1000
_TEXTS_AT_ONCE = 4096
_MOST_FOOTNOTES = 10
_ODD_SPACES = "\u00a0\u2007\u2009\u202f\u200b\ufeff"
_ABSENT = {"", ".", *MISSING_WORDS}
_TOTAL = re.compile(
    r"(?i)(?:grand |overall )?(?:tota+l[es]?|sum(?:me|a)?|gesamt|insgesamt|итого|合计|合計)"
    r"(?: ?\(.*\))?:?"
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TIME = r"(?:[ T]\d\d?:\d\d.*)?"
_DAY, _YEAR = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:1[89]|20)\d\d"
_MONTH_NUMBER = r"(?:0?[1-9]|1[0-2])"
_DATE_ORDERS = {
    mask: re.compile(f"(?i)(?:{pattern}){_TIME}")
    for mask, pattern in {
        "YMD": rf"{_YEAR}[-/.]{_MONTH_NUMBER}[-/.]{_DAY}",
        "DMY": rf"{_DAY}(?:[-/.]{_MONTH_NUMBER}[-/.]|[- ]?{_MONTH}[- ]?){_YEAR}",
        "MDY": rf"(?:{_MONTH_NUMBER}[-/.]{_DAY}[-/.]|{_MONTH} {_DAY},? ){_YEAR}",
        "DM20Y": rf"{_DAY}(?:/{_MONTH_NUMBER}/|[- ]?{_MONTH}[- ]?)\d\d",
        "MD20Y": rf"{_MONTH_NUMBER}/{_DAY}/\d\d",
    }.items()
}
_DATE_HEADING = re.compile(
    r"(?i)date|datum|fecha|birth|(?:^|_)(?:born|dob|day|dt|start|end|when|time|month)(?:$|_|\d)"
    r"|^(?:creat|updat|join|hir|admitt|discharg|enroll|open|clos|start|end|di)ed(?:$|_)"
)
_SERIALS_OF_1927_TO_2064 = (10_000, 60_000)
_SERIAL_OF_1960 = 21_916


def mention_unseen_characters(imported: Imported) -> None:
    """Text that looks like what a user would type, and equals none of it."""
    accents, spaces = [], []
    for variable in (v for v in imported.data if v.is_string):
        blocks = list(_blocks_beyond_ascii(variable))
        if not all(is_normalized("NFC", block) for block in blocks):
            accents.append(variable)
        if any(space in block for block in blocks for space in _ODD_SPACES):
            spaces.append(variable)
    if accents:
        texts = accents[0].values
        row = next(row for row, text in enumerate(texts) if not is_normalized("NFC", text))
        imported.warnings.append(
            f"in {accents[0].name}, {value_named(texts[row], row)} has an accent as a character "
            f'of its own, unlike typed text{_also(accents)}; ustrnormalize(s, "nfc") joins them'
        )
    if spaces:
        texts = spaces[0].values
        row, space = next((n, s) for n, text in enumerate(texts) for s in _ODD_SPACES if s in text)
        plain = "" if "ZERO" in character_name(space) else " "
        imported.warnings.append(
            f"in {spaces[0].name}, {value_named(texts[row], row)} has a "
            f"{character_name(space).lower()}, unlike typed text{_also(spaces)}; "
            f'usubinstr(s, uchar({ord(space)}), "{plain}", .) mends it'
        )


def _blocks_beyond_ascii(variable: Variable) -> Iterator[str]:
    column = variable.column
    texts = column.without_unused().levels if isinstance(column, CodedTexts) else column
    for start in range(0, len(texts), _TEXTS_AT_ONCE):
        block = "\n".join(texts[start : start + _TEXTS_AT_ONCE].tolist())
        if not block.isascii():
            yield block


def _also(variables: list[Variable]) -> str:
    others = [variable.name for variable in variables[1:]]
    return f" (also in {first_few(others)})" if others else ""


def review_table(imported: Imported, wanted_as_text: Container[str], has_date_cells: bool) -> None:
    """Remark on what people put into tables: units, totals, and their own ways to write values."""
    free = [variable for variable in imported.data if variable.name not in wanted_as_text]
    _mention_odd_rows(imported)
    dates: dict[tuple[str, ...], list[Variable]] = {}
    for variable in free:
        if not variable.is_string:
            _mention_serials(variable, imported)
            continue
        texts = _first_texts(variable)
        if masks := _date_masks(texts):
            # In a text file there is no plainer way to write a date than with the year first.
            if has_date_cells or masks != ("YMD",) or "-" not in texts[0]:
                dates.setdefault(masks, []).append(variable)
            continue
        culprits = imported.culprits(variable.name)[:_ROWS_TO_JUDGE_BY]
        if advice := spelling_advice(variable.name, texts + variable.read(culprits).tolist()):
            imported.explain_string(variable.name, advice, culprits)
    for masks, variables in dates.items():
        imported.warnings.append(_text_dates_remark(variables, masks))


def _first_texts(variable: Variable) -> list[str]:
    texts = variable.read(slice(_ROWS_TO_JUDGE_BY)).tolist()
    return [text for text in texts if text not in _ABSENT]


def _date_masks(texts: list[str]) -> tuple[str, ...]:
    """The masks of date() that read all of these."""
    orders = _DATE_ORDERS.items() if texts else ()
    return tuple(mask for mask, order in orders if all(map(order.fullmatch, texts)))


def _text_dates_remark(variables: list[Variable], masks: tuple[str, ...]) -> str:
    first = variables[0]
    example = _first_texts(first)[0]
    calls = [f'date({first.name}, "{mask}{"#" * (":" in example)}")' for mask in masks]
    cure = f"{calls[0]} reads {'their days' if ':' in example else 'them'}"
    if len(calls) > 1:
        cure += f" if the day comes first, and {calls[1]} if the month does"
    return f'{first.name} holds dates as text, such as "{example}"{_also(variables)}; {cure}'


def _mention_serials(variable: Variable, imported: Imported) -> None:
    """Only its name tells a spreadsheet's count of days from an income."""
    if variable.format.startswith("%t") or not _DATE_HEADING.search(variable.name):
        return
    numbers = variable.doubles(slice(_ROWS_TO_JUDGE_BY))
    numbers = numbers[numbers < MISSING]
    low, high = _SERIALS_OF_1927_TO_2064
    if len(numbers) and low <= numbers.min() and numbers.max() <= high:
        name = variable.name
        imported.warnings.append(
            f"{name} holds numbers such as {numbers[0]:g}; if they are a spreadsheet's dates, "
            f"{name} - {_SERIAL_OF_1960} gives Stata's"
        )


def _mention_odd_rows(imported: Imported) -> None:
    """They stay, since they may be data. Their remark replaces those on the strings they caused."""
    data = imported.data
    if data.nobs < 3:
        return
    end = data.nobs - _count_footnotes(imported)
    tail = end - _is_total(data, end - 1)
    head = _has_no_numbers(data, 0) and any(0 in imported.culprits(name) for name in data.names)
    spoiled = [
        name
        for name in data.names
        if len(rows := imported.culprits(name)) and ((rows < head) | (rows >= tail)).all()
    ]
    remarks = []
    if tail < data.nobs:
        kinds = " and ".join(["totals"] * (tail < end) + ["a footnote"] * (end < data.nobs))
        if tail + 1 == data.nobs:
            rows_named, span = f"observation {data.nobs:,} looks", str(data.nobs)
        else:
            rows_named, span = f"observations from {tail + 1:,} look", f"{tail + 1}/L"
        remarks.append(f"{rows_named} like {kinds}; `drop in {span}` removes that")
    if head:
        remarks.append(
            "observation 1 has no numbers, and may hold units or more headings; "
            f"`drop in 1` {'then ' * len(remarks)}removes it"
        )
    if remarks and spoiled:
        names = " ".join(spoiled) if len(spoiled) < 10 else "_all"
        remarks[-1] += f", and `destring {names}, replace` undoes the strings that it caused"
        for name in spoiled:
            imported.withdraw_explanation(name)
    imported.warnings[:0] = remarks


def _has_no_numbers(data: Dataset, row: int) -> bool:
    cells = (variable.read(slice(row, row + 1))[0] for variable in data)
    return not any(is_number(c) if isinstance(c, str) else c < MISSING for c in cells)


def _count_footnotes(imported: Imported) -> int:
    """The last rows with text in the first column alone, where no row before them is like that."""
    data = imported.data
    first, *others = data
    if len(others) < 2 or not first.is_string:
        return 0
    recent = slice(-_ROWS_TO_JUDGE_BY, None)
    lone = ~first.is_missing(recent)
    for variable in others:
        lone &= variable.is_missing(recent)
        if not lone[-1]:
            return 0
    count = int(lone.sum())
    is_tail = lone[-count:].all() and count <= min(_MOST_FOOTNOTES, data.nobs - 2)
    return count if is_tail and _has_no_numbers(data, data.nobs - 1) else 0


def _is_total(data: Dataset, row: int) -> bool:
    """Whether the row alone is called a total, or has the sum of every column that it fills."""
    cells = [(variable, variable.read(slice(row, row + 1))[0]) for variable in data]
    for variable, cell in cells:
        if variable.is_string and _TOTAL.fullmatch(cell.strip()):
            return cell not in variable.read(slice(row))
    filled = [(v, cell) for v, cell in cells if not v.is_string and 0 < abs(cell) < MISSING]
    return row > 2 and len(filled) > 1 and all(_sums_to(v, row, cell) for v, cell in filled)


def _sums_to(variable: Variable, rows: int, total: float) -> bool:
    numbers = variable.values[:rows]
    if variable.has_missing():
        numbers = numbers[~variable.is_missing(slice(rows))]
    close = abs(numbers.sum(dtype=np.float64) - total) <= 1e-6 * abs(total)
    return bool(close and np.count_nonzero(numbers) > 1)
