"""Reading the files of SPSS and SAS, with their labels, through pyreadstat."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stcmd.arrays import Array
from stcmd.data.files.decoding import check_encoding
from stcmd.data.files.frames import from_frame
from stcmd.data.files.imported import Imported, check_table_size
from stcmd.data.files.kinds import recognise
from stcmd.data.files.names import CASES, heading_label
from stcmd.data.missing import MISSING, MISSING_BY_NAME, missing_name
from stcmd.data.storage import NUMERIC_TYPES, smallest_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError, needs_package

Labels = Mapping[Any, str]
_LETTERED = list(MISSING_BY_NAME.values())[1:]


def read_spss(path: Path, case: str = "preserve", encoding: str | None = None) -> Imported:
    frame, meta = _read("read_sav", path, "SPSS", encoding, user_missing=True)
    return _imported(frame, meta, meta.variable_value_labels, case)


def read_sas(
    path: Path, case: str = "preserve", encoding: str | None = None, catalog: Path | None = None
) -> Imported:
    frame, meta = _read("read_sas7bdat", path, "SAS", encoding, user_missing=True)
    formats = {}
    if catalog:
        with _reader("read_sas7bcat", catalog, "SAS catalog", encoding) as read:
            formats = read()[1].value_labels
    return _imported(frame, meta, _by_variable(meta, formats), case)


def read_sas_transport(path: Path, case: str = "lower", formats: Path | None = None) -> Imported:
    """`formats` is a transport file with a row for each label, as PROC FORMAT's CNTLOUT= writes."""
    frame, meta = _read("read_xport", path, "SAS XPORT", None)
    labels: dict[str, dict[Any, str]] = {}
    if formats:
        table = _read("read_xport", formats, "SAS XPORT", None)[0].rename(columns=str.upper)
        if not {"FMTNAME", "START", "LABEL"} <= set(table):
            hint = "it needs the columns FMTNAME, START and LABEL; novallabels does without it"
            raise StataError(610, f"file {formats.name} holds no value labels", hint)
        for row in table.to_dict("records"):
            start = str(row["START"]).strip()
            single = start == str(row.get("END", start)).strip()
            key = _number_or_text(start) if single else f"{start}-{row['END']}"
            labels.setdefault(row["FMTNAME"].strip(), {})[key] = row["LABEL"]
    return _imported(frame, meta, _by_variable(meta, labels), case)


@contextmanager
def _reader(
    function: str, path: Path, kind: str, encoding: str | None
) -> Iterator[Callable[..., tuple[pd.DataFrame, Any]]]:
    try:
        import pyreadstat
    except ImportError:
        raise needs_package(f"reading {kind} files", "pyreadstat") from None
    if encoding:
        check_encoding(encoding)
    try:
        yield partial(getattr(pyreadstat, function), str(path), encoding=encoding)
    except (
        pyreadstat.ReadstatError,
        pyreadstat.PyreadstatError,
        ValueError,
        OverflowError,
    ) as error:
        with path.open("rb") as file:
            advice = recognise(file.read(100))
        hint = f"it is cut off, damaged, in another encoding or of another kind: {error}"
        if advice and kind.split()[0] not in advice:
            hint = advice
        raise StataError(610, f"file {path.name} not {kind} format", hint) from error


def _read(
    function: str, path: Path, kind: str, encoding: str | None, **how: bool
) -> tuple[pd.DataFrame, Any]:
    with _reader(function, path, kind, encoding) as read:
        outline = read(metadataonly=True)[1]
        check_table_size(outline.number_rows or 0, outline.number_columns)
        return read(**how)


def _by_variable(meta: Any, formats: Mapping[str, Labels]) -> dict[str, Labels]:
    """A SAS variable names its labels by its format, which may have a width after the name."""
    known = {name.upper(): labels for name, labels in formats.items()}
    used = meta.original_variable_types.items()
    bare = {name: (format or "").upper().rstrip(".0123456789") for name, format in used}
    return {name: known[format] for name, format in bare.items() if format in known}


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _imported(frame: pd.DataFrame, meta: Any, labels: Mapping[str, Labels], case: str) -> Imported:
    headings, lettered = list(frame.columns), {}
    for heading, letters in meta.missing_user_values.items():  # SAS's .A to .Z and ._
        is_letter = frame[heading].isin(letters)
        lettered[heading] = frame[heading][is_letter].map(_lettered_missing)
        frame[heading] = frame[heading].mask(is_letter).infer_objects()
    imported = Imported(from_frame(frame.rename(columns=CASES[case])))
    data, recoded, unlabelled = imported.data, [], []
    data.label = heading_label(meta.file_label or "")
    for heading, variable in zip(headings, list(data), strict=True):
        texts, codes = labels.get(heading, {}), {}
        if not variable.is_string:
            numbers = variable.doubles().copy()
            if heading in lettered:
                numbers[lettered[heading].index] = lettered[heading]
            codes = _recode_missing(numbers, texts, meta.missing_ranges.get(heading, []))
            variable = _with_numbers(variable, numbers)
            recoded += [f"{variable.name} {v:g} = {missing_name(c)}" for v, c in codes.items()]
        keys = {key: codes.get(key) or _label_key(key) for key in texts if not variable.is_string}
        kept = {number: texts[key] for key, number in keys.items() if number is not None}
        if kept:
            data.value_labels[variable.name] = kept
            variable = variable.but(value_label=variable.name)
        if rest := [f"{key} = {text}" for key, text in texts.items() if keys.get(key) is None]:
            data.characteristics[variable.name] = {"note0": "1", "note1": "; ".join(rest)}
            unlabelled.append(variable.name)
        label = meta.column_names_to_labels.get(heading)
        data.put(variable.but(label=heading_label(label)) if label else variable)
    if recoded:
        shown = ", ".join(recoded[:6]) + f" and {len(recoded) - 6:,} more" * (len(recoded) > 6)
        imported.warnings.append(f"values that the file declares missing are missing: {shown}")
    if unlabelled:
        imported.warnings.append(
            "only whole numbers can have value labels; `notes` lists the other labels of "
            + ", ".join(unlabelled)
        )
    return imported


def _with_numbers(variable: Variable, numbers: Array) -> Variable:
    """Both programs hold all numbers as doubles."""
    stored = Variable.of(variable.name, numbers, smallest_type(numbers), variable.label)
    return stored.but(format=variable.format) if variable.format.startswith("%t") else stored


def _lettered_missing(letter: str) -> float:
    return MISSING_BY_NAME.get("." + letter.lower().lstrip("."), MISSING)


def _recode_missing(numbers: Array, labels: Labels, ranges: list[dict]) -> dict[float, float]:
    """Turn SPSS's user-defined missing values into .a, .b and so on, and say which is which."""
    if not ranges or not all(isinstance(span["lo"], float) for span in ranges):
        return {}
    values = np.union1d(numbers[numbers < MISSING], [k for k in labels if isinstance(k, float)])
    declared = [v for v in values.tolist() if any(s["lo"] <= v <= s["hi"] for s in ranges)]
    codes = dict(zip(declared, chain(_LETTERED, repeat(MISSING)), strict=False))
    found = np.isin(numbers, declared)
    numbers[found] = [codes[value] for value in numbers[found].tolist()]
    return codes


def _label_key(key: Any) -> float | None:
    """The value, if Stata can label it."""
    if isinstance(key, str):
        code = _lettered_missing(key)
        return code if code > MISSING else None
    long = NUMERIC_TYPES["long"]
    return float(key) if key % 1 == 0 and long.lowest <= key < long.first_missing else None
