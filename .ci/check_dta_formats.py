"""Compare stcmd's reading of every .dta file in a folder with pandas'.

Each file is then written back; stcmd, pandas and pyreadstat must find the same data in the copy.

    python .ci/check_dta_formats.py FOLDER
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
from pandas.io.stata import StataMissingValue, StataReader

from stcmd.data.dataset import Dataset
from stcmd.data.files.dta_reader import read_dta
from stcmd.data.files.dta_writer import write_dta
from stcmd.data.missing import MISSING, MISSING_BY_NAME, missing_to_nan
from stcmd.data.storage import to_doubles


def contents(data: Dataset) -> dict:
    return {
        "names": data.names,
        "data label": data.label,
        "variable labels": [variable.label for variable in data],
        "value labels": data.value_labels,
        "values": [variable.read().tolist() for variable in data],
    }


def details(data: Dataset) -> dict:
    return contents(data) | {
        "types": [variable.storage for variable in data],
        "formats": [variable.format for variable in data],
        "attached labels": [variable.value_label for variable in data],
        "characteristics": data.characteristics,
        "sort order": data.sorted_by,
    }


def by_pandas(path: Path) -> dict:
    def cell(value):
        return MISSING_BY_NAME[value.string] if isinstance(value, StataMissingValue) else value

    def label_set(labels):
        codes = to_doubles(np.array(list(labels), dtype=np.int32), "long")
        return dict(zip(codes.tolist(), labels.values(), strict=True))

    with StataReader(path) as reader:
        frame = reader.read(convert_dates=False, convert_categoricals=False, convert_missing=True)
        return {
            "names": list(frame.columns),
            "data label": reader.data_label,
            "variable labels": list(reader.variable_labels().values()),
            "value labels": {name: label_set(s) for name, s in reader.value_labels().items()},
            "values": [list(map(cell, column.tolist())) for _, column in frame.items()],
        }


def by_pyreadstat(path: Path) -> dict:
    """pyreadstat gives every kind of missing value as None."""
    columns, meta = pyreadstat.read_dta(
        path, disable_datetime_conversion=True, output_format="dict"
    )
    return {
        "names": meta.column_names,
        "variable labels": [label or "" for label in meta.column_labels],
        "formats": list(meta.original_variable_types.values()),
        "plain values": [[MISSING if pd.isna(v) else v for v in c] for c in columns.values()],
    }


def plain_values(data: Dataset) -> list[list]:
    return [
        v.values.tolist()
        if v.is_string
        else np.nan_to_num(missing_to_nan(v.doubles()), nan=MISSING).tolist()
        for v in data
    ]


def differences(path: Path, copy: Path) -> list[str]:
    data = read_dta(path)
    write_dta(data, copy)
    ours = details(data) | {"plain values": plain_values(data)}
    others = {
        "pandas on the file": by_pandas(path),
        "stcmd on the copy": details(read_dta(copy)),
        "pandas on the copy": by_pandas(copy),
        "pyreadstat on the copy": by_pyreadstat(copy),
    }
    return [
        f"{what} differ for {reader}"
        for reader, theirs in others.items()
        for what in theirs
        if theirs[what] != ours[what]
    ]


def main(folder: Path) -> int:
    warnings.simplefilter("ignore", UnicodeWarning)
    paths = sorted([*folder.glob("*.dta"), *folder.glob("*.dta.gz")])
    agreeing = 0
    with tempfile.TemporaryDirectory() as scratch:
        for path in paths:
            try:
                found = differences(path, Path(scratch, "copy.dta"))
            except Exception as error:
                found = [repr(error)]
            agreeing += not found
            for difference in found:
                print(f"{path.name}: {difference}")
    print(f"{agreeing} of {len(paths)} files agree")
    return 0 if paths and agreeing == len(paths) else 1


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1])))
