import json
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq


def test_a_round_trip_keeps_values_labels_and_dates(stata):
    stata("sysuse auto\ngenerate day = 20000 + rep78\nformat day %tdCCYY")
    before = stata("list")
    assert stata("export parquet cars") == "file cars.parquet saved\n"
    assert stata("import parquet cars, clear") == "(13 vars, 74 obs)\n"
    assert stata("list") == before
    frame = pd.read_parquet("cars.parquet")
    assert (frame["rep78"].isna().sum(), str(frame["day"][0])) == (5, "2014-10-07")


def test_columns_and_rows_can_be_chosen(stata):
    pq.write_table(pa.table({"a 1": [1, 2, 3], "a2": [4, 5, 6], "b": [7, 8, 9]}), "f.parquet")
    stata("import parquet a* using f, rowrange(2:3)")
    assert {v.name: v.read().tolist() for v in stata.workspace.data} == {
        "a_1": [2, 3],
        "a2": [5, 6],
    }
    assert stata.error("import parquet c using f, clear").code == 111


def test_long_identifiers_keep_their_digits_beside_nulls(stata):
    pq.write_table(pa.table({"id": [2**62 + 1, None]}), "f.parquet")
    stata("import parquet f")
    assert stata.column("id").tolist() == [str(2**62 + 1), ""]


def test_a_cut_off_file_is_refused(stata):
    stata("sysuse auto\nexport parquet f")
    Path("f.parquet").write_bytes(Path("f.parquet").read_bytes()[:-20])
    assert stata.error("import parquet f").code == 610


def test_long_lists_are_kept_whole(stata):
    numbers = [2**60 + 1, None, *range(2000)]
    pq.write_table(pa.table({"list": [numbers]}), "f.parquet")
    stata("import parquet f")
    assert json.loads(stata.column("list")[0]) == numbers
