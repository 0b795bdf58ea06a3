"""Reading comma- and tab-separated text."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.missing import MISSING, MISSING_BY_NAME
from stcmd.data.storage import integer_type
from stcmd.data.variable import Variable, is_valid_name
from stcmd.errors import StataError


def read_delimited(path: Path, as_double: bool) -> Dataset:
    """Read a file whose first line names the variables."""
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        delimiter = "\t" if "\t" in file.readline() else ","
        file.seek(0)
        lines = [(n, row) for n, row in enumerate(csv.reader(file, delimiter=delimiter), 1) if row]
    if not lines:
        return Dataset()
    (_, headings), *body = lines
    for number, row in body:
        if len(row) != len(headings):
            raise StataError(459, f"line {number} has {len(row)} values, not {len(headings)}")
    data = Dataset(nobs=len(body))
    for j, heading in enumerate(headings):
        name = re.sub(r"\W", "", heading.lower())
        name = name if is_valid_name(name) and name not in data else f"v{j + 1}"
        variable = _typed(name, [row[j].strip() for _, row in body], as_double)
        data.add(replace(variable, label="" if heading == name else heading))
    return data


def _typed(name: str, texts: list[str], as_double: bool) -> Variable:
    try:
        values = np.array([MISSING_BY_NAME.get(t) or (float(t) if t else MISSING) for t in texts])
    except ValueError:
        return Variable.of(name, np.array(texts, dtype=object))
    exact = as_double or (values == np.trunc(values)).all()
    return Variable.of(name, values, integer_type(values) or ("double" if exact else "float"))
